// Reading a tracing: its segments, the parts that edits name, and its eyes.

import { distance, verticesOf } from "../geometry.js";

/** How an image with no tracing looks. @type {Answer} */
export const NOTHING = { features: [], parameters: {} };

/**
 * The height of a pixel over its width. Widths and radii count the latter.
 * @param {Answer} answer
 */
export function aspectOf(answer) {
  return answer.parameters.grid?.pixel_aspect ?? 1;
}

/**
 * The radius of the ring round a centre that a point lies on.
 * @param {Answer} answer
 * @param {{x: number, y: number}} centre
 * @param {Point} point
 */
export function radiusTo(answer, { x, y }, point) {
  return Math.hypot(point[0] - x, (point[1] - y) * aspectOf(answer));
}

/**
 * Its lines, each after its parent. A track is one of them.
 * @param {Answer} answer
 */
export function segmentsOf(answer) {
  return /** @type {Segment[]} */ (answer.features.filter(({ properties }) => properties.segment !== undefined));
}

/**
 * @param {Answer} answer
 * @param {number | null | undefined} number
 */
export function segmentOf(answer, number) {
  return segmentsOf(answer).find(({ properties }) => properties.segment === number);
}

/**
 * @param {Part} part
 * @param {Part} it the properties of a segment, or a tree
 */
export function holds(part, it) {
  return part.tree === undefined ? it.segment === part.segment : it.tree === part.tree;
}

/**
 * @param {Answer} answer
 * @param {Part} part
 */
export function segmentsIn(answer, part) {
  return segmentsOf(answer).filter(({ properties }) => holds(part, properties));
}

/**
 * A segment, and all that is downstream of it.
 * @param {Answer} answer
 * @param {number} segment
 */
export function branchOf(answer, segment) {
  const [branch, all] = [new Set([segment]), segmentsOf(answer)];
  // A set's loop also visits what is added on the way.
  for (const parent of branch) {
    for (const { properties } of all) if (properties.parent === parent) branch.add(properties.segment);
  }
  return branch;
}

/**
 * @param {Answer} answer
 * @param {number} tree
 */
export function nameOfTree(answer, tree) {
  return answer.trees?.find((it) => it.tree === tree)?.name ?? "";
}

/** @param {Answer} answer */
export function hasTrees(answer) {
  return segmentsOf(answer).some(({ properties }) => !properties.track);
}

/**
 * @param {Feature} segment
 * @returns {Point[]}
 */
export function endsOf(segment) {
  const line = verticesOf(segment);
  return [line[0], line[line.length - 1]];
}

/**
 * The eye whose disc or fovea is nearest to a point.
 * @param {Eye[]} eyes
 * @param {{x: number, y: number}} point
 */
export function eyeNear(eyes, { x, y }) {
  /** @type {(eye: Eye) => number} */
  const gap = ({ disc, fovea }) => {
    const mark = disc ?? fovea;
    return mark ? distance([mark.x, mark.y], [x, y]) : Number.MAX_VALUE;
  };
  return [...eyes].sort((a, b) => gap(a) - gap(b)).at(0);
}

/**
 * @param {Point[]} points the seed, the waypoints, the tip
 * @returns {Stops}
 */
export function stopsOf(points) {
  return { seed: points[0], via: points.slice(1, -1), tip: points[points.length - 1] };
}

/** @param {Stops} stops */
export function pointsOf({ seed, via, tip }) {
  return [seed, ...via, tip];
}

/** @param {Answer} answer */
export function numbersOf(answer) {
  return segmentsOf(answer).map(({ properties }) => properties.segment);
}
