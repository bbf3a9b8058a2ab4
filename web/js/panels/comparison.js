// The chosen track under each of the paper's models, side by side.

import { find, html, swatch } from "../dom.js";
import { state, update, watch } from "../state.js";
import { MODEL_COLOURS } from "../viewer/lines.js";
import { MODELS } from "../work/models.js";
import { chosenVessel } from "../work/vessels.js";

export function startComparison() {
  const box = find("#compare", HTMLInputElement);
  const table = find("#comparison", HTMLTableElement);
  box.addEventListener("change", () => {
    update({ comparing: box.checked });
    requestAnimationFrame(() => table.scrollIntoView({ block: "nearest" }));
  });
  watch(["comparing", "vessels", "chosen", "compared"], () => {
    box.checked = state.comparing;
    table.hidden = !state.comparing;
    const advice = html("tr", {}, html("th", { colspan: 4, class: "quiet" }, "Trace or choose a track."));
    table.tBodies[0].replaceChildren(...(chosenVessel()?.track ? MODELS.map(rowOf) : [advice]));
  });
}

/**
 * @param {string} model
 * @param {number} index
 */
function rowOf(model, index) {
  const line = state.compared.at(index);
  const { measurements, support, distance } = line?.properties ?? {};
  const share = support === undefined ? undefined : `${Math.round(100 * support)}%`;
  const cells = [measurements?.length_px?.toFixed(1), share, distance?.toPrecision(3)];
  const name = html("th", { scope: "row" }, swatch(MODEL_COLOURS[index]), model);
  return html("tr", {}, name, ...cells.map((cell) => html("td", {}, cell ?? (line ? "–" : "…"))));
}
