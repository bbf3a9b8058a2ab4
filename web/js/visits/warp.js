// Lays the earlier picture over the later one, by the map of their registration.

/** The map is solved at the corners of cells of this side, and blended between them. */
const CELL = 16;

/**
 * @param {CubicMap} map
 * @param {Point} point
 * @returns {Point}
 */
function forward({ centre, radius, factors }, [x, y]) {
  const [u, v] = [(x - centre[0]) / radius, (y - centre[1]) / radius];
  const terms = [1, u, v, u * u, u * v, v * v, u * u * u, u * u * v, u * v * v, v * v * v];
  /** @type {(axis: number) => number} */
  const sum = (axis) => terms.reduce((total, term, index) => total + term * factors[index][axis], 0);
  return [sum(0), sum(1)];
}

/**
 * The point that goes to another, by Newton's method. It is NaN if there is none.
 * @param {CubicMap} map
 * @param {Point} wanted
 * @returns {Point}
 */
function back(map, wanted) {
  let [x, y] = map.centre;
  for (let step = 0; step < 10; step++) {
    const [here, right, down] = [forward(map, [x, y]), forward(map, [x + 1, y]), forward(map, [x, y + 1])];
    const [a, b, c, d] = [right[0] - here[0], down[0] - here[0], right[1] - here[1], down[1] - here[1]];
    const [dx, dy] = [wanted[0] - here[0], wanted[1] - here[1]];
    if (Math.hypot(dx, dy) < 0.02) return [x, y];
    [x, y] = [x + (d * dx - b * dy) / (a * d - b * c), y + (a * dy - c * dx) / (a * d - b * c)];
  }
  return [NaN, NaN];
}

/**
 * Paints a canvas that covers `after` with what `before` shows there.
 * @param {HTMLCanvasElement} canvas
 * @param {ImageBitmap} picture of `before`, at any size
 * @param {[StoredImage, StoredImage]} images
 * @param {CubicMap} map
 */
export function paintWarped(canvas, picture, [before, after], map) {
  const source = new OffscreenCanvas(picture.width, picture.height).getContext("2d");
  const target = canvas.getContext("2d");
  if (!source || !target) return;
  source.drawImage(picture, 0, 0);
  const from = source.getImageData(0, 0, picture.width, picture.height).data;
  const painted = target.createImageData(canvas.width, canvas.height);
  const [inward, outward] = [after.width / canvas.width, picture.width / before.width];
  /** @type {(top: number) => number[][]} */
  const cornersAt = (top) =>
    Array.from({ length: Math.ceil(canvas.width / CELL) + 1 }, (_, column) =>
      back(map, [(CELL * column + 0.5) * inward, (top + 0.5) * inward]).map((it) => it * outward - 0.5),
    );
  /** @type {(a: number, b: number, share: number) => number} */
  const blend = (a, b, share) => a + share * (b - a);
  const line = 4 * picture.width;
  for (let top = 0, upper = cornersAt(0); top < canvas.height; top += CELL) {
    const lower = cornersAt(top + CELL);
    for (let y = top; y < Math.min(top + CELL, canvas.height); y++) {
      const row = upper.map((it, at) => it.map((value, axis) => blend(value, lower[at][axis], (y - top) / CELL)));
      for (let x = 0; x < canvas.width; x++) {
        const [left, right, share] = [row[(x / CELL) | 0], row[((x / CELL) | 0) + 1], (x % CELL) / CELL];
        const [u, v] = [blend(left[0], right[0], share), blend(left[1], right[1], share)];
        if (!(u >= 0 && v >= 0 && u < picture.width - 1 && v < picture.height - 1)) continue;
        for (let channel = 0, at = line * (v | 0) + 4 * (u | 0); channel < 4; channel++, at++) {
          const above = blend(from[at], from[at + 4], u % 1);
          const below = blend(from[at + line], from[at + line + 4], u % 1);
          painted.data[4 * (y * canvas.width + x) + channel] = blend(above, below, v % 1);
        }
      }
    }
    upper = lower;
  }
  target.putImageData(painted, 0, 0);
}
