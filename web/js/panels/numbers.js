// The numbers of each eye, and the warnings of all that is traced.

import { find, html } from "../dom.js";
import { state, watch } from "../state.js";
import { entriesOf, groupsOf, isHeadline } from "../work/quantities.js";
import { outcomeOf } from "../work/tracer.js";

export function startNumbers() {
  const more = find("#show-more", HTMLButtonElement);
  more.addEventListener("click", () => (more.ariaExpanded = String(more.ariaExpanded !== "true")));
  watch(["eye", "quantities"], () => {
    const made = state.eye?.provenance;
    find("#made-by", HTMLElement).textContent = made ? `Version ${made.version}, method ${made.method}.` : "";
    const eyes = state.eye?.eyes ?? [];
    const whole = state.eye?.measurements;
    find("#eyes", HTMLElement).replaceChildren(...(whole ? sheetOfPicture(whole) : eyes.flatMap(sheetOf)));
    find("#numbers", HTMLElement).hidden = eyes.length === 0 && !whole;
    find("#kinds-legend", HTMLElement).hidden = eyes.length === 0;
  });
  watch(["eye", "work", "outcomes"], () => {
    const answers = [state.eye, ...state.work.tracks.map((track) => outcomeOf(track)?.answer)];
    // Nearly every tracing has a place with no width. The plot of each line says where.
    const warnings = answers
      .flatMap((answer) => answer?.warnings ?? [])
      .filter(({ code }) => code !== "unknown-widths");
    const sentences = new Set(
      warnings.map(({ eye, detail }) => (eye === undefined ? detail : `Eye ${eye}: ${detail}`)),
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
    html("dl", { class: "numbers" }, ...entriesOf(groups.filter(isFirst), measurements)),
    html(
      "dl",
      { class: "numbers more" },
      ...entriesOf(
        groups.filter((it) => !isFirst(it)),
        measurements,
      ),
    ),
  ];
}

/**
 * @param {Eye} eye
 * @param {number} index
 * @param {Eye[]} eyes
 */
function sheetOf({ side, quality, measurements, micrometres_from: ruler }, index, eyes) {
  const source = ruler === "disc-diameter" ? " Micrometres assume a disc 1800 µm across." : "";
  /** @type {(groups: Quantity[][]) => HTMLElement[]} */
  const entries = (groups) => entriesOf(groups, measurements, ({ unit }) => (unit === "µm" ? source : ""));
  const name = `${side ? `${side} eye` : "Eye"}${eyes.length > 1 ? ` (${index})` : ""}`;
  const reasons = quality.reasons.join(", ").replaceAll("-", " ");
  const grade = html("span", { class: quality.grade }, `${quality.grade} quality${reasons && `: ${reasons}`}`);
  const first = html("dl", { class: "numbers" }, ...entries(groupsOf("eye").filter(isHeadline)));
  const rest = html("dl", { class: "numbers more" }, ...entries(groupsOf("eye").filter((it) => !isHeadline(it))));
  return [html("h2", {}, name, grade), first, rest];
}
