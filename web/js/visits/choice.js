// Which image the open one is compared with: the offer of an earlier visit, and the list of all others.

import { listImages } from "../service/api.js";
import { state } from "../state.js";
import { nameOf } from "../work/images.js";

/**
 * The study's date, or else that of the upload, so that the earlier of two sorts first.
 * @param {StoredImage} image
 */
export function timeOf({ study_date: day, created }) {
  return day ? day.replace(/(....)(..)/, "$1-$2-") : created;
}

/** @param {StoredImage} image */
export function labelOf(image) {
  return image.study_date ? `${timeOf(image)}, ${nameOf(image)}` : nameOf(image);
}

/**
 * The same patient's earlier images of the same side, from the latest back.
 * @param {StoredImage} image
 * @param {string | undefined} side
 */
export async function earlierVisits(image, side) {
  if (!image.study_date || !side) return [];
  const { items } = await listImages({ same_patient_as: image.id }, null, 200);
  return items
    .filter((other) => other.study_date && timeOf(other) < timeOf(image) && other.tracing?.eyes[0]?.side === side)
    .sort((a, b) => timeOf(b).localeCompare(timeOf(a)));
}

/**
 * @param {StoredImage} image
 * @param {StoredImage[]} offered
 */
export function candidates(image, offered) {
  const taken = new Set([image, ...offered].map(({ id }) => id));
  return [...offered, ...state.images.filter(({ id }) => !taken.has(id))];
}
