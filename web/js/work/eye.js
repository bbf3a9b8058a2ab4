// Tracing the whole picture, for the first time or anew.

import { ask } from "../dom.js";
import { hasTrees } from "../journal/tracing.js";
import { state, update } from "../state.js";
import { openFrame } from "./images.js";
import { correct, dueSteps, journal, sync } from "./syncing.js";

/** The step that is tracing the open image, if there is one. */
export function retracing() {
  return dueSteps().find(({ acts, tag }) => !tag && acts[0].edit.op === "retrace");
}

/** Trees that were corrected are replaced only after asking. */
export async function traceEye() {
  if (state.glimpse && !(await openFrame())) return;
  const { image, tracing } = state;
  if (!image || retracing()) return;
  const isCorrected = hasTrees(tracing) && (tracing.corrected || dueSteps().length > 0);
  if (isCorrected && !(await ask("#retrace-dialog"))) return;
  correct([{ op: "retrace", options: state.options }]);
  update({ chosen: null, layers: { ...state.layers, trees: true } });
}

export function cancelEye() {
  const step = retracing();
  if (!step) return;
  journal.drop(step);
  sync(step.image);
}
