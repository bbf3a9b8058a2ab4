// What lies under the pointer.

import { distance, nearest, verticesOf } from "../geometry.js";
import { radiusTo } from "../journal/tracing.js";
import { state } from "../state.js";

/**
 * For a `point`, `index` is its place among the track's points. Otherwise it is the nearest vertex of the line.
 * @typedef {{kind: "point" | "track" | "segment", vessel: Vessel, index: number, gap: number}} Hit
 */

/**
 * Where a track's points are shown: on its line, to which the service has snapped them.
 * @param {Vessel} vessel
 * @returns {Point[]}
 */
export function handlesOf({ track, features, status }) {
  const points = track?.points ?? [];
  if (status === "waiting") return points;
  const line = verticesOf(features[0]);
  return points.map((point, index) =>
    index === 0 ? line[0] : index === points.length - 1 ? line[line.length - 1] : nearest(line, point).at,
  );
}

/**
 * Points go before tracks, and tracks before the segments of trees.
 * @param {Point} point
 * @param {number} reach in screen pixels
 * @returns {Hit | undefined}
 */
export function hitAt(point, reach) {
  const { vessels, layers, camera } = state;
  const tracks = vessels.filter((vessel) => vessel.track && layers.tracks);
  const segments = vessels.filter((vessel) => vessel.tree && layers.trees);
  /** @type {(hits: Hit[], within: number) => Hit | undefined} */
  const closest = (hits, within) =>
    hits.filter(({ gap }) => gap * camera.scale <= within).sort((a, b) => a.gap - b.gap)[0];
  /** @type {(vessel: Vessel) => Hit[]} */
  const onPoints = (vessel) =>
    handlesOf(vessel).map((at, index) => ({ kind: "point", vessel, index, gap: distance(at, point) }));
  /** @type {(vessel: Vessel) => Hit} */
  const onLine = (vessel) => {
    const { gap, along } = nearest(verticesOf(vessel.features[0]), point);
    return { kind: vessel.track ? "track" : "segment", vessel, index: Math.round(along), gap };
  };
  return (
    closest(tracks.flatMap(onPoints), 1.5 * reach) ??
    closest(tracks.map(onLine), reach) ??
    closest(segments.map(onLine), reach)
  );
}

/**
 * The disc or the fovea that can be dragged at a point, as the edit that would leave it there.
 * @param {Point} point
 * @param {number} reach in screen pixels
 * @returns {{mark: MarkEdit, isEdge: boolean} | undefined}
 */
export function markAt(point, reach) {
  const { tracing, layers, camera, draft } = state;
  for (const { disc, fovea } of (layers.trees && layers.zones && draft.length === 0 && tracing.eyes) || []) {
    const beyond = disc ? (radiusTo(tracing, disc, point) - disc.radius) * camera.scale : Infinity;
    if (disc && beyond <= reach) return { mark: { op: "set-disc", ...disc }, isEdge: beyond >= -reach };
    if (fovea && distance([fovea.x, fovea.y], point) * camera.scale <= 2 * reach) {
      return { mark: { op: "set-fovea", ...fovea }, isEdge: false };
    }
  }
  return undefined;
}

/**
 * The place among a track's points for a waypoint that is pulled from its line.
 * @param {Vessel} vessel
 * @param {Point} point
 */
export function waypointIndex(vessel, point) {
  const line = verticesOf(vessel.features[0]);
  const { along } = nearest(line, point);
  return (
    1 +
    handlesOf(vessel)
      .slice(1, -1)
      .filter((waypoint) => nearest(line, waypoint).along < along).length
  );
}
