// The line that follows the pointer. One preview is in flight at most, and the next asks for the newest position.

import { getTrack } from "../service/api.js";
import { state, update, watch } from "../state.js";
import { settingsOfTracks } from "./edits.js";

/** Aborted when the line that is being drawn ends, which drops its answers. */
let stroke = new AbortController();
let strokeName = "";
let lastAsked = "";
let isInFlight = false;

export function startLiveWire() {
  watch(["image", "options", "draft", "dragged", "pointer"], () => {
    const { image, options, draft, dragged } = state;
    const name = JSON.stringify([image?.id, options, draft[0], dragged?.id]);
    if (name !== strokeName) {
      stroke.abort();
      [stroke, strokeName, lastAsked] = [new AbortController(), name, ""];
      update({ wire: null });
    }
    preview();
  });
}

async function preview() {
  const { image, tracing, draft, dragged, pointer } = state;
  const points =
    dragged?.points ?? (draft.length > 0 && pointer && state.tool !== "ruler" ? [...draft, pointer] : null);
  if (isInFlight || !image || !points || String(points) === lastAsked) return;
  const { signal } = stroke;
  [isInFlight, lastAsked] = [true, String(points)];
  const { model, cost } = dragged ?? (state.tool === "vessel" ? tracing.parameters : settingsOfTracks());
  // With `resume` the service keeps its front from the seed, so a nearby tip is all but free.
  const options = { ...tracing.parameters, model, cost, resume: true };
  // A refusal is shown when the track is fixed, not at every move.
  const wire = await getTrack(image.id, points, options, signal).catch(() => null);
  isInFlight = false;
  if (!signal.aborted) update({ wire });
  preview();
}
