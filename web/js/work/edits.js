// Choosing, drawing, dragging and removing: on a track here, and on the tracing through corrections.js.

import { state, update } from "../state.js";
import { addition, correct } from "./corrections.js";
import { commit } from "./history.js";
import { chosenTrack, keyOf } from "./tracer.js";
import { chosenVessel, standIn } from "./vessels.js";

export function nextTrackId() {
  return Math.max(0, ...state.work.tracks.map((track) => track.id)) + 1;
}

/**
 * @param {string | null} key a vessel's
 * @param {number | null} point
 */
export function choose(key, point = null) {
  update({ chosen: key, chosenPoint: point, probe: null });
}

/** Whether a new track goes into the stored tracing. */
export function isAdding() {
  return state.stored !== null && (!state.isTrying || state.tool === "vessel");
}

/**
 * Sets the seed, or else the tip.
 * @param {Point} point
 * @param {boolean} goesOn makes it a waypoint and not the tip
 */
export function placePoint(point, goesOn) {
  const points = [...state.draft, point];
  if (points.length === 1 || goesOn) {
    update({ draft: points, chosenPoint: null, layers: { ...state.layers, tracks: true } });
    return;
  }
  if (isAdding()) {
    correct([addition(points)]);
    return update({ draft: [], chosen: null, layers: { ...state.layers, trees: true } });
  }
  const track = { id: nextTrackId(), points };
  standIn(track.id, state.wire);
  commit({ tracks: [...state.work.tracks, track] });
  update({ draft: [] });
  choose(keyOf(track));
}

/** Makes the dragged track or disc part of the work. */
export function drop() {
  const { dragged, draggedDisc, wire } = state;
  if (draggedDisc) correct([{ op: "set-disc", ...draggedDisc }]);
  update({ draggedDisc: null });
  if (!dragged) return;
  if (wire) standIn(dragged.id, wire);
  replaceTrack(dragged);
  update({ dragged: null });
}

/** Steps back from what is under way, or else from what is chosen. */
export function escape() {
  if (state.dragged || state.draggedDisc) update({ dragged: null, draggedDisc: null, chosenPoint: null });
  else if (state.draft.length > 0 || state.tool) update({ draft: [], tool: null });
  else choose(null);
}

/** Removes the draft, or the chosen point, track, segment or tree. A track goes when only one point would be left. */
export function removeChosen() {
  const [track, part] = [chosenTrack(), chosenVessel()?.part];
  if (state.dragged || state.draft.length > 0) return escape();
  if (track && state.chosenPoint !== null && track.points.length > 2) {
    replaceTrack({ ...track, points: track.points.filter((_, index) => index !== state.chosenPoint) });
    return choose(state.chosen);
  }
  if (track) commit({ tracks: state.work.tracks.filter((other) => other !== track) });
  else if (part) correct([{ op: "remove", ...part }]);
  choose(null);
}

/** @param {Track} changed */
function replaceTrack(changed) {
  commit({ tracks: state.work.tracks.map((track) => (track.id === changed.id ? changed : track)) });
}
