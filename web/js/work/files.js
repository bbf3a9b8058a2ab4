// What became of the files that were dropped, where the list of images does not tell: so that none goes missing unseen.

import { update } from "../state.js";
import { shelf } from "../storage.js";

export function startFiles() {
  addEventListener("storage", publish);
  publish();
}

function publish() {
  update({ strays: shelf.all("file:").sort((a, b) => a.at - b.at) });
}

/**
 * Notes a file that has no image of its own.
 * @param {string} name
 * @param {string} reason
 * @param {string} [image] the one that it is a copy of
 */
export function noteStray(name, reason, image) {
  shelf.put(`file:${name}`, { name, reason, image, at: Date.now() });
  publish();
}

/** @param {string} name */
export function forgetStray(name) {
  shelf.put(`file:${name}`, null);
  publish();
}

/**
 * @param {string} id an image's
 * @param {string | null} reason why it could not be traced
 */
export function noteFailure(id, reason) {
  shelf.put(`failure:${id}`, reason);
}

/**
 * @param {string} id an image's
 * @returns {string | null}
 */
export function failureOf(id) {
  return shelf.get(`failure:${id}`);
}

/** @param {string} id an image that has been erased, and its copies with it */
export function forgetFiles(id) {
  noteFailure(id, null);
  for (const { name, image } of shelf.all("file:")) if (image === id) forgetStray(name);
}
