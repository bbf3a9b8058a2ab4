// A tracing as it will look once some edits are saved. Its numbers stay as they were: only the service works them out.

import { distance } from "../geometry.js";
import { branchOf, eyeNear, holds, pointsOf, segmentOf, segmentsIn, segmentsOf } from "./tracing.js";

/**
 * @param {Answer} answer
 * @param {Edit} edit
 * @param {number} number for a track that it adds; below 0, so that the service never gives it out
 * @returns {Answer}
 */
export function withEdit(answer, edit, number) {
  const { features, trees = [], eyes = [] } = answer;
  /** @type {(eye: Eye | undefined, changes: Partial<Eye>) => Answer} */
  const withEye = (eye, changes) => ({ ...answer, eyes: eyes.map((it) => (it === eye ? { ...it, ...changes } : it)) });
  switch (edit.op) {
    case "set-kind": {
      const changed = changedWhere(answer, (it) => holds(edit, it), { kind: edit.kind, kind_confidence: 1 });
      return { ...changed, trees: trees.map((it) => (holds(edit, it) ? { ...it, kind: edit.kind } : it)) };
    }
    case "remove":
      return removed(answer, edit);
    case "set-parent":
      return moved(answer, edit.segment, edit.parent);
    case "set-name":
      return { ...answer, trees: trees.map((it) => (holds(edit, it) ? { ...it, name: edit.name || undefined } : it)) };
    case "add":
      return { ...answer, additions: [...(answer.additions ?? []), pointsOf(edit)] };
    case "add-track":
      return {
        ...answer,
        features: [...features, awaited(edit, { segment: number, tree: number })],
        trees: [...trees, { tree: number, name: edit.name, measurements: {} }],
      };
    case "move-track":
      return {
        ...answer,
        features: features.map((it) => (holds(edit, it.properties) ? awaited(edit, it.properties) : it)),
      };
    case "set-disc":
      return withEye(eyeNear(eyes, edit), { disc: { x: edit.x, y: edit.y, radius: edit.radius } });
    case "set-fovea":
      return withEye(eyeNear(eyes, edit), { fovea: { x: edit.x, y: edit.y } });
    case "set-side":
      return withEye(eyes[edit.eye], { side: edit.side });
    case "set-spacing":
      return { ...answer, pixel_spacing_mm: { x: edit.x, y: edit.y } };
    case "calibrate": {
      const { x = 1, y = 1 } = answer.pixel_spacing_mm ?? {};
      const [from, to] = [edit.from, edit.to].map((point) => /** @type {Point} */ ([point[0] * x, point[1] * y]));
      const factor = edit.millimetres / (distance(from, to) || 1);
      return { ...answer, pixel_spacing_mm: { x: factor * x, y: factor * y } };
    }
    case "retrace": {
      const tracks = features.filter(({ properties }) => properties.track);
      return tidied({ ...answer, features: tracks, eyes: [], measurements: undefined, areas: [], additions: [] });
    }
    default:
      return answer;
  }
}

/**
 * A track that is still to be found, as straight lines between its points.
 * @param {Route} route
 * @param {Feature["properties"]} properties
 * @returns {Feature}
 */
function awaited({ seed, via, tip, model, cost }, { segment, tree, kind }) {
  const track = { seed, via, tip, model, cost };
  return {
    geometry: { type: "LineString", coordinates: pointsOf(track) },
    properties: { segment, tree, kind, track, status: "waiting" },
  };
}

/**
 * @param {Answer} answer
 * @param {(properties: Feature["properties"]) => boolean} isMeant
 * @param {Feature["properties"]} changes
 * @returns {Answer}
 */
function changedWhere(answer, isMeant, changes) {
  /** @type {(feature: Feature) => Feature} */
  const changed = (it) => ({ ...it, properties: { ...it.properties, ...changes } });
  return { ...answer, features: answer.features.map((it) => (isMeant(it.properties) ? changed(it) : it)) };
}

/**
 * Its branches become trees. If it was the only root, the first of them keeps the tree's number and name.
 * @param {Answer} answer
 * @param {Part} part
 */
function removed(answer, part) {
  const branches = segmentsOf(answer).filter(({ properties }) => properties.parent === (part.segment ?? NaN));
  const rest = { ...answer, features: answer.features.filter(({ properties }) => !holds(part, properties)) };
  return tidied(branches.reduce((sofar, { properties }) => moved(sofar, properties.segment, null), rest));
}

/**
 * @param {Answer} answer
 * @param {number} segment
 * @param {number | null} parent
 */
function moved(answer, segment, parent) {
  const [branch, own] = [branchOf(answer, segment), segmentOf(answer, segment)?.properties.tree];
  // The service will refuse a circle.
  if (branch.has(parent ?? NaN)) return answer;
  const isOnlyRoot = segmentsIn(answer, { tree: own }).every(
    ({ properties: it }) => it.segment === segment || it.parent !== undefined,
  );
  const tree = parent === null ? (isOnlyRoot ? own : -1 - segment) : segmentOf(answer, parent)?.properties.tree;
  const regrown = changedWhere(answer, (it) => branch.has(it.segment ?? NaN), { tree });
  return tidied(changedWhere(regrown, (it) => it.segment === segment, { parent: parent ?? undefined }));
}

/**
 * Lists the trees that its segments are in, and puts each segment after its parent.
 * @param {Answer} answer
 * @returns {Answer}
 */
export function tidied(answer) {
  const segments = segmentsOf(answer);
  const numbers = new Set(segments.map(({ properties }) => properties.segment));
  /** @type {(segment: Segment) => Segment[]} */
  const withBranches = (segment) => [
    segment,
    ...segments.filter(({ properties }) => properties.parent === segment.properties.segment).flatMap(withBranches),
  ];
  const roots = segments.filter(({ properties }) => !numbers.has(properties.parent ?? NaN));
  const trees = [...new Map(roots.map(({ properties }) => [properties.tree, properties.kind]))].map(
    ([tree, kind]) => answer.trees?.find((it) => it.tree === tree) ?? { tree, kind, measurements: {} },
  );
  const marks = answer.features.filter(({ properties }) => properties.segment === undefined);
  return { ...answer, trees, features: [...roots.flatMap(withBranches), ...marks] };
}
