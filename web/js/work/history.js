// Changes to the work, and undo and redo.

import { state, update } from "../state.js";
import { post } from "./outbox.js";

const STEPS_KEPT = 200;

/** @param {Partial<Work>} changes */
export function commit(changes) {
  update({ work: { ...state.work, ...changes }, past: [...state.past, state.work].slice(-STEPS_KEPT), future: [] });
}

/** While a track is being drawn, this takes back its last point. */
export function undo() {
  const { work, past, future, draft } = state;
  if (draft.length > 0) update({ draft: draft.slice(0, -1) });
  else if (past.length > 0) travel({ work: past[past.length - 1], past: past.slice(0, -1), future: [work, ...future] });
}

export function redo() {
  const { work, past, future } = state;
  if (future.length > 0) travel({ work: future[0], past: [...past, work], future: future.slice(1) });
}

/** @param {{work: Work, past: Work[], future: Work[]}} history */
function travel(history) {
  if (history.work.batch !== state.work.batch) post({ edits: [], back: history.work.batch });
  update({ ...history, dragged: null, chosenPoint: null, probe: null });
}
