// Edits on their way to the service. Each stays in the browser's storage until it is acknowledged, whichever image is
// open by then, and is sent again after a reload.

import { notify, report, withdraw } from "../notices.js";
import * as api from "../service/api.js";
import { ServiceError } from "../service/http.js";
import { state, update, watch } from "../state.js";
import { keep, namesFrom, recall } from "../storage.js";
import { withoutUndone } from "./preview.js";

/** The keys of the outboxes that are being sent. @type {Set<string>} */
const sending = new Set();
/** The keys of those that wait for the grader's word. @type {Set<string>} */
const held = new Set();

export function startOutboxes() {
  const saved = namesFrom("edits:").map((name) => recall("localStorage", name));
  update({ outboxes: saved.filter((box) => Array.isArray(box?.batches)) });
  watch(["outboxes"], () => state.outboxes.forEach(({ key }) => sendAll(key)));
  addEventListener("beforeunload", (event) => state.outboxes.some(hasEdits) && event.preventDefault());
}

/** The outbox of the open image. */
export function openOutbox() {
  return state.outboxes.find((box) => box.image === state.image?.id);
}

/** @param {Outbox | undefined} box */
export function hasEdits(box) {
  return Boolean(box?.batches.length);
}

/** Whether the open image's edits wait for the grader's word. */
export function isHeld() {
  return held.has(openOutbox()?.key ?? "");
}

/** Asks again what to do with the open image's edits that are held. */
export function resume() {
  held.delete(openOutbox()?.key ?? "");
  update({ outboxes: [...state.outboxes] });
}

/**
 * Shows a tracing that has come from the service. Undo goes back no further, so that it takes nothing from others.
 * @param {Edition | null} stored
 */
export function showTracing(stored) {
  const { image, work, past, future } = state;
  const others = state.outboxes.filter(hasEdits);
  const isWaiting = others.some((box) => box.image === image?.id);
  const own = image &&
    stored &&
    !isWaiting && { ...startOf(stored), key: `edits:${newKey()}`, image: image.id, batches: [] };
  const isPlain = [work, ...past, ...future].every(({ batch }) => !batch);
  const history = isPlain ? {} : { work: { ...work, batch: "" }, past: [], future: [] };
  update({ stored, outboxes: own ? [...others, own] : others, ...history });
  if (image) noteInList(image.id, stored?.answer);
}

/**
 * Queues a step on the open tracing, and gives its key.
 * @param {Omit<Batch, "key">} step
 */
export function post(step) {
  const [box, key] = [openOutbox(), newKey()];
  if (box) change(box.key, { batches: [...box.batches, { ...step, key }] });
  return key;
}

/** @param {string} id an image's */
export function dropEdits(id) {
  for (const box of state.outboxes.filter(({ image }) => image === id)) {
    withdraw(box.key);
    held.delete(box.key);
    change(box.key, { batches: [] });
  }
}

/**
 * @param {string} id an image's
 * @param {Answer | undefined} answer its tracing
 */
export function noteInList(id, answer) {
  const tracing = answer && {
    revision: answer.revision ?? 1,
    corrected: Boolean(answer.corrected),
    eyes: answer.eyes ?? [],
  };
  update({ images: state.images.map((image) => (image.id === id ? { ...image, tracing } : image)) });
}

function newKey() {
  return crypto.getRandomValues(new Uint32Array(3)).join("-");
}

/** @param {Edition} edition */
function startOf({ tag, answer }) {
  return { tag, revisions: { "": answer.revision ?? 1 } };
}

/** @param {string} key */
function boxOf(key) {
  return state.outboxes.find((box) => box.key === key);
}

/**
 * @param {string} key
 * @param {Partial<Outbox>} changes
 */
function change(key, changes) {
  update({ outboxes: state.outboxes.map((box) => (box.key === key ? { ...box, ...changes } : box)) });
  const box = boxOf(key);
  if (!keep("localStorage", key, hasEdits(box) ? box : null) && hasEdits(box)) {
    notify("saving", "warning", "This browser is not storing your work, so a reload would lose what is not saved yet.");
  }
}

/** @param {string} key */
async function sendAll(key) {
  if (sending.has(key) || held.has(key)) return;
  sending.add(key);
  for (let box; (box = boxOf(key)) && hasEdits(box) && !held.has(key);) await sendFirst(box);
  sending.delete(key);
}

/** @param {Outbox} box */
async function sendFirst({ key, image, tag, batches: [batch], revisions }) {
  /** @type {Edit[]} */
  const edits = batch.back === undefined ? batch.edits : [{ op: "revert", revision: revisions[batch.back] }];
  /** @type {(tag: string, revision: number) => void} */
  const settle = (tag, revision) => {
    const batches = boxOf(key)?.batches.filter((other) => other.key !== batch.key);
    change(key, { tag, batches, revisions: { ...revisions, [batch.key]: revision } });
  };
  try {
    const stored = await api.editTracing(image, tag, batch.key, edits);
    settle(stored.tag, stored.answer.revision ?? 1);
    if (image === state.image?.id) update({ stored });
    noteInList(image, stored.answer);
  } catch (error) {
    const status = error instanceof ServiceError ? error.status : 0;
    if (status === 422 || status === 413) {
      settle(tag, Math.max(...Object.values(revisions)));
      return report("edit", "That correction was refused", error);
    }
    held.add(key);
    if (status === 412 || status === 404) await askAboutConflict(key, image);
    else report(key, "Your corrections are kept here, but were not saved", error, () => release(key, {}));
    change(key, {});
  }
}

/**
 * @param {string} key
 * @param {Partial<Outbox>} changes
 */
function release(key, changes) {
  held.delete(key);
  change(key, changes);
}

/**
 * Shows what someone else has made of the tracing, and lets the grader put their own edits on top or drop them.
 * @param {string} key
 * @param {string} id an image's
 */
async function askAboutConflict(key, id) {
  const theirs = await api.getTracing(id).catch(() => null);
  const name = state.images.find((image) => image.id === id)?.name ?? "this image";
  if (id === state.image?.id) showTracing(theirs);
  /** @type {(batches: Batch[]) => void} */
  const goOn = (batches) => {
    // Undo could otherwise go back to a batch that is dropped here.
    if (id === state.image?.id) showTracing(theirs);
    release(key, { ...(theirs && startOf(theirs)), batches });
  };
  const drop = { "Drop mine": () => goOn([]) };
  if (!theirs) {
    const choices = { "Try again": () => release(key, {}), ...drop };
    return notify(key, "error", `The tracing of ${name} is gone, so your corrections were not saved.`, choices);
  }
  const text = `Someone else has changed the tracing of ${name}. Your corrections are kept here, but are not saved yet.`;
  notify(key, "error", text, { "Add mine to theirs": () => goOn(withoutUndone(boxOf(key)?.batches ?? [])), ...drop });
}
