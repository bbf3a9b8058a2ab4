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
    find("#eyes", HTMLElement).replaceChildren(...eyes.flatMap(sheetOf));
    find("#numbers", HTMLElement).hidden = eyes.length === 0;
  });
  watch(["eye", "work", "outcomes"], () => {
    const answers = [state.eye, ...state.work.tracks.map((track) => outcomeOf(track)?.answer)];
    const warnings = answers.flatMap((answer) => answer?.warnings ?? []);
    const sentences = new Set(
      warnings.map(({ eye, detail }) => (eye === undefined ? detail : `Eye ${eye}: ${detail}`)),
    );
    const list = find("#warnings", HTMLUListElement);
    list.replaceChildren(...[...sentences].map((sentence) => html("li", {}, sentence)));
    list.hidden = sentences.size === 0;
  });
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
