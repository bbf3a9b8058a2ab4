// Paints the background. The canvas has the viewer's size in device pixels, whatever the size of the image.

import { find } from "../dom.js";
import { notify, report, withdraw } from "../notices.js";
import { getPicture } from "../service/api.js";
import { state, update, watch } from "../state.js";
import { centre } from "./camera.js";
import { redFree } from "./red-free.js";
import { shade } from "./window.js";

/** From this many screen pixels for one of the image's, pixels are shown as squares. */
const SQUARE_PIXELS = 6;

const canvas = find("#picture", HTMLCanvasElement);

/** The other backgrounds of the open image; null while one is being made. @type {Map<string, ImageBitmap | null>} */
const backgrounds = new Map();
let making = new AbortController();

export function startPicture() {
  watch(["photo"], () => {
    making.abort();
    making = new AbortController();
    backgrounds.forEach((bitmap) => bitmap?.close());
    backgrounds.clear();
    withdraw("background");
  });
  watch(["photo", "layers"], makeBackground);
  watch(["photo", "glimpse", "layers", "camera", "window", "windowed"], paint);
  followDensity();
}

/** The window may move to a screen of another density without changing its size. */
function followDensity() {
  matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", followDensity, { once: true });
  paint();
}

async function makeBackground() {
  const { image, photo, layers } = state;
  const name = layers.background;
  if (!image || !photo || name === "photo" || backgrounds.has(name)) return;
  const { signal } = making;
  backgrounds.set(name, null);
  if (name === "cost") notify("background", "busy", "Working out the cost map…");
  try {
    const bitmap = await (name === "cost" ? getPicture(image.id, "cost.png", signal) : redFree(photo));
    if (signal.aborted) return;
    backgrounds.set(name, bitmap);
    if (name === "cost") withdraw("background");
    paint();
  } catch (error) {
    if (signal.aborted) return;
    backgrounds.delete(name);
    update({ layers: { ...state.layers, background: "photo" } });
    report("background", "That layer cannot be shown", error);
  }
}

function paint() {
  const { image, photo, layers, camera, levels, window, windowed } = state;
  const [width, height] = centre().map((half) => 2 * half);
  const [columns, rows] = [width, height].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== columns || canvas.height !== rows) Object.assign(canvas, { width: columns, height: rows });
  const context = canvas.getContext("2d");
  if (!context) return;
  context.resetTransform();
  context.clearRect(0, 0, columns, rows);
  if (!image || !photo) return;
  context.scale(columns / width, rows / height);
  context.imageSmoothingEnabled = camera.scale < SQUARE_PIXELS;
  context.imageSmoothingQuality = "medium";
  const background = state.glimpse?.bitmap ?? backgrounds.get(layers.background);
  const bitmap = background ?? windowed ?? photo;
  context.drawImage(bitmap, camera.x, camera.y, image.width * camera.scale, image.height * camera.scale);
  if (levels && window && bitmap !== windowed && bitmap !== backgrounds.get("cost")) shade(context, levels, window);
}
