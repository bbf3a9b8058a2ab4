// The images as a study: going from one to the next, tracing many, and the table of them all.

import { save } from "../dom.js";
import { notify, report, withdraw } from "../notices.js";
import * as api from "../service/api.js";
import { state } from "../state.js";
import { nameOf, openImage, refreshImages } from "./images.js";
import { hasEdits, noteInList, showTracing } from "./outbox.js";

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
 * Traces, one after another, those of some images that have no tracing.
 * @param {StoredImage[]} images
 */
export async function traceImages(images) {
  const isUnderWay = waiting.length > 0;
  waiting.push(...images.filter(({ id, tracing }) => !tracing && waiting.every((other) => other.id !== id)));
  if (isUnderWay) return;
  const stop = { Stop: () => (waiting = waiting.slice(0, 1)) };
  for (let image; (image = waiting[0]); waiting.shift()) {
    notify("tracing all", "busy", `Tracing ${nameOf(image)}, with ${waiting.length - 1} more to go…`, stop);
    try {
      const started = await api.startTracing(image.id, {});
      if (image.id === state.image?.id && !state.stored) showTracing(started);
      else noteInList(image.id, started.answer);
    } catch (error) {
      report(`trace ${image.id}`, `${nameOf(image)} was not traced`, error);
    }
  }
  withdraw("tracing all");
}

export async function traceAll() {
  try {
    /** @type {string | undefined} */
    let after;
    do {
      const page = await api.listImages(after ?? null, 1000);
      traceImages(page.items);
      after = page.next;
    } while (after);
  } catch (error) {
    report("list", "The images could not be listed", error, traceAll);
  }
}

export async function downloadTable() {
  if (state.outboxes.some(hasEdits)) return notify("download", "news", "Some corrections are not saved yet.");
  try {
    save(await api.getFile("summary"), "summary.csv");
  } catch (error) {
    report("download", "The table was not made", error, downloadTable);
  }
}
