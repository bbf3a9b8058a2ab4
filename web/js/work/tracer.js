// Sees to it that every track has an answer. Edits only change points; the lines follow from here, one at a time.

import { messageOf, notify, withdraw } from "../notices.js";
import { getAnswer } from "../service/api.js";
import { trackQuery } from "../service/queries.js";
import { state, update, watch } from "../state.js";

export const MODELS = ["left-invariant", "data-driven", "mixed"];
/** Answers that no track needs now, kept so that undo is instant. */
const SPARE_ANSWERS = 100;

/** @type {{key: string, controller: AbortController} | null} */
let underWay = null;

export function startTracer() {
  watch(["image", "work", "outcomes", "comparing", "chosen"], advance);
}

/** @param {Track} track */
export function keyOf(track) {
  return `track-${track.id}`;
}

export function chosenTrack() {
  return state.work.tracks.find((track) => keyOf(track) === state.chosen);
}

/**
 * @param {Track} track
 * @param {string} [model] in place of the one in the settings
 * @returns {Outcome | undefined} nothing while it is awaited
 */
export function outcomeOf(track, model) {
  return state.image ? state.outcomes.get(JSON.stringify(queryOf(state.image, track, model))) : undefined;
}

/**
 * @param {StoredImage} image
 * @param {Track} track
 * @param {string} [model]
 */
function queryOf(image, track, model) {
  const { options } = state.work;
  return trackQuery(image, track.points, model ? { ...options, model: { ...options.model, kind: model } } : options);
}

/** By key, the most urgent first. */
function wantedQueries() {
  const { image, work, comparing } = state;
  const chosen = chosenTrack();
  if (!image) return new Map();
  const queries = [
    ...(chosen ? [chosen, ...work.tracks] : work.tracks).map((track) => queryOf(image, track)),
    ...(chosen && comparing ? MODELS.map((model) => queryOf(image, chosen, model)) : []),
  ];
  return new Map(queries.map((query) => [JSON.stringify(query), query]));
}

async function advance() {
  const wanted = wantedQueries();
  showRefusal([...wanted.keys()].map((key) => state.outcomes.get(key)?.refusal).find(Boolean));
  if (underWay && wanted.has(underWay.key)) return;
  underWay?.controller.abort();
  underWay = null;
  const key = [...wanted.keys()].find((key) => !state.outcomes.has(key));
  if (!key) return;

  const controller = new AbortController();
  underWay = { key, controller };
  /** @type {Outcome} */
  const outcome = await getAnswer(wanted.get(key), controller.signal).then(
    (answer) => ({ answer }),
    (error) => ({ refusal: messageOf(error) }),
  );
  if (controller.signal.aborted) return;
  underWay = null;
  const outcomes = new Map(state.outcomes).set(key, outcome);
  const needed = wantedQueries();
  const spare = [...outcomes.keys()].filter((key) => !needed.has(key));
  for (const oldest of spare.slice(0, -SPARE_ANSWERS)) outcomes.delete(oldest);
  update({ outcomes });
}

/** @type {string | undefined} */
let shownRefusal;

/** @param {string | undefined} refusal */
function showRefusal(refusal) {
  if (refusal === shownRefusal) return;
  shownRefusal = refusal;
  const retry = () => update({ outcomes: new Map([...state.outcomes].filter(([, outcome]) => outcome.answer)) });
  if (refusal) notify("track", "error", `A track was not traced: ${refusal}`, { "Try again": retry });
  else withdraw("track");
}
