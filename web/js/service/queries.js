// The requests that trace, as values: they are sent, used as keys, and written as curl commands.

import { addressOf } from "./http.js";
import { currentKey } from "./key.js";

/**
 * @param {StoredImage} image
 * @param {Point[]} points the seed, the waypoints, the tip
 * @param {object} options
 * @returns {Query}
 */
export function trackQuery(image, points, options) {
  const via = points.slice(1, -1);
  const body = { seeds: points.slice(0, 1), tips: points.slice(-1), ...(via.length > 0 && { via }), ...options };
  return { path: `images/${image.id}/tracks`, body };
}

/**
 * Several tracks in one answer. A group has no waypoints, so each stretch between two points is a group.
 * @param {StoredImage} image
 * @param {Track[]} tracks
 * @param {Options} options
 * @returns {Query}
 */
export function groupsQuery(image, tracks, options) {
  const groups = tracks.flatMap(({ points }) =>
    points.slice(1).map((tip, leg) => ({ seed: points[leg], tips: [tip] })),
  );
  return { path: `images/${image.id}/trees`, body: { strategy: "per-seed", groups, ...options } };
}

/**
 * A command for a POSIX shell. It names a variable for the key, so that it is safe to share.
 * @param {{path: string, body?: object}} query
 */
export function asCurl({ path, body }) {
  /** @type {(text: string) => string} */
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  return [
    `curl ${quoted(addressOf(path))}`,
    ...(currentKey() ? ['-H "Authorization: Bearer $VESSELTRACK_KEY"'] : []),
    ...(body ? ["-H 'Content-Type: application/json'", `-d ${quoted(JSON.stringify(body))}`] : []),
  ].join(" \\\n  ");
}
