// The numbers of each eye, and the warnings of all that is traced.

import { find, html } from "../dom.js";
import { state, watch } from "../state.js";
import { outcomeOf } from "../work/tracer.js";

export function startNumbers() {
  watch(["eye"], () => {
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
function sheetOf({ side, quality, measurements: it, micrometres_from: ruler }, index, eyes) {
  /** @type {(value: number | undefined, decimals: number, unit?: string) => string} */
  const shown = (value, decimals, unit = "") => (value === undefined ? "–" : `${value.toFixed(decimals)}${unit}`);
  const source = ruler === "disc-diameter" ? " Micrometres assume a disc 1800 µm across." : "";
  const rows = [
    ["AVR", shown(it.avr, 3), "CRAE over CRVE."],
    ["Density", shown(it.vessel_density && 100 * it.vessel_density, 1, "%"), "The share of the field that is vessel."],
    ["CRAE", shown(it.crae_um, 0, " µm"), `The central retinal artery equivalent.${source}`],
    ["CRVE", shown(it.crve_um, 0, " µm"), `The central retinal vein equivalent.${source}`],
    ["Artery tortuosity", shown(it.artery_tortuosity, 3), "Arc over chord."],
    ["Vein tortuosity", shown(it.vein_tortuosity, 3), "Arc over chord."],
    ["Fractal dimension", shown(it.fractal_dimension, 3), "Of the centrelines."],
  ];
  const name = `${side ? `${side} eye` : "Eye"}${eyes.length > 1 ? ` (${index})` : ""}`;
  const reasons = quality.reasons.join(", ").replaceAll("-", " ");
  const grade = html("span", { class: quality.grade }, `${quality.grade} quality${reasons && `: ${reasons}`}`);
  const entries = rows.map(([term, value, title]) =>
    html("div", { title }, html("dt", {}, term), html("dd", {}, value)),
  );
  return [html("h2", {}, name, grade), html("dl", {}, ...entries)];
}
