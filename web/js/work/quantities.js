// The service's table of quantities, from which every number on the page gets its name, unit and meaning.

import { html } from "../dom.js";
import { report, withdraw } from "../notices.js";
import { listQuantities } from "../service/api.js";
import { state, update, watch } from "../state.js";

/** Units that are not written after a number. */
const UNWRITTEN = ["ratio", "count", "1"];
const INTERVAL = "The mean of many photographs of this eye would lie in this range, 19 times in 20";

let isAsked = false;

/** They are asked for with the first image, by when the service has accepted a key. */
export function startQuantities() {
  watch(["image"], () => {
    if (state.image && !isAsked) load();
  });
}

async function load() {
  isAsked = true;
  try {
    update({ quantities: (await listQuantities()).items });
    withdraw("quantities");
  } catch (error) {
    report("quantities", "The names of the numbers could not be fetched", error, load);
  }
}

/**
 * The quantities of a line or an eye. Those that are one thing in several units are a group, with the best unit last.
 * @param {string} of
 */
export function groupsOf(of) {
  /** @type {Map<string, Quantity[]>} */
  const groups = new Map();
  for (const it of state.quantities.filter((it) => it.of === of)) {
    groups.set(it.dicom_code, [...(groups.get(it.dicom_code) ?? []), it]);
  }
  return [...groups.values()];
}

/** @param {Quantity[]} group */
export function isHeadline([first]) {
  return first.headline_decimals !== undefined;
}

/**
 * The last of a group that has a value, or else its first.
 * @param {Quantity[]} group
 * @param {Measurements} measurements
 */
export function bestOf(group, measurements) {
  return group.filter(({ name }) => measurements[name] !== undefined).at(-1) ?? group[0];
}

/** @param {Quantity} quantity */
export function unitOf({ unit }) {
  if (unit === "share") return "%";
  return UNWRITTEN.includes(unit) ? "" : unit;
}

/**
 * @param {Quantity} quantity
 * @param {Measurements} measurements
 * @param {boolean} hasUnit
 */
export function written(quantity, measurements, hasUnit) {
  const [stored, unit] = [measurements[quantity.name], unitOf(quantity)];
  if (stored === undefined) return "–";
  const value = quantity.unit === "share" ? Number((100 * stored).toPrecision(12)) : stored;
  const digits = quantity.headline_decimals === undefined ? String(value) : value.toFixed(quantity.headline_decimals);
  if (!hasUnit || !unit) return digits;
  return ["%", "°"].includes(unit) ? digits + unit : `${digits} ${unit}`;
}

/**
 * The entries of a `<dl>`.
 * @param {Quantity[][]} groups
 * @param {{measurements: Measurements, intervals?: Intervals}} numbers
 * @param {(quantity: Quantity) => string} remark more to say of one
 */
export function entriesOf(groups, { measurements, intervals = {} }, remark = () => "") {
  return groups.map((group) => {
    const it = bestOf(group, measurements);
    const ends = intervals[it.name]?.map((end) => written(it, { [it.name]: end }, false));
    const interval = ends ? html("small", { class: "interval", title: INTERVAL }, ends.join("–")) : "";
    const value = html("dd", {}, html("span", {}, written(it, measurements, true)), interval);
    return html("div", { title: it.definition + remark(it) }, html("dt", {}, it.label), value);
  });
}
