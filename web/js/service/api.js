// The routes that the page uses. Pictures and events are fetched too, since <img> and EventSource cannot send a key.

import { ServiceError, persist, send } from "./http.js";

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
 * @param {string | null} after
 * @param {number} limit
 * @returns {Promise<{items: StoredImage[], next?: string}>}
 */
export function listImages(after, limit) {
  return persist(`images?${new URLSearchParams({ limit: String(limit), ...(after && { after }) })}`, {}, json);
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
 * @param {Query} query
 * @param {AbortSignal} signal
 * @returns {Promise<Answer>}
 */
export function getAnswer({ path, body }, signal) {
  return persist(path, { ...post(body), signal }, json);
}

/**
 * @param {Query} query
 * @param {string} format
 */
export function getAnswerAs({ path, body }, format) {
  return send(`${path}?format=${format}`, post(body), blob);
}

/** @type {(response: Response) => Promise<Edition>} */
const edition = async (response) => ({ answer: await response.json(), tag: response.headers.get("ETag") ?? "" });

/**
 * @param {string} id an image's
 * @param {AbortSignal} [signal]
 */
export function getTracing(id, signal) {
  return persist(`images/${id}/tracing`, { signal }, edition);
}

/**
 * Gives the tracing that is there, if another request started it first.
 * @param {string} id an image's
 * @param {object} options
 * @param {AbortSignal} [signal]
 */
export function startTracing(id, options, signal) {
  return persist(`images/${id}/tracing`, { ...post(options), signal }, edition).catch((error) => {
    if (error instanceof ServiceError && error.status === 409) return getTracing(id, signal);
    throw error;
  });
}

/**
 * The key makes one revision of a request that had to be sent twice.
 * @param {string} id an image's
 * @param {string} tag
 * @param {string} key
 * @param {Edit[]} edits
 */
export function editTracing(id, tag, key, edits) {
  const init = { ...post({ edits }, { "If-Match": tag, "Idempotency-Key": key }), method: "PATCH" };
  return persist(`images/${id}/tracing`, init, edition);
}

/**
 * @param {string} id an image's
 * @param {string} tag
 */
export function deleteTracing(id, tag) {
  return send(`images/${id}/tracing`, { method: "DELETE", headers: { "If-Match": tag } }, blob);
}

/**
 * @param {string} id an image's
 * @param {string} tag
 * @returns {Promise<Job>}
 */
export function sendTracing(id, tag) {
  return persist(`images/${id}/tracing/deliveries`, { method: "POST", headers: { "If-Match": tag } }, json);
}

/** @param {string} path under `v1/` */
export function getFile(path) {
  return send(path, {}, blob);
}

/**
 * Gives the job once it has ended.
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {Promise<Job>}
 */
export function followJob(id, signal) {
  return persist(`jobs/${id}/events`, { signal }, async (response) => {
    const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
    let unread = "";
    for (let chunk; (chunk = (await reader?.read())?.value) !== undefined;) {
      const lines = (unread + chunk).split("\n");
      unread = lines.pop() ?? "";
      for (const line of lines.filter((line) => line.startsWith("data:"))) {
        /** @type {Job} */
        const job = JSON.parse(line.slice("data:".length));
        if (job.status !== "accepted" && job.status !== "running") return job;
      }
    }
    throw new ServiceError(0, "the events ended before the job");
  });
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {Promise<Answer>}
 */
export function getResult(id, signal) {
  return persist(`jobs/${id}/result`, { signal }, json);
}
