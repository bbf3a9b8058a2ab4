// What the page of version 0.1.0 left in this browser: tracks that it never saved, and edits that were on their way.
// It kept them under nobody's name.

import { lineageOf, requestsBy, revisionOf } from "../journal/requests.js";
import { stopsOf } from "../journal/tracing.js";
import { notify, withdraw } from "../notices.js";
import { send } from "../service/http.js";
import { currentCredentials } from "../service/credentials.js";
import { state, watch } from "../state.js";
import { keep, namesFrom, recall, shelf } from "../storage.js";
import { journal, sync } from "./syncing.js";

/**
 * A batch has `edits`, or goes `back` to the state after another.
 * @typedef {{key: string, edits: Edit[], back?: string}} Batch
 * @typedef {{image: string, tag: string, batches: Batch[], revisions: Record<string, number>}} Outbox
 */

export function startInherited() {
  watch(["image"], offerTracks);
  // What fails here stays where it is, until the page is next opened.
  for (const name of namesFrom("localStorage", "edits:")) adoptEdits(name).catch(() => {});
}

/**
 * An image that this key has only just stored was not theirs when the tracks were clicked.
 * @param {string} id an image's
 */
export function disown(id) {
  if (currentCredentials() && recall("localStorage", `work:${id}`)) shelf.put(`disowned:${id}`, true);
}

function offerTracks() {
  withdraw("inherited");
  const id = state.image?.id;
  const kept = id && !shelf.get(`disowned:${id}`) && recall("localStorage", `work:${id}`);
  if (!id || !Array.isArray(kept?.work?.tracks)) return;
  /** @type {{tracks: {id: number, points: Point[]}[], options?: Options, eye?: string}} */
  const { tracks, options = {}, eye } = kept.work;
  const hasEye = Boolean(eye ?? kept.running) && !state.image?.tracing;
  const parts = [
    tracks.length > 0 && (tracks.length === 1 ? "a track" : `${tracks.length} tracks`),
    hasEye && "a whole eye",
  ];
  if (!parts.some(Boolean)) return;
  const discard = () => keep("localStorage", `work:${id}`, null);
  const save = () => {
    const { model = {}, cost = {} } = options;
    if (hasEye) journal.make(id, [{ op: "retrace", options }]);
    for (const track of tracks) {
      journal.make(id, [{ op: "add-track", ...stopsOf(track.points), name: `Track ${track.id}`, model, cost }]);
    }
    discard();
    sync(id);
  };
  const text = `This browser holds ${parts.filter(Boolean).join(" and ")} from an earlier version, not saved yet.`;
  notify("inherited", "warning", text, { Save: save, Discard: discard });
}

/**
 * Only its own tenant has a tracing of that lineage.
 * @param {string} name
 */
async function adoptEdits(name) {
  /** @type {Outbox} */
  const { image, tag, batches, revisions } = recall("localStorage", name);
  const seen = await requestsBy(send).revision(image, revisionOf(tag.replace(/^W\//, "")));
  if (lineageOf(seen.tag) !== lineageOf(tag.replace(/^W\//, "")) || !recall("localStorage", name)) return;
  for (const { key, edits } of withoutUndone(batches, revisions)) {
    // The first may have arrived.
    const sent = key === batches[0].key ? { tag: seen.tag, key, edits, at: Date.now() } : undefined;
    journal.make(image, edits, { seen, sent });
  }
  keep("localStorage", name, null);
  sync(image);
}

/**
 * The batches that are left when each undo and redo among them has done its work.
 * @param {Batch[]} batches
 * @param {Record<string, number>} revisions those that earlier batches made
 */
function withoutUndone(batches, revisions) {
  /** @type {Map<string, Batch[]>} */
  const after = new Map();
  /** @type {Batch[]} */
  let kept = [];
  for (const batch of batches) {
    const { key, back } = batch;
    if (back === undefined) kept = [...kept, batch];
    else kept = after.get(back) ?? [{ key, edits: [{ op: "revert", revision: revisions[back] }] }];
    after.set(key, kept);
  }
  return kept;
}
