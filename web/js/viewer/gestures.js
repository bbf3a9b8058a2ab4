// Turns mouse, trackpad, touch and arrow keys into clicks, drags, pans and zooms.

import { clamp, distance } from "../geometry.js";
import { update } from "../state.js";
import { drop } from "../work/edits.js";
import { centre, panBy, viewer, zoomBy } from "./camera.js";
import { click, grab, grabWindow, hover, removeAt } from "./tool.js";

/** How near counts as touching, in screen pixels. A press that moves less is a click. */
const REACH = { mouse: 6, finger: 14 };
/** @type {Record<string, Point | undefined>} */
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** The pointers that are down, and where. @type {Map<number, Point>} */
const down = new Map();
/** @type {{start: Point, isRight: boolean, hasMoved: boolean, move: ((screen: Point) => void) | null} | null} */
let press = null;

export function startGestures() {
  viewer.addEventListener("pointerdown", onDown);
  viewer.addEventListener("pointermove", onMove);
  viewer.addEventListener("pointerup", onUp);
  viewer.addEventListener("pointercancel", onUp);
  viewer.addEventListener("pointerleave", () => hover(null));
  viewer.addEventListener("wheel", onWheel, { passive: false });
  viewer.addEventListener("keydown", onKey);
  viewer.addEventListener("keyup", ({ key }) => key === "Tab" && viewer.classList.add("steered"));
  viewer.addEventListener("contextmenu", (event) => {
    // The right button is handled as a press. A resting finger also asks for the menu, and is not a right click.
    if (event.button === 2 || press || removeAt(positionOf(event), REACH.mouse)) event.preventDefault();
  });
}

/**
 * @param {MouseEvent} event
 * @returns {Point}
 */
function positionOf(event) {
  const { left, top } = viewer.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

/** @param {PointerEvent} event */
function reachOf(event) {
  return event.pointerType === "touch" ? REACH.finger : REACH.mouse;
}

/** @param {PointerEvent} event */
function onDown(event) {
  if (event.button > 2 || event.ctrlKey) return;
  viewer.setPointerCapture(event.pointerId);
  viewer.classList.remove("steered");
  down.set(event.pointerId, positionOf(event));
  // The middle button and a second finger only ever move the view.
  press = {
    start: positionOf(event),
    isRight: event.button === 2,
    hasMoved: event.button === 1 || down.size > 1,
    move: null,
  };
  update({ dragged: null, draggedMark: null });
}

/** @param {PointerEvent} event */
function onMove(event) {
  const [now, before] = [positionOf(event), down.get(event.pointerId)];
  if (!press || !before) return hover(now, reachOf(event), event.shiftKey);
  if (!press.hasMoved) {
    if (distance(press.start, now) < reachOf(event) * 0.75) return;
    press = {
      ...press,
      hasMoved: true,
      move: press.isRight ? grabWindow(press.start) : grab(press.start, reachOf(event)),
    };
    viewer.classList.add("dragging");
  }
  down.set(event.pointerId, now);
  const other = [...down].find(([id]) => id !== event.pointerId)?.[1];
  if (other) {
    panBy((now[0] - before[0]) / 2, (now[1] - before[1]) / 2);
    zoomBy(distance(now, other) / (distance(before, other) || 1), [(now[0] + other[0]) / 2, (now[1] + other[1]) / 2]);
  } else if (press.move) {
    press.move(now);
  } else {
    panBy(now[0] - before[0], now[1] - before[1]);
  }
}

/** @param {PointerEvent} event */
function onUp(event) {
  if (!down.delete(event.pointerId) || down.size > 0 || !press) return;
  if (event.type === "pointercancel") update({ dragged: null, draggedMark: null });
  else if (press.hasMoved) drop();
  else if (press.isRight) removeAt(press.start, reachOf(event));
  else click(press.start, reachOf(event), event.shiftKey);
  press = null;
  viewer.classList.remove("dragging");
}

/**
 * As on a map, scrolling zooms. A trackpad's pinch comes as small steps with Ctrl, and its sideways swipe pans.
 * @param {WheelEvent} event
 */
function onWheel(event) {
  event.preventDefault();
  const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 32;
  const [right, downward] = [event.deltaX * unit, event.deltaY * unit];
  if (Math.abs(right) > Math.abs(downward)) panBy(-right, -downward);
  else zoomBy(Math.exp(event.ctrlKey ? -clamp(downward, -25, 25) / 100 : -downward / 500), positionOf(event));
  if (!press) hover(positionOf(event), REACH.mouse);
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const arrow = ARROWS[event.key];
  const step = event.shiftKey ? 2 : 24;
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  if (arrow) panBy(arrow[0] * step, arrow[1] * step);
  else if (event.key !== "Enter") return;
  // The first key shows the ring, so that no point is set blindly.
  else if (viewer.classList.contains("steered")) click(centre(), REACH.mouse, event.shiftKey);
  event.preventDefault();
  viewer.classList.add("steered");
  hover(centre(), REACH.mouse);
}
