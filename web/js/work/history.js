// Undo and redo, of the user's own steps on the open image.

import { state, update } from "../state.js";
import { journal, sync } from "./syncing.js";

/** While a track is being drawn, this takes back its last point. */
export function undo() {
  if (state.draft.length > 0) update({ draft: state.draft.slice(0, -1) });
  else travel("undo");
}

export function redo() {
  travel("redo");
}

/** @param {"undo" | "redo"} way */
function travel(way) {
  if (!state.image) return;
  journal[way](state.image.id);
  sync(state.image.id);
  update({ dragged: null, draggedMark: null, chosenPoint: null, probe: null });
}
