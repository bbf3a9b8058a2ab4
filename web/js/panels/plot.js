// The width along the chosen vessel. A cursor in the plot and a ring in the picture mark the same place.

import { find, svg } from "../dom.js";
import { across, nearest, pathData, runs, verticesOf } from "../geometry.js";
import { state, update, watch } from "../state.js";
import { chosenVessel, spacingOf } from "../work/vessels.js";

/** The plotting area, in the units of the SVG's viewBox. */
const [LEFT, RIGHT, TOP, BOTTOM] = [34, 338, 8, 94];

/** How far a reference reaches to each side of its narrowing. */
const FLANK = 40;

const plot = find("#plot", SVGSVGElement);
const cursor = svg("path", { class: "cursor" });

/** @typedef {{along: number[], widths: (number | null)[], unit: string}} Profile */

/** @type {Profile} */
let profile = { along: [], widths: [], unit: "px" };

export function startPlot() {
  watch(["vessels", "chosen"], draw);
  watch(["vessels", "chosen", "probe"], showProbe);
  plot.addEventListener("pointerleave", () => update({ probe: null }));
  plot.addEventListener("pointermove", (event) => {
    const { x } = new DOMPoint(event.clientX, event.clientY).matrixTransform(plot.getScreenCTM()?.inverse());
    const index = profile.along.findIndex((along) => xOf(along) >= x);
    update({ probe: index < 0 ? null : index });
  });
}

/**
 * In millimetres if the pixel's size is known. Its sides may differ, so each step and width is scaled by direction.
 * @param {Feature | undefined} feature
 * @returns {Profile}
 */
function profileOf(feature) {
  const spacing = spacingOf();
  const { x, y } = spacing ?? { x: 1, y: 1 };
  const line = verticesOf(feature);
  let sum = 0;
  const along = line.map((point, index) => {
    const before = line[index - 1] ?? point;
    return (sum += Math.hypot((point[0] - before[0]) * x, (point[1] - before[1]) * y));
  });
  const widths = (feature?.properties.width ?? []).map((width, index) => {
    const normal = across(line, index);
    return width === null ? null : (width * x * y) / (Math.hypot(normal[1] * x, normal[0] * y) || x);
  });
  return { along, widths, unit: spacing ? "mm" : "px" };
}

/** @param {number} along */
function xOf(along) {
  return LEFT + ((RIGHT - LEFT) * along) / (profile.along.at(-1) || 1);
}

/** @param {number} value */
function rounded(value) {
  return String(value >= 100 ? Math.round(value) : Number(value.toPrecision(3)));
}

function draw() {
  const vessel = chosenVessel();
  const isLine = Boolean(vessel?.track ?? vessel?.tree);
  find("#profile", HTMLElement).hidden = !isLine;
  profile = profileOf(isLine ? vessel?.features[0] : undefined);
  if (!vessel || !isLine) return;
  find("#profile-title", HTMLElement).textContent = `Width along ${vessel.name}`;
  const unknown = profile.widths.filter((width) => width === null).length / profile.widths.length;
  const gaps = unknown > 0 ? `No width can be told along ${Math.ceil(100 * unknown)}% of it, and so no narrowing.` : "";
  const reason = `${vessel.reason} ${gaps}`.trim();
  Object.assign(find("#reason", HTMLElement), { textContent: reason, hidden: !reason });
  plot.setAttribute("color", vessel.colour);

  const { along, widths, unit } = profile;
  const stretches = runs(widths);
  if (stretches.length === 0) {
    const text = vessel.status === "waiting" ? "Tracing…" : "No width could be measured.";
    return plot.replaceChildren(svg("text", { x: RIGHT / 2, y: BOTTOM / 2, "text-anchor": "middle" }, text));
  }
  const widest = Math.max(...widths.map((width) => width ?? 0)) || 1;
  const decade = 10 ** Math.floor(Math.log10(widest));
  const most = decade * ([1, 1.2, 1.6, 2, 3, 4, 6, 8].find((step) => step * decade >= widest) ?? 10);
  /** @type {(width: number) => number} */
  const yOf = (width) => BOTTOM - ((BOTTOM - TOP) * width) / most;
  /** @type {Point[][]} */
  const curves = stretches.map((run) => run.map(({ index, value }) => [xOf(along[index]), yOf(value)]));
  /** @type {Point[][]} */
  const areas = curves.map((curve) => [[curve[0][0], BOTTOM], ...curve, [curve[curve.length - 1][0], BOTTOM]]);
  plot.replaceChildren(
    ...[0, most / 2, most].flatMap((width) => [
      svg("path", { class: "grid", d: `M${LEFT} ${yOf(width)}H${RIGHT}` }),
      svg("text", { x: LEFT - 6, y: yOf(width) + 3, "text-anchor": "end" }, rounded(width)),
    ]),
    svg("text", { x: LEFT, y: BOTTOM + 15 }, vessel.track ? "seed" : "start"),
    svg("text", { x: RIGHT, y: BOTTOM + 15, "text-anchor": "end" }, `${rounded(along[along.length - 1])} ${unit}`),
    svg("path", { class: "area", d: pathData(areas, "Z") }),
    svg("path", { class: "curve", d: pathData(curves) }),
    ...marksOf(vessel.features[0], yOf),
    cursor,
  );
}

/**
 * A band for each narrowing, with its percent and its reference width. A line with none has its mean width as the reference.
 * @param {Feature} feature
 * @param {(width: number) => number} yOf
 */
function marksOf(feature, yOf) {
  const { along, unit } = profile;
  const { narrowings = [], measurements = {} } = feature.properties;
  /** @type {(from: number, to: number, width?: number) => SVGElement} */
  const reference = (from, to, width = 0) =>
    svg("path", { class: "reference", d: `M${Math.max(LEFT, from)} ${yOf(width)}H${Math.min(RIGHT, to)}` });
  if (narrowings.length === 0) return [reference(LEFT, RIGHT, measurements[`mean_width_${unit}`])];
  return narrowings.flatMap((it) => {
    const middle = along[Math.round(nearest(verticesOf(feature), [it.x, it.y]).along)];
    const [left, right] = [-0.5, 0.5].map((share) => xOf(middle + share * (it[`length_${unit}`] ?? 0)));
    return [
      svg("path", {
        class: "narrowing",
        d: `M${Math.max(LEFT, left)} ${TOP}H${Math.min(RIGHT, right)}V${BOTTOM}H${Math.max(LEFT, left)}Z`,
      }),
      reference(left - FLANK, right + FLANK, it[`reference_width_${unit}`]),
      svg(
        "text",
        { class: "percent", x: xOf(middle), y: BOTTOM + 15, "text-anchor": "middle" },
        `${Math.round(it.percent)}%`,
      ),
    ];
  });
}

function showProbe() {
  const { along, widths, unit } = profile;
  const index = state.probe ?? -1;
  const width = widths[index];
  const size = typeof width === "number" ? `${rounded(width)} ${unit} wide` : "no width";
  const isOnLine = index in along;
  cursor.setAttribute("d", isOnLine ? `M${xOf(along[index])} ${TOP}V${BOTTOM}` : "");
  find("#profile-reading", HTMLElement).textContent = isOnLine ? `${size} at ${rounded(along[index])} ${unit}` : unit;
}
