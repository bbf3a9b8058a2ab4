// What hovering, clicking and dragging mean. Positions come in screen pixels.

import { clamp, distance } from "../geometry.js";
import { radiusTo } from "../journal/tracing.js";
import { state, update } from "../state.js";
import { moveBranch, placeDisc, placeRulerEnd } from "../work/corrections.js";
import { choose, placePoint, removeChosen } from "../work/edits.js";
import { openFrame } from "../work/images.js";
import { correct } from "../work/syncing.js";
import { toImage, toScreen, viewer } from "./camera.js";
import { hitAt, markAt, waypointIndex } from "./hits.js";
import { adjustWindow } from "./window.js";

/** A drag of so many screen pixels moves the window by its width, or doubles the contrast. */
const WINDOW_DRAG = 250;

/** @param {Point} screen */
function isOnImage(screen) {
  const [x, y] = toImage(screen);
  return state.image !== null && x >= 0 && y >= 0 && x <= state.image.width && y <= state.image.height;
}

/**
 * The nearest point of the image, to the two decimals that the service answers in.
 * @param {Point} screen
 * @returns {Point}
 */
function pointAt(screen) {
  const [x, y] = toImage(screen).map((value) => Math.round(100 * value) / 100);
  return [clamp(x, 0, state.image?.width ?? 0), clamp(y, 0, state.image?.height ?? 0)];
}

/**
 * While a track is being drawn, with Shift, or with a tool that sets points, the lines that are there take no part.
 * @param {Point} screen
 * @param {number} reach
 * @param {boolean} shift
 */
function target(screen, reach, shift) {
  const setsPoint = state.draft.length > 0 || shift || state.glimpse || (state.tool && state.tool !== "parent");
  return setsPoint ? undefined : hitAt(toImage(screen), reach);
}

/**
 * @param {Point | null} screen null when the pointer has left
 * @param {number} reach
 * @param {boolean} shift
 */
export function hover(screen, reach = 0, shift = false) {
  const hit = screen ? target(screen, reach, shift) : undefined;
  const held = screen && !state.tool && markAt(toImage(screen), reach);
  viewer.dataset.under = held ? (held.isEdge ? "disc-edge" : "point") : (hit?.kind ?? "");
  update({
    pointer: screen && isOnImage(screen) ? pointAt(screen) : null,
    hovered: hit?.vessel.key ?? null,
    probe: hit && hit.kind !== "point" && hit.vessel.key === state.chosen ? hit.index : null,
  });
}

/**
 * @param {Point} screen
 * @param {number} reach
 * @param {boolean} shift
 */
export function click(screen, reach, shift) {
  const hit = target(screen, reach, shift);
  const last = state.draft.at(-1);
  const [x, y] = pointAt(screen);
  if (state.tool === "window") return;
  if (state.glimpse) return openFrame();
  if (state.tool === "ruler") return placeRulerEnd(pointAt(screen));
  if (state.tool === "parent") return hit?.kind === "segment" ? moveBranch(hit.vessel) : undefined;
  if (state.tool === "disc") return placeDisc(pointAt(screen));
  if (state.tool === "fovea") return correct([{ op: "set-fovea", x, y }]);
  if (hit) choose(hit.vessel.key, hit.kind === "point" ? hit.index : null);
  else if (!isOnImage(screen)) choose(null);
  // The second half of a double click is not a tip.
  else if (!last || distance(toScreen(last), screen) > reach / 2) placePoint(pointAt(screen), shift);
}

/**
 * Removes the draft, or the point that is there, and tells whether there was either.
 * @param {Point} screen
 * @param {number} reach
 */
export function removeAt(screen, reach) {
  const hit = target(screen, reach, false);
  if (hit?.kind === "point") choose(hit.vessel.key, hit.index);
  else if (state.draft.length === 0) return false;
  removeChosen();
  return true;
}

/**
 * Takes hold of a point, of a new waypoint on a track, of the disc or of the fovea.
 * @param {Point} screen
 * @param {number} reach
 * @returns {((screen: Point) => void) | null} moves it; null if there is nothing to hold
 */
export function grab(screen, reach) {
  if (state.tool === "window") return grabWindow(screen);
  if (state.role === "viewer") return null;
  const drafted = state.draft.findIndex((point) => distance(toScreen(point), screen) <= 1.5 * reach);
  if (drafted >= 0) {
    return (to) =>
      update({ draft: state.draft.map((point, index) => (index === drafted ? pointAt(to) : point)), pointer: null });
  }
  const hit = target(screen, reach, false);
  const track = hit?.vessel.track;
  if (!hit || !track) return grabMark(screen, reach);
  const index = hit.kind === "point" ? hit.index : waypointIndex(hit.vessel, toImage(screen));
  const [before, after] = [track.points.slice(0, index), track.points.slice(hit.kind === "point" ? index + 1 : index)];
  choose(hit.vessel.key, index);
  update({ dragged: track });
  // Escape and undo end the drag while the button is still down.
  return (to) => state.dragged && update({ dragged: { ...track, points: [...before, pointAt(to), ...after] } });
}

/**
 * The disc's edge sizes it, and its inside moves it.
 * @param {Point} screen
 * @param {number} reach
 * @returns {((screen: Point) => void) | null}
 */
function grabMark(screen, reach) {
  const held = markAt(toImage(screen), reach);
  if (!held || !state.image) return null;
  const { mark, isEdge } = held;
  const [centre, most] = [toScreen([mark.x, mark.y]), Math.max(state.image.width, state.image.height) / 2];
  update({ draggedMark: mark });
  return (to) => {
    const [x, y] = pointAt(isEdge ? centre : [centre[0] + to[0] - screen[0], centre[1] + to[1] - screen[1]]);
    const sized = isEdge && { radius: clamp(radiusTo(state.tracing, mark, toImage(to)), 1, most) };
    if (state.draggedMark) update({ draggedMark: { ...mark, x, y, ...sized } });
  };
}

/**
 * Up makes the picture lighter, and left gives it more contrast.
 * @param {Point} screen
 * @returns {(screen: Point) => void}
 */
export function grabWindow(screen) {
  let last = screen;
  return (to) => {
    adjustWindow((last[1] - to[1]) / WINDOW_DRAG, (last[0] - to[0]) / WINDOW_DRAG);
    last = to;
  };
}
