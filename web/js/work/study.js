// The images as a study: going from one to the next, and tracing many.

import { messageOf, notify, report, withdraw } from "../notices.js";
import * as api from "../service/api.js";
import { state } from "../state.js";
import { noteFailure } from "./files.js";
import { nameOf, openImage, refreshImages } from "./images.js";
import { noteInList, sync } from "./syncing.js";

/** The images that wait to be traced. The first is under way. @type {StoredImage[]} */
let waiting = [];
/** The image that is being opened by a key, so that a second press goes on from it. @type {string | undefined} */
let target;

/** @param {1 | -1} step down or up the list */
export async function stepImage(step) {
  const from = (state.opening && target) || state.image?.id;
  const place = () => state.images.findIndex(({ id }) => id === from);
  while (state.older && (place() + step >= state.images.length || (from && place() < 0))) {
    const { older } = state;
    await refreshImages(older);
    if (state.older === older) return;
  }
  const next = state.images[place() + step];
  if (next) openImage((target = next.id));
  else notify("study", "news", `This is the ${step > 0 ? "last" : "first"} image of the list.`);
}

/**
 * Traces, one after another, those of some images that have no tracing, or only tracks.
 * @param {StoredImage[]} images
 */
export async function traceImages(images) {
  const isUnderWay = waiting.length > 0;
  for (const image of images) {
    const isUntraced = !image.tracing || hasOnlyTracks(image);
    if (isUntraced && waiting.every(({ id }) => id !== image.id)) waiting.push(image);
  }
  if (isUnderWay) return;
  const stop = { Stop: () => (waiting = waiting.slice(0, 1)) };
  for (let image; (image = waiting[0]); waiting.shift()) {
    notify("tracing all", "busy", `Tracing ${nameOf(image)}, with ${waiting.length - 1} more to go…`, stop);
    try {
      const traced = await api.traceImage(image);
      if (traced) noteInList(image.id, traced);
      if (image.id === state.image?.id) sync(image.id);
      noteFailure(image.id, null);
    } catch (error) {
      noteFailure(image.id, messageOf(error));
      report(`trace ${image.id}`, `${nameOf(image)} was not traced`, error);
    }
  }
  withdraw("tracing all");
}

/** @param {StoredImage} image */
export function hasOnlyTracks({ tracing }) {
  return Boolean(tracing?.warnings.some(({ code }) => code === "only-tracks"));
}

export async function traceAll() {
  try {
    traceImages(await api.listAllImages(state.search));
  } catch (error) {
    report("list", "The images could not be listed", error, traceAll);
  }
}
