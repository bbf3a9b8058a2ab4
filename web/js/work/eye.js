// The whole eye: the image's tracing on the service, which is fetched or started here.

import { ask } from "../dom.js";
import { notify, report, withdraw } from "../notices.js";
import * as api from "../service/api.js";
import { ServiceError } from "../service/http.js";
import { state, update, watch } from "../state.js";
import { openFrame } from "./images.js";
import { dropEdits, hasEdits, openOutbox, showTracing } from "./outbox.js";
import { previewed } from "./preview.js";

let underWay = new AbortController();
/** The result of `work.eye`. @type {Answer | null} */
let earlier = null;

export function startEye() {
  watch(["image"], () => {
    earlier = null;
    if (state.image) load(state.image);
  });
  watch(["stored", "outboxes"], () => {
    const { stored } = state;
    update({ eye: stored ? previewed(stored.answer, openOutbox()?.batches ?? []) : earlier });
  });
}

/** A tracing that is there is replaced, and if it was corrected only after asking. */
export async function traceEye() {
  if (state.glimpse && !(await openFrame())) return;
  const { image, stored, work, isTracing } = state;
  if (!image || isTracing) return;
  const isCorrected = stored && (stored.answer.revision !== 1 || hasEdits(openOutbox()));
  if (isCorrected && !(await ask("#retrace-dialog"))) return;
  const signal = begin();
  update({ isTracing: true, chosen: null, tool: null });
  try {
    if (stored) {
      await api.deleteTracing(image.id, stored.tag);
      dropEdits(image.id);
      if (image === state.image) showTracing(null);
    }
    const started = await api.startTracing(image.id, work.options, signal);
    signal.throwIfAborted();
    showTracing(started);
    update({ layers: { ...state.layers, trees: true } });
    if (!started.answer.trees?.length) notify("eye", "warning", "No vessels were found in this image.");
  } catch (error) {
    const isStale = error instanceof ServiceError && [404, 412].includes(error.status);
    report("eye", "The whole eye was not traced", error, isStale ? () => load(image) : traceEye);
  }
  if (!signal.aborted) update({ isTracing: false });
}

export function cancelEye() {
  underWay.abort();
  update({ isTracing: false });
}

function begin() {
  underWay.abort();
  withdraw("eye");
  return (underWay = new AbortController()).signal;
}

/** @param {StoredImage} image */
async function load(image) {
  const signal = begin();
  try {
    const stored = (await api.getImage(image.id, signal)).tracing ? await api.getTracing(image.id, signal) : null;
    const job = !stored && state.work.eye && (await api.followJob(state.work.eye, signal));
    const result = job && job.status === "successful" ? await api.getResult(job.id, signal) : null;
    signal.throwIfAborted();
    earlier = result;
    showTracing(stored);
  } catch (error) {
    report("eye", "The whole eye could not be shown", error, () => load(image));
  }
}
