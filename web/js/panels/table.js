// The table of measurements. Pointing at a row or choosing it does the same to its line, and the other way round.

import { find, html, swatch } from "../dom.js";
import { verticesOf } from "../geometry.js";
import { state, update, watch } from "../state.js";
import { reveal } from "../viewer/camera.js";
import { moveBranch } from "../work/corrections.js";
import { choose } from "../work/edits.js";
import { bestOf, entriesOf, groupsOf, isHeadline, unitOf, written } from "../work/quantities.js";
import { chosenVessel, spacingOf } from "../work/vessels.js";

const BADGES = { ok: "", weak: "weak", waiting: "…" };

const body = find("#table tbody", HTMLTableSectionElement);

export function startTable() {
  watch(["vessels", "chosen", "quantities"], fill);
  watch(["chosen"], scrollToChosen);
  watch(["vessels", "chosen", "hovered"], () => {
    const tree = state.vessels.find(({ key }) => key === state.hovered)?.tree;
    const lit = rowFor(state.hovered) ?? rowFor(tree);
    for (const row of body.rows) row.classList.toggle("hovered", row === lit);
  });
  body.addEventListener("pointerleave", () => update({ hovered: null }));
}

/** @param {string | null | undefined} key */
function rowFor(key) {
  return [...body.rows].find((row) => row.dataset.key === key);
}

/** Only the table scrolls: `scrollIntoView` would also move the picture on a small screen. */
function scrollToChosen() {
  const frame = find("#table-frame", HTMLElement);
  // The plot takes its room from the table later in this same round of changes.
  requestAnimationFrame(() => {
    const row = rowFor(state.chosen);
    if (!row) return;
    const [highest, lowest] = [row.offsetTop - body.offsetTop, row.offsetTop + row.offsetHeight - frame.clientHeight];
    frame.scrollTop = Math.min(Math.max(frame.scrollTop, lowest), highest);
  });
}

/** Segments are listed under the tree that is chosen. */
function fill() {
  const chosen = chosenVessel();
  const listed = state.vessels.filter(({ tree }) => !tree || tree === (chosen?.tree ?? chosen?.key));
  const focused = document.activeElement?.closest("tr")?.dataset.key;
  const columns = groupsOf("line").filter(isHeadline);
  const headings = columns.map((group) => group[spacingOf() ? group.length - 1 : 0]);
  find("#table thead tr", HTMLElement).replaceChildren(
    html("th", { scope: "col" }, "Vessel"),
    ...headings.map(headingOf),
  );
  body.replaceChildren(...listed.map((vessel) => rowOf(vessel, columns, headings)));
  rowFor(focused)?.querySelector("button")?.focus({ preventScroll: true });
  find("#table-frame", HTMLElement).hidden = listed.length === 0;
  find("#no-vessels", HTMLElement).hidden = listed.length > 0;
  const others = groupsOf("line").filter((group) => !isHeadline(group));
  find("#more-of-line", HTMLElement).replaceChildren(...entriesOf(others, chosen ?? { measurements: {} }));
}

/** @param {Quantity} quantity */
function headingOf(quantity) {
  return html(
    "th",
    { scope: "col", title: quantity.definition },
    quantity.label,
    html("small", {}, unitOf(quantity) || quantity.unit),
  );
}

/**
 * A cell names its unit if that is not the heading's.
 * @param {Vessel} vessel
 * @param {Quantity[][]} columns
 * @param {Quantity[]} headings
 */
function rowOf(vessel, columns, headings) {
  const { key, measurements, status } = vessel;
  const shown = columns.map((group) => bestOf(group, measurements));
  const cells = shown.map((quantity, index) => written(quantity, measurements, quantity !== headings[index]));
  const badge = BADGES[status] && html("span", { class: "badge" }, BADGES[status]);
  const percent = vessel.confidence === undefined ? "" : ` ${Math.round(100 * vessel.confidence)}%`;
  const kind = vessel.kind ? html("small", { class: "kind" }, `${vessel.kind}${percent}`) : "";
  const name = html("button", {}, swatch(vessel.colour), html("bdi", { title: vessel.name }, vessel.name), badge);
  const row = html(
    "tr",
    {
      class: `${status} ${vessel.tree ? "segment" : ""}`,
      "data-key": key,
      "aria-current": String(key === state.chosen),
    },
    html("th", { scope: "row", title: vessel.reason }, name, kind),
    ...cells.map((cell) => html("td", {}, cell)),
  );
  row.addEventListener("pointerenter", () => update({ hovered: key }));
  row.addEventListener("click", () => {
    if (state.tool === "parent" && vessel.tree) return moveBranch(vessel);
    if (key === state.chosen) return choose(null);
    choose(key);
    reveal(vessel.features.flatMap(verticesOf));
  });
  return row;
}
