// The numbers of each eye, and the warnings of all that is traced.

import { find, html } from "../dom.js";
import { inPlainWords } from "../service/error.js";
import { state, watch } from "../state.js";
import { entriesOf, groupsOf, isHeadline } from "../work/quantities.js";
import { correct } from "../work/syncing.js";

/** Nearly every tracing has a place with no width, and the plot of each line says where. Tracks alone are no fault. */
const UNSAID = ["unknown-widths", "only-tracks"];

export function startNumbers() {
  const more = find("#show-more", HTMLButtonElement);
  more.addEventListener("click", () => (more.ariaExpanded = String(more.ariaExpanded !== "true")));
  watch(["tracing", "quantities"], () => {
    const { provenance: made, eyes = [], measurements: whole } = state.tracing;
    const focused = document.activeElement?.closest("#eyes select")?.id;
    find("#made-by", HTMLElement).textContent = made ? `Version ${made.version}, method ${made.method}.` : "";
    find("#eyes", HTMLElement).replaceChildren(...(whole ? sheetOfPicture(whole) : eyes.flatMap(sheetOf)));
    find("#numbers", HTMLElement).hidden = eyes.length === 0 && !whole;
    find("#kinds-legend", HTMLElement).hidden = eyes.length === 0;
    if (focused) document.getElementById(focused)?.focus();
  });
  watch(["tracing"], () => {
    const warnings = (state.tracing.warnings ?? []).filter(({ code }) => !UNSAID.includes(code));
    const sentences = new Set(
      warnings.map(({ eye, detail }) => (eye === undefined ? "" : `Eye ${eye}: `) + inPlainWords(detail)),
    );
    const list = find("#warnings", HTMLUListElement);
    list.replaceChildren(...[...sentences].map((sentence) => html("li", {}, sentence)));
    list.hidden = sentences.size === 0;
  });
}

/**
 * Of a picture that is no retina: the numbers that it has, with its greatest width among the first.
 * @param {Measurements} measurements
 */
function sheetOfPicture(measurements) {
  const groups = [...groupsOf("line"), ...groupsOf("picture")].filter(([{ name }]) => name in measurements);
  /** @type {(group: Quantity[]) => boolean} */
  const isFirst = (group) => isHeadline(group) || group[0].name === "max_width_px";
  return [
    html("h2", {}, "Whole picture"),
    html("dl", { class: "numbers" }, ...entriesOf(groups.filter(isFirst), { measurements })),
    html(
      "dl",
      { class: "numbers more" },
      ...entriesOf(
        groups.filter((it) => !isFirst(it)),
        { measurements },
      ),
    ),
  ];
}

/**
 * @param {Eye} eye
 * @param {number} index
 * @param {Eye[]} eyes
 */
function sheetOf(eye, index, eyes) {
  const source = eye.micrometres_from === "disc-diameter" ? " Micrometres assume a disc 1800 µm across." : "";
  /** @type {(groups: Quantity[][]) => HTMLElement[]} */
  const entries = (groups) => entriesOf(groups, eye, ({ unit }) => (unit === "µm" ? source : ""));
  const reasons = eye.quality.reasons.join(", ").replaceAll("-", " ");
  const grade = html("span", { class: eye.quality.grade }, `${eye.quality.grade} quality${reasons && `: ${reasons}`}`);
  const places = Object.entries({ Disc: eye.disc, Fovea: eye.fovea }).map(([name, at]) =>
    html("span", { class: "quiet" }, `${name} ${at ? `at ${Math.round(at.x)}, ${Math.round(at.y)}` : "not found"}`),
  );
  return [
    html("h2", {}, eyes.length > 1 ? `Eye ${index}` : "Eye", grade),
    html("div", { class: "landmarks" }, sideOf(eye, index), ...places),
    html("dl", { class: "numbers" }, ...entries(groupsOf("eye").filter(isHeadline))),
    html("dl", { class: "numbers more" }, ...entries(groupsOf("eye").filter((it) => !isHeadline(it)))),
  ];
}

/**
 * @param {Eye} eye
 * @param {number} index
 */
function sideOf({ side }, index) {
  const sides = Object.entries({ ...(!side && { "": "Side unknown" }), left: "Left eye", right: "Right eye" });
  const options = sides.map(([value, label]) => new Option(label, value, false, value === side));
  const select = html("select", { id: `side-${index}`, "aria-label": "Side" }, ...options);
  select.disabled = state.role === "viewer";
  select.addEventListener("change", () => {
    const side = select.value === "left" ? "left" : "right";
    // The keys work again.
    select.blur();
    correct([{ op: "set-side", side, eye: index }]);
  });
  return select;
}
