// The line that follows the pointer. One preview is in flight at most, and the next asks for the newest position.

import { getAnswer } from "../service/api.js";
import { trackQuery } from "../service/queries.js";
import { state, update, watch } from "../state.js";
import { isAdding } from "./edits.js";

/** Aborted when the line that is being drawn ends, which drops its answers. */
let stroke = new AbortController();
let strokeName = "";
let lastAsked = "";
let isInFlight = false;

export function startLiveWire() {
  watch(["image", "work", "draft", "dragged", "pointer"], () => {
    const { image, work, draft, dragged } = state;
    const name = JSON.stringify([image?.id, work.options, draft[0], dragged?.id]);
    if (name !== strokeName) {
      stroke.abort();
      [stroke, strokeName, lastAsked] = [new AbortController(), name, ""];
      update({ wire: null });
    }
    preview();
  });
}

async function preview() {
  const { image, work, draft, dragged, pointer } = state;
  const points =
    dragged?.points ?? (draft.length > 0 && pointer && state.tool !== "ruler" ? [...draft, pointer] : null);
  if (isInFlight || !image || !points || String(points) === lastAsked) return;
  const { signal } = stroke;
  [isInFlight, lastAsked] = [true, String(points)];
  // With `resume` the service keeps its front from the seed, so a nearby tip is all but free.
  const query = trackQuery(image, points, {
    ...(!dragged && isAdding() ? state.eye?.parameters : work.options),
    resume: true,
  });
  // A refusal is shown when the track is fixed, not at every move.
  const answer = await getAnswer(query, signal).catch(() => null);
  isInFlight = false;
  if (!signal.aborted) update({ wire: answer?.features[0] ?? null });
  preview();
}
