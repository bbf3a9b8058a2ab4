// Ties the journal to the page: it shows the open image's tracing, and keeps the service and the page up to date.

import { Journal } from "../journal/journal.js";
import { isDue } from "../journal/steps.js";
import { NOTHING } from "../journal/tracing.js";
import { notify, report, withdraw } from "../notices.js";
import { ServiceError, hasStatus } from "../service/error.js";
import { noteTrouble, send } from "../service/http.js";
import { state, update, watch } from "../state.js";
import { shelf } from "../storage.js";

/** How often the page asks what others have done, and tries again what did not get through. */
const POLL_MS = 2000;

export const journal = new Journal(shelf, send, publish);

/** By image, how many syncs are under way. @type {Map<string, number>} */
const underWay = new Map();
/** When a busy service has asked to be left alone until. */
let quietUntil = 0;
let isPreparing = false;

export function startSyncing() {
  watch(["image"], () => {
    journal.release(state.image?.id);
    withdraw("sync");
    publish();
    poll();
  });
  setInterval(poll, POLL_MS);
  document.addEventListener("visibilitychange", poll);
  // Another tab has changed the steps.
  addEventListener("storage", publish);
  addEventListener("beforeunload", (event) => journal.unsaved().some(isDue) && event.preventDefault());
}

/** Says so if the user may not. */
export function mayEdit() {
  if (state.role === "viewer") notify("role", "news", "As a viewer you can look, but not trace or change anything.");
  return state.role !== "viewer";
}

/**
 * Makes one step on the open image, and gives its id.
 * @param {Edit[]} edits
 */
export function correct(edits) {
  const { image } = state;
  update({ tool: null });
  if (!image || !mayEdit()) return undefined;
  const id = journal.make(image.id, edits);
  sync(image.id);
  return id;
}

/** @param {string} image */
export async function sync(image) {
  underWay.set(image, (underWay.get(image) ?? 0) + 1);
  try {
    await journal.sync(image);
    noteTrouble(journal, null);
    if (image === state.image?.id) prepare(image);
  } catch (error) {
    const passing = error instanceof ServiceError && error.isPassing ? error : null;
    noteTrouble(journal, passing);
    if (passing) quietUntil = Date.now() + 1000 * passing.retryAfter;
    else if (!hasStatus(error, 404)) report("sync", "Your work is kept here, but is not saved", error);
    else if (image === state.image?.id) report("sync", "This image cannot be worked on", error);
  } finally {
    underWay.set(image, (underWay.get(image) ?? 1) - 1);
  }
}

function poll() {
  if (Date.now() < quietUntil) return;
  const images = journal.waiting();
  if (state.image && (!document.hidden || state.stored === undefined)) images.add(state.image.id);
  if (images.size === 0) noteTrouble(journal, null);
  for (const image of images) if (!underWay.get(image)) sync(image);
}

/** @param {string} image */
async function prepare(image) {
  if (isPreparing) return;
  isPreparing = true;
  // The next sync tells what is wrong, and this is then tried again.
  await journal.prepare(image).catch(() => {});
  isPreparing = false;
}

function publish() {
  const [id, unsaved] = [state.image?.id, journal.unsaved()];
  if (!id) return update({ unsaved, stored: undefined, tracing: NOTHING });
  const [stored, { past, future }] = [journal.stored(id), journal.history(id)];
  if (stored !== undefined && stored !== state.stored) noteInList(id, stored?.answer);
  const history = { canUndo: past.length > 0, canRedo: future.length > 0 };
  update({ unsaved, stored, tracing: journal.shown(id), aliases: journal.aliases(id), ...history });
}

/** The steps on the open image that are on their way to the service. */
export function dueSteps() {
  return state.unsaved.filter((step) => step.image === state.image?.id && isDue(step));
}

/**
 * @param {string} id an image's
 * @param {Answer | undefined} answer its tracing
 */
export function noteInList(id, answer) {
  const tracing = answer && {
    revision: answer.revision ?? 1,
    corrected: Boolean(answer.corrected),
    verified: answer.verified,
    eyes: answer.eyes ?? [],
    warnings: answer.warnings ?? [],
  };
  update({ images: state.images.map((image) => (image.id === id ? { ...image, tracing } : image)) });
}
