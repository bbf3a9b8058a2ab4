// Tracks as one file. The service writes each track with its waypoints, and the text formats are joined here.

import { getAnswerAs } from "../service/api.js";
import { groupsQuery, trackQuery } from "../service/queries.js";

/** @type {Record<string, ((files: string[]) => string) | undefined>} */
const JOINERS = { geojson: joinGeojson, csv: joinCsv, swc: joinSwc };

/**
 * @param {StoredImage} image
 * @param {Track[]} tracks
 * @param {Options} options
 * @param {string} format
 */
export async function exportTracks(image, tracks, options, format) {
  const join = JOINERS[format];
  if (tracks.length > 1 && !join) return getAnswerAs(groupsQuery(image, tracks, options), format);
  const files = [];
  for (const { points } of tracks) files.push(await getAnswerAs(trackQuery(image, points, options), format));
  if (files.length === 1 || !join) return files[0];
  return new Blob([join(await Promise.all(files.map((file) => file.text())))], { type: files[0].type });
}

/** @param {string[]} files */
function joinGeojson(files) {
  const answers = files.map((file) => JSON.parse(file));
  const features = answers.map(({ features: [feature] }, index) => ({
    ...feature,
    properties: { ...feature.properties, tip: index, seed: index },
  }));
  return JSON.stringify({ ...answers[0], features });
}

/**
 * Each file is a header and one row, whose cells hold no commas.
 * @param {string[]} files
 */
function joinCsv(files) {
  const tables = files.map((file) => file.split("\r\n").map((row) => row.split(",")));
  const [header] = tables[0];
  const rows = tables.map(([, row], index) =>
    row.map((cell, column) => (["tip", "seed"].includes(header[column]) ? index : cell)),
  );
  return [header, ...rows].map((row) => `${row.join(",")}\r\n`).join("");
}

/**
 * A node's id comes first and its parent's last. Both move up by the nodes of the files before.
 * @param {string[]} files
 */
function joinSwc(files) {
  const isAboutNodes = (/** @type {string} */ line) => /^#.* ids \d+ to \d+:/.test(line);
  const comments = files[0].split("\n").filter((line) => line.startsWith("#") && !isAboutNodes(line));
  /** @type {string[]} */
  const nodes = [];
  for (const file of files) {
    const before = nodes.length;
    const moved = (/** @type {string} */ line) =>
      line.replace(
        /ids (\d+) to (\d+)/,
        (_, first, last) => `ids ${Number(first) + before} to ${Number(last) + before}`,
      );
    comments.splice(-1, 0, ...file.split("\n").filter(isAboutNodes).map(moved));
    for (const line of file.split("\n").filter((line) => line && !line.startsWith("#"))) {
      const [id, ...rest] = line.split(" ");
      const parent = Number(rest.pop());
      nodes.push([Number(id) + before, ...rest, parent < 0 ? parent : parent + before].join(" "));
    }
  }
  return `${[...comments, ...nodes].join("\n")}\n`;
}
