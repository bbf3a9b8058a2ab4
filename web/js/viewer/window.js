// Window and level: which of the file's values are spread from black to white. It changes the view, and no result.
//
// While it is being changed, the picture that is there is shaded anew. At rest the service renders it from all its bits.

import { clamp } from "../geometry.js";
import { getPicture, previewOf } from "../service/api.js";
import { state, update, watch } from "../state.js";

const REST_MS = 250;
/** The narrowest and the widest window, as shares of the span from black to white. */
const WIDTHS = [1 / 4096, 8];

export function startWindow() {
  let fetching = new AbortController();
  watch(["image", "window"], () => {
    const { image, window } = state;
    fetching.abort();
    const { signal } = (fetching = new AbortController());
    state.windowed?.close();
    update({ windowed: null });
    if (!image || !window) return;
    setTimeout(async () => {
      // Without it the shaded picture stays.
      const windowed = await getPicture(image.id, previewOf(image, window), signal).catch(() => null);
      if (!signal.aborted) update({ windowed });
    }, REST_MS);
  });
}

/**
 * @param {Levels} levels
 * @returns {WindowLevel}
 */
export function wholeWindow({ black, white }) {
  return { center: (black + white) / 2, width: Math.abs(white - black) };
}

/**
 * @param {number} lighter in widths of the window
 * @param {number} harder in doublings of the contrast
 */
export function adjustWindow(lighter, harder) {
  const { levels } = state;
  if (!levels) return;
  const whole = wholeWindow(levels);
  const { center, width } = state.window ?? whole;
  const moved = center - Math.sign(levels.white - levels.black) * lighter * width;
  const window = {
    center: clamp(moved, whole.center - whole.width, whole.center + whole.width),
    width: clamp(width / 2 ** harder, WIDTHS[0] * whole.width, WIDTHS[1] * whole.width),
  };
  update({ window });
}

/** Back to the file's own window, or to none. */
export function resetWindow() {
  update({ window: state.levels?.window ?? null });
}

/**
 * Puts what is on a canvas through a window.
 * @param {CanvasRenderingContext2D} context
 * @param {Levels} levels
 * @param {WindowLevel} window
 */
export function shade(context, { black, white }, { center, width }) {
  const shades = Uint8ClampedArray.from({ length: 256 }, (_, grey) => {
    const value = black + (grey / 255) * (white - black);
    return 255 * (0.5 + (Math.sign(white - black) * (value - center)) / width);
  });
  const pixels = context.getImageData(0, 0, context.canvas.width, context.canvas.height);
  const { data } = pixels;
  for (let at = 0; at < data.length; at++) if (at % 4 !== 3) data[at] = shades[data[at]];
  context.putImageData(pixels, 0, 0);
}
