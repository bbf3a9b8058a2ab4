// The requests about a stored tracing.

import { hasStatus } from "../service/error.js";

/** @type {(response: Response) => Promise<Edition>} */
async function editionOf(response) {
  return { answer: await response.json(), tag: response.headers.get("ETag")?.replace(/^W\//, "") ?? "" };
}

/**
 * What tells a tracing from one that was started after it had been erased. Numbers start afresh in each.
 * @param {string | undefined} tag
 */
export function lineageOf(tag) {
  return tag?.replace(/^"\d+-|"$/g, "") ?? null;
}

/** @param {string} tag */
export function revisionOf(tag) {
  return parseInt(tag.slice(1));
}

/** @param {Send} send */
export function requestsBy(send) {
  /** @type {(image: string, body: object, init: Init) => Promise<Edition>} */
  const write = (image, body, init) => {
    const headers = { "Content-Type": "application/json", ...init.headers };
    return send(`images/${image}/tracing`, { ...init, headers, body: JSON.stringify(body) }, editionOf);
  };
  /** @type {(image: string, known?: Edition | null) => Promise<Edition>} */
  const read = (image, known) => {
    /** @type {Init} */
    const init = { cache: "no-store", headers: known ? { "If-None-Match": known.tag } : {} };
    return send(`images/${image}/tracing`, init, async (it) => (known && it.status === 304 ? known : editionOf(it)));
  };
  return {
    /**
     * Fails with 404 if the image is gone.
     * @param {string} image
     * @param {Edition | null} [known] given back if it is the latest
     * @returns {Promise<Edition | null>} null if the image has no tracing
     */
    async latest(image, known) {
      const found = known && (await read(image, known).catch((error) => orNull(error, 404)));
      if (found) return found;
      const { tracing } = await send(`images/${image}`, { cache: "no-store" }, (response) => response.json());
      return tracing ? read(image).catch((error) => orNull(error, 404)) : null;
    },

    /** @type {(image: string, revision: number) => Promise<Edition>} */
    revision: (image, revision) => send(`images/${image}/tracing?revision=${revision}`, {}, editionOf),

    /**
     * Gives null if another request started it first.
     * @type {(image: string, options: object, signal?: AbortSignal) => Promise<Edition | null>}
     */
    start: (image, options, signal) =>
      write(image, options, { method: "POST", signal }).catch((error) => orNull(error, 409)),

    /**
     * A repeat gives the revision that the request made. Null says that it has made none, and never will.
     * @type {(image: string, sent: Sent, signal?: AbortSignal) => Promise<Edition | null>}
     */
    edit: (image, { tag, key, edits }, signal) =>
      write(image, { edits }, { method: "PATCH", headers: { "If-Match": tag, "Idempotency-Key": key }, signal }).catch(
        (error) => orNull(error, 404, 412),
      ),
  };
}

/**
 * @param {unknown} error
 * @param {number[]} statuses those that are no failure
 */
function orNull(error, ...statuses) {
  if (hasStatus(error, ...statuses)) return null;
  throw error;
}
