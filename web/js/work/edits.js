// Choosing, drawing, dragging and removing.

import { stopsOf } from "../journal/tracing.js";
import { state, update } from "../state.js";
import { correct, mayEdit } from "./syncing.js";
import { chosenVessel, keyOfTrack, standIn } from "./vessels.js";

/**
 * @param {string | null} key a vessel's
 * @param {number | null} point
 */
export function choose(key, point = null) {
  update({ chosen: key, chosenPoint: point, probe: null });
}

/** The model and the cost that the settings give a track. */
export function settingsOfTracks() {
  return { model: state.options.model ?? {}, cost: state.options.cost ?? {} };
}

/**
 * Sets the seed, or else the tip.
 * @param {Point} point
 * @param {boolean} goesOn makes it a waypoint and not the tip
 */
export function placePoint(point, goesOn) {
  if (!mayEdit()) return;
  const points = [...state.draft, point];
  if (points.length === 1 || goesOn) {
    return update({ draft: points, chosenPoint: null, layers: { ...state.layers, tracks: true } });
  }
  update({ draft: [] });
  if (state.tool === "vessel") {
    correct([{ op: "add", ...stopsOf(points) }]);
    return update({ chosen: null, layers: { ...state.layers, trees: true } });
  }
  standIn(points, state.wire);
  const id = correct([{ op: "add-track", ...stopsOf(points), name: nextName(), ...settingsOfTracks() }]);
  choose(id ? keyOfTrack(-id) : null);
}

function nextName() {
  const numbers = (state.tracing.trees ?? []).map(({ name }) => Number(name?.match(/^Track (\d{1,6})$/)?.[1] ?? 0));
  return `Track ${Math.max(0, ...numbers) + 1}`;
}

/** Makes the dragged track, disc or fovea part of the tracing. */
export function drop() {
  const { dragged, draggedMark, wire } = state;
  if (draggedMark) correct([draggedMark]);
  if (dragged) {
    standIn(dragged.points, wire);
    moveTrack(dragged);
  }
  update({ dragged: null, draggedMark: null });
}

/**
 * If another has removed the track meanwhile, the step is refused with that reason.
 * @param {Track} track as it is to be
 */
export function moveTrack({ id, points, model, cost }) {
  const segment = state.vessels.find(({ key }) => key === keyOfTrack(id))?.part.segment ?? id;
  correct([{ op: "move-track", segment, ...stopsOf(points), model, cost }]);
}

/** Steps back from what is under way, or else from what is chosen. */
export function escape() {
  if (state.dragged || state.draggedMark) update({ dragged: null, draggedMark: null, chosenPoint: null });
  else if (state.draft.length > 0 || state.tool) update({ draft: [], tool: null });
  else choose(null);
}

/** Removes the draft, or the chosen point, track, segment or tree. A track goes when only one point would be left. */
export function removeChosen() {
  const { track, part } = chosenVessel() ?? {};
  if (state.dragged || state.draft.length > 0) return escape();
  if (track && state.chosenPoint !== null && track.points.length > 2) {
    moveTrack({ ...track, points: track.points.filter((_, index) => index !== state.chosenPoint) });
    return choose(state.chosen);
  }
  if (part) correct([{ op: "remove", ...part }]);
  choose(null);
}
