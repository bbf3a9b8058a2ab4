// An act is an edit with the vessels that were meant. It waits while the tracing changes under it: a segment may be cut
// in two, move to another tree, or go. So it holds on to segments and their ends, and becomes edits only when it is sent.

import { distance, nearest, verticesOf } from "../geometry.js";
import { endsOf, eyeNear, nameOfTree, segmentOf, segmentsIn, segmentsOf } from "./tracing.js";

/**
 * @param {Edit} edit
 * @param {Answer} shown what its maker sees
 * @returns {Act}
 */
export function actOf(edit, shown) {
  const marks = meantBy(edit, shown).map((it) => ({ segment: it?.properties.segment ?? null, ends: it && endsOf(it) }));
  return { edit, marks };
}

/**
 * @param {Edit} edit
 * @param {Answer} shown
 * @returns {(Segment | undefined)[]} with a hole for what is not there
 */
function meantBy(edit, shown) {
  switch (edit.op) {
    case "set-kind":
    case "remove": {
      const [first, ...rest] = segmentsIn(shown, edit);
      return [first, ...rest];
    }
    case "set-name":
      return [segmentsIn(shown, edit).at(0)];
    case "move-track":
      return [segmentOf(shown, edit.segment)];
    case "set-parent":
      return [edit.segment, ...(edit.parent === null ? [] : [edit.parent])].map((it) => segmentOf(shown, it));
    default:
      return [];
  }
}

/**
 * The segments that a marked one is by now, from upstream on. There are none if any of it is gone.
 * @param {Mark} mark
 * @param {Map<number, Segment>} segments by their numbers
 */
function piecesOf({ segment, ends = [] }, segments) {
  const first = segments.get(segment ?? NaN);
  if (!first) return [];
  /** @type {(point: Point) => boolean} */
  const isEnd = (point) => ends.some((end) => distance(end, point) === 0);
  if (first.properties.track || isEnd(endsOf(first)[1])) return [first];
  // The upstream part of a segment that was cut keeps the number.
  for (const last of [...segments.values()].filter((it) => isEnd(endsOf(it)[1]))) {
    const pieces = [last];
    for (let parent; pieces[0] !== first && (parent = segments.get(pieces[0].properties.parent ?? NaN));) {
      pieces.unshift(parent);
    }
    if (pieces[0] === first) return pieces;
  }
  // It was turned round, or a cut was undone.
  return verticesOf(first).some((point) => distance(point, ends[1]) === 0) ? [first] : [];
}

/**
 * @param {Act} act
 * @param {Answer} answer
 */
function targetsOf({ marks }, answer) {
  const segments = new Map(segmentsOf(answer).map((it) => [it.properties.segment, it]));
  return marks.map((mark) => piecesOf(mark, segments));
}

/**
 * The edits that do an act on a tracing.
 * @param {Act} act
 * @param {Answer} answer
 * @returns {Edit[] | null} null if a vessel that was meant is gone
 */
export function editsOf(act, answer) {
  const [{ edit }, targets] = [act, targetsOf(act, answer)];
  if (targets.some((pieces) => pieces.length === 0)) return null;
  const [all, first] = [[...new Set(targets.flat())], targets[0]?.[0]];
  switch (edit.op) {
    case "set-kind":
      return partsOf(all, answer).map((part) => ({ op: edit.op, kind: edit.kind, ...part }));
    case "remove":
      return partsOf(all, answer).map((part) => ({ op: edit.op, ...part }));
    case "set-name":
      return [{ ...edit, tree: first.properties.tree }];
    case "move-track":
      return [{ ...edit, segment: first.properties.segment }];
    case "set-parent": {
      /** @type {(piece: Segment) => number} */
      const gap = (piece) => nearest(verticesOf(piece), endsOf(first)[0]).gap;
      const parent = targets[1]?.sort((a, b) => gap(a) - gap(b))[0].properties.segment ?? null;
      return [{ op: edit.op, segment: first.properties.segment, parent }];
    }
    default:
      return [edit];
  }
}

/**
 * @param {Segment[]} segments
 * @param {Answer} answer
 * @returns {Part[]}
 */
function partsOf(segments, answer) {
  const { tree } = segments[0].properties;
  const whole = segmentsIn(answer, { tree });
  const isWhole = whole.length === segments.length && whole.every((it) => segments.includes(it));
  return isWhole ? [{ tree }] : segments.map(({ properties }) => ({ segment: properties.segment }));
}

/**
 * What some acts would overwrite. If that is not what their maker saw, someone else has been at the same thing.
 * @param {Act[]} acts
 * @param {Answer} answer
 */
export function sightOf(acts, answer) {
  return JSON.stringify(acts.map((act) => subjectOf(act.edit, targetsOf(act, answer).flat(), answer)));
}

/**
 * @param {Edit} edit
 * @param {Segment[]} segments
 * @param {Answer} answer
 */
function subjectOf(edit, segments, answer) {
  const [eyes, first] = [answer.eyes ?? [], segments.at(0)?.properties];
  /** @type {(segment: Segment) => unknown} */
  const whole = ({ properties: { segment, parent, tree, kind, track } }) => {
    return [segment, parent ?? nameOfTree(answer, tree), kind, track];
  };
  switch (edit.op) {
    case "set-kind":
      return segments.some(({ properties }) => properties.kind_confidence === 1 && properties.kind !== edit.kind);
    case "remove": {
      const numbers = segments.map(({ properties }) => properties.segment);
      const branches = segmentsOf(answer).filter(({ properties }) => numbers.includes(properties.parent ?? NaN));
      return [segments.map(whole), branches.map(({ properties }) => properties.segment)];
    }
    case "set-name":
      return first && [first.parent, first.tree, nameOfTree(answer, first.tree)];
    case "set-parent":
      return first && (first.parent ?? nameOfTree(answer, first.tree));
    case "move-track":
      return first?.track;
    case "set-disc":
      return eyeNear(eyes, edit)?.disc;
    case "set-fovea":
      return eyeNear(eyes, edit)?.fovea;
    case "set-side":
      return eyes[edit.eye]?.side;
    case "set-spacing":
    case "calibrate":
      return answer.pixel_spacing_mm;
    case "retrace":
    case "revert": {
      const replaced = segmentsOf(answer).filter(({ properties }) => edit.op === "revert" || !properties.track);
      return [replaced.map(whole), eyes.map(({ disc, fovea, side }) => [disc, fovea, side])];
    }
    default:
      return undefined;
  }
}
