// The routes that the page uses beside those of the journal. Pictures are fetched too, since <img> cannot send a key.

import { hasStatus } from "./error.js";
import { persist, send } from "./http.js";

/** Browsers refuse pictures with much longer sides. Points stay in the pixels of the full image. */
const LONGEST_SIDE = 8192;

/** @type {(response: Response) => Promise<any>} */
const json = (response) => response.json();
/** @type {(response: Response) => Promise<Blob>} */
const blob = (response) => response.blob();

/**
 * @param {object} body
 * @param {Record<string, string>} headers
 */
function post(body, headers = {}) {
  return { method: "POST", headers: { "Content-Type": "application/json", ...headers }, body: JSON.stringify(body) };
}

/** @returns {Promise<Me>} */
export function getMe() {
  return persist("me", {}, json);
}

/**
 * Sent once: a file that is too large for a proxy can look like a broken connection.
 * @param {Blob} file
 * @param {Record<string, string>} parameters `name`, `frame` and `pixel_spacing_mm`
 * @returns {Promise<{image: StoredImage, isNew: boolean}>}
 */
export function uploadImage(file, parameters) {
  const headers = { "Content-Type": "application/octet-stream" };
  return send(
    `images?${new URLSearchParams(parameters)}`,
    { method: "POST", headers, body: file },
    async (response) => ({
      image: await response.json(),
      isNew: response.status === 201,
    }),
  );
}

/**
 * Makes another frame of an image's file an image.
 * @param {string} id
 * @param {number} frame
 * @returns {Promise<StoredImage>}
 */
export function addFrame(id, frame) {
  return persist(`images/${id}/frames/${frame}`, { method: "POST" }, json);
}

/**
 * @param {Record<string, string>} search
 * @param {string | null} after
 * @param {number} limit
 * @returns {Promise<{items: StoredImage[], next?: string}>}
 */
export function listImages(search, after, limit) {
  return persist(
    `images?${new URLSearchParams({ ...search, limit: String(limit), ...(after && { after }) })}`,
    {},
    json,
  );
}

/**
 * From the newest on.
 * @param {Record<string, string>} search
 */
export async function listAllImages(search) {
  let page = await listImages(search, null, 1000);
  const images = page.items;
  while (page.next) images.push(...(page = await listImages(search, page.next, 1000)).items);
  return images;
}

/**
 * Ends when the images are stored.
 * @param {Record<string, string>} study its `study_uid` or its `accession_number`
 * @returns {Promise<{images: string[], failures: string[]}>}
 */
export async function importStudy(study) {
  let job = await send("imports", post(study, { Prefer: "wait=2" }), json);
  while (job.status === "accepted" || job.status === "running") {
    await new Promise((resolve) => setTimeout(resolve, 500));
    job = await persist(`jobs/${job.id}`, {}, json);
  }
  return send(`jobs/${job.id}/result`, {}, json);
}

/**
 * @param {string} id
 * @param {AbortSignal} [signal]
 * @returns {Promise<StoredImage>}
 */
export function getImage(id, signal) {
  return persist(`images/${encodeURIComponent(id)}`, { signal }, json);
}

/** @returns {Promise<{items: Quantity[]}>} */
export function listQuantities() {
  return persist("quantities", {}, json);
}

/** @param {string} id */
export function deleteImage(id) {
  return send(`images/${id}`, { method: "DELETE" }, blob);
}

/**
 * @param {string} id
 * @param {string} name `preview.png` or `cost.png`, with any query
 * @param {AbortSignal} [signal]
 */
export async function getPicture(id, name, signal) {
  return createImageBitmap(await persist(`images/${id}/${name}`, { signal }, blob));
}

/**
 * The name of an image's picture, for `getPicture`.
 * @param {StoredImage} image
 * @param {WindowLevel} [window]
 */
export function previewOf({ width, height }, window) {
  const members = Object.entries({ ...window, ...(Math.max(width, height) > LONGEST_SIDE && { max: LONGEST_SIDE }) });
  return `preview.png?${new URLSearchParams(members.map(([name, value]) => [name, String(value)]))}`;
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {Promise<Levels>}
 */
export function getLevels(id, signal) {
  return persist(`images/${id}/levels`, { signal }, json);
}

/**
 * A line that is not stored.
 * @param {string} id an image's
 * @param {Point[]} points the seed, the waypoints, the tip
 * @param {Options & {resume?: boolean}} options
 * @param {AbortSignal} signal
 * @returns {Promise<Feature>}
 */
export async function getTrack(id, points, options, signal) {
  const via = points.slice(1, -1);
  // The rule for kinds that a tracing had may not go with another cost.
  const body = {
    ...options,
    kind: undefined,
    seeds: points.slice(0, 1),
    tips: points.slice(-1),
    ...(via.length > 0 && { via }),
  };
  return (await persist(`images/${id}/tracks`, { ...post(body), signal }, json)).features[0];
}

/**
 * Gives trees to an image that has none. Its tracks stay.
 * @param {StoredImage} image as it was listed
 * @returns {Promise<Answer | null>} null if someone has worked on it since
 */
export function traceImage({ id, tracing }) {
  const edit = { ...post({ edits: [{ op: "retrace" }] }, { "If-Match": String(tracing?.revision) }), method: "PATCH" };
  return persist(`images/${id}/tracing`, tracing ? edit : post({}), json).catch((error) => {
    if (hasStatus(error, 409, 412)) return null;
    throw error;
  });
}

/**
 * @param {string} id an image's
 * @param {string} tag
 */
export function sendTracing(id, tag) {
  return persist(`images/${id}/tracing/deliveries`, { method: "POST", headers: { "If-Match": tag } }, json);
}

/**
 * @param {string} id an image's
 * @param {string} tag
 */
export function verifyTracing(id, tag) {
  return send(
    `images/${id}/tracing`,
    { ...post({ edits: [{ op: "verify" }] }, { "If-Match": tag }), method: "PATCH" },
    blob,
  );
}

/**
 * @param {StoredImage[]} images the earlier and the later one
 * @param {string} format
 * @param {AbortSignal} [signal]
 */
export function getComparison([before, after], format, signal) {
  return persist(`comparisons?format=${format}`, { ...post({ before: before.id, after: after.id }), signal }, blob);
}

/** @param {string} path under `v1/` */
export function getFile(path) {
  return send(path, {}, blob);
}
