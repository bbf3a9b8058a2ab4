// The chosen track under each of the paper's models. These lines are for looking at, and are not stored.

import { report, withdraw } from "../notices.js";
import { getTrack } from "../service/api.js";
import { state, update, watch } from "../state.js";
import { chosenVessel } from "./vessels.js";

export const MODELS = ["left-invariant", "data-driven", "mixed"];

let underWay = new AbortController();
let lastAsked = "";

export function startModels() {
  watch(["image", "vessels", "chosen", "comparing", "options"], async () => {
    const { image, comparing, options, tracing } = state;
    const track = comparing ? chosenVessel()?.track : undefined;
    const asked = JSON.stringify([image?.id, track?.points, options]);
    if (asked === lastAsked) return;
    underWay.abort();
    [underWay, lastAsked] = [new AbortController(), asked];
    const { signal } = underWay;
    withdraw("models");
    update({ compared: [] });
    if (!image || !track) return;
    try {
      for (const kind of MODELS) {
        const settings = { model: { ...options.model, kind }, cost: track.cost };
        const line = await getTrack(image.id, track.points, { ...tracing.parameters, ...settings }, signal);
        signal.throwIfAborted();
        update({ compared: [...state.compared, line] });
      }
    } catch (error) {
      report("models", "The models could not be compared", error);
    }
  });
}
