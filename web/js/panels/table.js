// The table of measurements. Pointing at a row or choosing it does the same to its line, and the other way round.

import { find, html, swatch } from "../dom.js";
import { verticesOf } from "../geometry.js";
import { state, update, watch } from "../state.js";
import { reveal } from "../viewer/camera.js";
import { moveBranch } from "../work/corrections.js";
import { choose } from "../work/edits.js";
import { chosenVessel, spacingOf } from "../work/vessels.js";

const BADGES = { ok: "", weak: "weak", waiting: "…", failed: "failed" };

const body = find("#table tbody", HTMLTableSectionElement);

export function startTable() {
  watch(["vessels", "chosen"], fill);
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
  body.replaceChildren(...listed.map(rowOf));
  rowFor(focused)?.querySelector("button")?.focus({ preventScroll: true });
  find("#table-frame", HTMLElement).hidden = listed.length === 0;
  find("#no-vessels", HTMLElement).hidden = listed.length > 0;
  for (const unit of document.querySelectorAll("#table .unit")) unit.textContent = spacingOf() ? "mm" : "px";
}

/** @param {Vessel} vessel */
function rowOf(vessel) {
  const { key, measurements: it, status } = vessel;
  const unit = spacingOf() ? " px" : "";
  const sizes = spacingOf(vessel)
    ? [it.length_mm?.toFixed(2), it.mean_width_mm?.toFixed(3)]
    : [it.length_px?.toFixed(0), it.mean_width_px?.toFixed(1)].map((size) => size && size + unit);
  const cells = [...sizes, it.arc_chord_ratio?.toFixed(3), it.mean_abs_curvature?.toFixed(4)];
  const badge = BADGES[status] && html("span", { class: "badge" }, BADGES[status]);
  const percent = vessel.confidence === undefined ? "" : ` ${Math.round(100 * vessel.confidence)}%`;
  const kind = vessel.kind ? html("small", { class: "kind" }, `${vessel.kind}${percent}`) : "";
  const name = html("button", {}, swatch(vessel.colour), html("bdi", {}, vessel.name), badge);
  const row = html(
    "tr",
    {
      class: `${status} ${vessel.tree ? "segment" : ""}`,
      "data-key": key,
      "aria-current": String(key === state.chosen),
    },
    html("th", { scope: "row", title: vessel.reason }, name, kind),
    ...cells.map((cell) => html("td", {}, cell ?? "–")),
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
