// What changed, in numbers: of the eye, and of the chosen vessel with its two widths.

import { find, html, svg } from "../dom.js";
import { pathData, runs } from "../geometry.js";

/** The plotting area, in the units of the SVG's viewBox. */
const [LEFT, RIGHT, TOP, BOTTOM] = [34, 338, 8, 94];
const NAMES = {
  artery_width: "Artery width",
  vein_width: "Vein width",
  artery_tortuosity: "Artery tortuosity",
  vein_tortuosity: "Vein tortuosity",
};

const list = find("#visits-vessel", HTMLSelectElement);

/** @param {Change | undefined} change */
export function lookOf(change) {
  if (!change) return "untold";
  return change.interval[0] > 0 ? "wider" : change.interval[1] < 0 ? "narrower" : "same";
}

/** @param {number} percent */
function signed(percent) {
  return `${percent < 0 ? "−" : "+"}${Math.abs(percent).toFixed(1)}`;
}

/**
 * @param {string} name
 * @param {Change | undefined} change
 */
function rowOf(name, change) {
  const cells = change ? [`${signed(change.percent)}%`, change.interval.map(signed).join(" to ")] : ["–", ""];
  const [value, range] = [html("td", { class: lookOf(change) }, cells[0]), html("td", { class: "quiet" }, cells[1])];
  return html("tr", {}, html("th", { scope: "row" }, name), value, range);
}

/** @param {Comparison} comparison */
export function showChanges({ changes, registration, features, warnings, only_before, only_after, kind_differs }) {
  const rows = Object.entries(NAMES).map(([key, name]) => rowOf(name, changes?.[key]));
  find("#visits-changes", HTMLElement).replaceChildren(...(changes ? rows : []));
  const counts = [
    `${features.length} stretches are in both`,
    `${only_before.length} only before`,
    `${only_after.length} only after`,
    `and ${kind_differs.length} of another kind.`,
  ];
  const overlap = `The pictures overlap by ${Math.round(100 * (registration.overlap ?? 0))}%.`;
  find("#visits-status", HTMLElement).textContent = changes
    ? `${overlap} ${counts.join(", ")}`
    : `These were not compared. ${registration.reason}.`;
  find("#visits-warnings", HTMLElement).replaceChildren(...warnings.map(({ detail }) => html("li", {}, `${detail}.`)));

  /** @type {(stretch: Stretch) => number} How far its interval is from 0. */
  const clearness = ({ properties: { changes } }) =>
    changes.width ? Math.max(changes.width.interval[0], -changes.width.interval[1]) : -1000;
  const order = features.map((_, index) => index).sort((a, b) => clearness(features[b]) - clearness(features[a]));
  const options = order.map((index) => {
    const { kind, changes } = features[index].properties;
    const change = changes.width ? `, ${signed(changes.width.percent)}%` : "";
    const doubt = kind_differs.includes(index) ? ", of another kind before" : "";
    return html("option", { value: index }, `Stretch ${index}, ${kind}${change}${doubt}`);
  });
  list.replaceChildren(html("option", { value: -1 }, "Click a vessel, or choose one"), ...options);
  find("#visits-details", HTMLElement).hidden = !changes;
}

/**
 * @param {Stretch | undefined} stretch
 * @param {number} index
 */
export function showVessel(stretch, index) {
  list.value = String(index);
  find("#visits-chosen", HTMLElement).hidden = !stretch;
  if (!stretch) return;
  const { changes, before, after, length_px } = stretch.properties;
  const rows = [rowOf("Width", changes.width), rowOf("Tortuosity", changes.tortuosity)];
  find("#visits-vessel-changes", HTMLElement).replaceChildren(...rows);
  const widths = [before?.width ?? [], after?.width ?? []];
  const most = 2 * Math.ceil(Math.max(1, ...widths.flat().map((width) => width ?? 0)) / 2);
  /** @type {(width: number) => number} */
  const yOf = (width) => BOTTOM - ((BOTTOM - TOP) * width) / most;
  const curves = widths.map((own, side) => {
    /** @type {Point[][]} */
    const parts = runs(own).map((run) =>
      run.map(({ index, value }) => [LEFT + ((RIGHT - LEFT) * index) / (own.length - 1), yOf(value)]),
    );
    return svg("path", { class: ["before", "after"][side], d: pathData(parts) });
  });
  find("#visits-plot", SVGSVGElement).replaceChildren(
    ...[0, most / 2, most].flatMap((width) => [
      svg("path", { class: "grid", d: `M${LEFT} ${yOf(width)}H${RIGHT}` }),
      svg("text", { x: LEFT - 6, y: yOf(width) + 3, "text-anchor": "end" }, String(width)),
    ]),
    svg("text", { x: LEFT, y: BOTTOM + 15 }, "dashed: before; solid: after"),
    svg("text", { x: RIGHT, y: BOTTOM + 15, "text-anchor": "end" }, `${Math.round(length_px)} px`),
    ...curves,
  );
}
