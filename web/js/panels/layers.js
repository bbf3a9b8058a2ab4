// The switches for what the viewer shows.

import { find } from "../dom.js";
import { hasTrees } from "../journal/tracing.js";
import { state, update, watch } from "../state.js";

const form = find("#layers", HTMLFormElement);

export function startLayers() {
  form.addEventListener("change", ({ target }) => {
    if (!(target instanceof HTMLInputElement)) return;
    update({ layers: { ...state.layers, [target.name]: target.type === "radio" ? target.value : target.checked } });
  });
  watch(["layers", "tracing"], () => {
    /** @type {Record<string, string | boolean>} */
    const layers = state.layers;
    for (const input of form.querySelectorAll("input"))
      input.checked = [true, input.value].includes(layers[input.name]);
    const legend = find("#junction-legend", HTMLElement);
    legend.hidden = !layers.junctions;
    legend.textContent = hasTrees(state.tracing)
      ? "Dots are bifurcations, diamonds are crossings, and the ring is the disc."
      : "Junctions appear once the whole eye is traced.";
  });
}
