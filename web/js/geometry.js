// Points and polylines.

/**
 * @param {Point} a
 * @param {Point} b
 */
export function distance(a, b) {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

/**
 * @param {number} value
 * @param {number} least
 * @param {number} most
 */
export function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

/**
 * The vertices of a Feature, or none if it is not a line.
 * @param {Feature | null | undefined} feature
 * @returns {Point[]}
 */
export function verticesOf(feature) {
  return feature?.geometry.type === "LineString" ? feature.geometry.coordinates : [];
}

/**
 * The place on a line that is nearest to a point. `along` counts vertices, with a fraction.
 * @param {Point[]} line
 * @param {Point} point
 */
export function nearest(line, point) {
  const [x, y] = point;
  let [least, along, at] = [Infinity, 0, point];
  for (let index = 1; index < line.length; index++) {
    const from = line[index - 1];
    const dx = line[index][0] - from[0];
    const dy = line[index][1] - from[1];
    const share = clamp(((x - from[0]) * dx + (y - from[1]) * dy) / (dx * dx + dy * dy || 1), 0, 1);
    const squared = (from[0] + share * dx - x) ** 2 + (from[1] + share * dy - y) ** 2;
    if (squared < least)
      [least, along, at] = [squared, index - 1 + share, [from[0] + share * dx, from[1] + share * dy]];
  }
  return { gap: Math.sqrt(least), along, at };
}

/**
 * The stretches of consecutive indices at which there is a value.
 * @param {(number | null)[]} values
 * @returns {{index: number, value: number}[][]}
 */
export function runs(values) {
  /** @type {{index: number, value: number}[][]} */
  const found = [[]];
  values.forEach((value, index) => (value === null ? found.push([]) : found[found.length - 1].push({ index, value })));
  return found.filter((run) => run.length > 1);
}

/**
 * The unit vector across a line at a vertex, steadied over its neighbours.
 * @param {Point[]} line
 * @param {number} index
 * @returns {Point}
 */
export function across(line, index) {
  const [before, after] = [line[Math.max(index - 2, 0)], line[Math.min(index + 2, line.length - 1)]];
  const length = distance(before, after) || 1;
  return [(before[1] - after[1]) / length, (after[0] - before[0]) / length];
}

/**
 * A polygon for each stretch of a line whose width was measured.
 * @param {Feature} feature
 * @param {number} aspect a pixel's height over its width
 * @returns {Point[][]}
 */
export function outlines(feature, aspect) {
  const line = verticesOf(feature).map(([x, y]) => /** @type {Point} */ ([x, y * aspect]));
  return runs(feature.properties.width ?? []).map((run) => {
    /** @type {(side: number) => Point[]} */
    const wall = (side) =>
      run.map(({ index, value }) => {
        const [x, y] = across(line, index);
        return [line[index][0] + (side * x * value) / 2, (line[index][1] + (side * y * value) / 2) / aspect];
      });
    return [...wall(1), ...wall(-1).reverse()];
  });
}

/**
 * The `d` of an SVG path.
 * @param {Point[][]} lines
 * @param {"" | "Z"} ending `Z` closes each line
 */
export function pathData(lines, ending = "") {
  /** @type {(line: Point[]) => string} */
  const one = (line) => `M${line.map(([x, y]) => `${x.toFixed(2)} ${y.toFixed(2)}`).join("L")}${ending}`;
  return lines
    .filter((line) => line.length > 0)
    .map(one)
    .join("");
}
