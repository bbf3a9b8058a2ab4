// Keeps tracks and settings across a reload. Only points and options are stored: the lines are asked for again.

import { notify } from "../notices.js";
import { NO_WORK, state, watch } from "../state.js";
import { keep, recall } from "../storage.js";

export function startSaving() {
  watch(["image", "work", "draft"], () => {
    const { image, work, draft } = state;
    if (!image) return;
    const isEmpty = work === NO_WORK && draft.length === 0;
    if (!keep("localStorage", `work:${image.id}`, isEmpty ? null : { work, draft }) && !isEmpty) {
      notify("saving", "warning", "This browser is not storing your work, so a reload would lose it.");
    }
  });
}

/**
 * @param {string} id an image's
 * @returns {{work?: Work, draft?: Point[]}}
 */
export function savedWork(id) {
  const saved = recall("localStorage", `work:${id}`);
  if (!Array.isArray(saved?.work?.tracks) || !Array.isArray(saved.draft)) return {};
  // Version 0.1.0 also kept the job that was still tracing the whole eye.
  return { work: { ...NO_WORK, ...saved.work, eye: saved.running ?? saved.work.eye, batch: "" }, draft: saved.draft };
}

/** @param {string} id an image's */
export function forgetWork(id) {
  keep("localStorage", `work:${id}`, null);
}
