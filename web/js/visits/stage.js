// The two pictures, side by side or flickering, under one pan and zoom. Both lie in the pixels of the later one.

import { find, svg } from "../dom.js";
import { clamp, distance, nearest, pathData } from "../geometry.js";
import { lookOf } from "./changes.js";
import { paintWarped } from "./warp.js";

const FLICKER_MS = 600;
/** In pixels of the screen: how near a click must be, and how far it may slide. */
const [REACH, SLIDE] = [12, 4];

const stage = find("#visits-stage", HTMLElement);
const panes = ["before", "after"].map((side) => ({
  frame: find(`#visit-${side}`, HTMLElement),
  sheet: find(`#visit-${side} .sheet`, HTMLElement),
  canvas: find(`#visit-${side} canvas`, HTMLCanvasElement),
  lines: find(`#visit-${side} svg`, SVGSVGElement),
  caption: find(`#visit-${side} figcaption`, HTMLElement),
}));

/** The place in the middle of each pane, and the zoom beyond a fit. */
let view = { x: 0, y: 0, zoom: 1 };
let size = { width: 1, height: 1 };
/** @type {Stretch[]} */
let stretches = [];
let flicker = 0;

/** @param {(index: number) => void} choose gets −1 for a click on no vessel */
export function startStage(choose) {
  new ResizeObserver(place).observe(panes[1].frame);
  /** @type {Map<number, Point>} */
  const pointers = new Map();
  let slid = 0;
  for (const { frame } of panes) {
    frame.addEventListener("wheel", (event) => {
      event.preventDefault();
      zoomBy(Math.exp(-clamp(event.deltaY, -200, 200) / 400), pointAt(frame, event));
    });
    frame.addEventListener("pointerdown", (event) => {
      frame.setPointerCapture(event.pointerId);
      slid = pointers.size * SLIDE * 2;
      pointers.set(event.pointerId, [event.clientX, event.clientY]);
    });
    frame.addEventListener("pointermove", (event) => {
      const last = pointers.get(event.pointerId);
      if (!last) return;
      /** @type {Point} */
      const now = [event.clientX, event.clientY];
      const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
      pointers.set(event.pointerId, now);
      slid += distance(last, now);
      panBy((last[0] - now[0]) / pointers.size, (last[1] - now[1]) / pointers.size);
      if (other) zoomBy(distance(now, other) / (distance(last, other) || 1));
    });
    frame.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
    frame.addEventListener("pointerup", (event) => {
      if (!pointers.delete(event.pointerId) || slid > SLIDE) return;
      const gaps = stretches.map((it) => nearest(it.geometry.coordinates, pointAt(frame, event)).gap);
      const least = Math.min(...gaps);
      choose(least * scale() < REACH ? gaps.indexOf(least) : -1);
    });
  }
  stage.addEventListener("keydown", (event) => {
    /** @type {Record<string, () => void>} */
    const keys = {
      ...{ ArrowLeft: () => panBy(-40, 0), ArrowRight: () => panBy(40, 0) },
      ...{ ArrowUp: () => panBy(0, -40), ArrowDown: () => panBy(0, 40) },
      ...{ "+": () => zoomBy(1.5), "=": () => zoomBy(1.5), "-": () => zoomBy(1 / 1.5), 0: fit },
    };
    if (!keys[event.key]) return;
    event.preventDefault();
    keys[event.key]();
  });
}

/**
 * With no registration, each picture is only fitted to the other's frame.
 * @param {[StoredImage, StoredImage]} images
 * @param {ImageBitmap[]} pictures
 * @param {string[]} captions
 * @param {Comparison} comparison
 */
export function show(images, pictures, captions, { registration, features, only_before, only_after }) {
  [size, stretches] = [images[1], features];
  panes.forEach(({ sheet, canvas, lines, caption }, side) => {
    Object.assign(canvas, { width: pictures[1].width, height: pictures[1].height });
    Object.assign(sheet.style, { width: `${size.width}px`, height: `${size.height}px` });
    const { width, height } = pictures[side];
    const fitted = Math.min(canvas.width / width, canvas.height / height);
    if (side === 0 && registration.map) paintWarped(canvas, pictures[0], images, registration.map);
    else canvas.getContext("2d")?.drawImage(pictures[side], 0, 0, fitted * width, fitted * height);
    /** @type {(stretch: Stretch, look: string) => SVGElement} */
    const line = (stretch, look) => svg("path", { class: look, d: pathData([stretch.geometry.coordinates]) });
    lines.setAttribute("viewBox", `0 0 ${size.width} ${size.height}`);
    lines.replaceChildren(
      ...features.map((it) => line(it, lookOf(it.properties.changes.width))),
      ...[only_before, only_after][side].map((it) => line(it, "only")),
    );
    caption.textContent = captions[side];
  });
  fit();
}

/** @param {number} chosen */
export function mark(chosen) {
  for (const { lines } of panes) [...lines.children].forEach((it, at) => it.classList.toggle("chosen", at === chosen));
}

/** @param {boolean} isOn */
export function setFlicker(isOn) {
  clearInterval(flicker);
  stage.classList.toggle("flicker", isOn);
  stage.classList.remove("earlier");
  if (isOn) flicker = setInterval(() => stage.classList.toggle("earlier"), FLICKER_MS);
}

export function fit() {
  view = { x: size.width / 2, y: size.height / 2, zoom: 1 };
  place();
}

/**
 * @param {number} factor
 * @param {Point} still
 */
export function zoomBy(factor, still = [view.x, view.y]) {
  const zoom = clamp(view.zoom * factor, 1, 24);
  const share = view.zoom / zoom;
  view = { x: still[0] + share * (view.x - still[0]), y: still[1] + share * (view.y - still[1]), zoom };
  place();
}

/**
 * @param {number} x in pixels of the screen
 * @param {number} y
 */
function panBy(x, y) {
  view.x = clamp(view.x + x / scale(), 0, size.width);
  view.y = clamp(view.y + y / scale(), 0, size.height);
  place();
}

function scale() {
  const { clientWidth, clientHeight } = panes[1].frame;
  return view.zoom * Math.min(clientWidth / size.width, clientHeight / size.height) || 1;
}

/**
 * @param {HTMLElement} frame
 * @param {MouseEvent} event
 * @returns {Point}
 */
function pointAt(frame, { clientX, clientY }) {
  const { left, top, width, height } = frame.getBoundingClientRect();
  return [view.x + (clientX - left - width / 2) / scale(), view.y + (clientY - top - height / 2) / scale()];
}

function place() {
  stage.style.setProperty("--scale", String(scale()));
  for (const { sheet } of panes) sheet.style.transform = `scale(${scale()}) translate(${-view.x}px, ${-view.y}px)`;
}
