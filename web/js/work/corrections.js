// What a grader can do to the tracing. Each function is one step of the history.

import { ask, find } from "../dom.js";
import { notify, report, withdraw } from "../notices.js";
import * as api from "../service/api.js";
import { state, update } from "../state.js";
import { commit } from "./history.js";
import { post, showTracing } from "./outbox.js";
import { eyeNear } from "./preview.js";
import { chosenVessel } from "./vessels.js";

/** A disc's radius as a share of the picture's shorter side, until it is sized. */
const USUAL_DISC = 1 / 14;

/**
 * @param {Edit[]} edits
 * @param {Partial<Work>} [changes] what else belongs to the same step
 */
export function correct(edits, changes) {
  withdraw("edit");
  update({ tool: null });
  if (state.stored) commit({ ...changes, batch: post({ edits }) });
  else notify("edit", "news", "Trace the whole eye first: only a stored tracing can be corrected.");
}

/** The chosen tree, or the tree of the chosen segment. */
export function chosenTree() {
  const vessel = chosenVessel();
  return vessel?.part && state.vessels.find(({ key }) => key === (vessel.tree ?? vessel.key));
}

/** @param {boolean} isWhole flips the whole tree of a chosen segment */
export function flipKind(isWhole) {
  const vessel = chosenVessel();
  const part = (isWhole ? chosenTree() : vessel)?.part;
  if (part && vessel?.kind) correct([{ op: "set-kind", ...part, kind: vessel.kind === "artery" ? "vein" : "artery" }]);
}

/**
 * @param {Point[]} points the seed, the waypoints, the tip
 * @returns {Edit}
 */
export function addition(points) {
  return { op: "add", seed: points[0], via: points.slice(1, -1), tip: points[points.length - 1] };
}

/**
 * Moves the chosen branch or tree. It takes its new parent's kind.
 * @param {Vessel | null} parent a segment; null makes it a tree of its own
 */
export function moveBranch(parent) {
  const { segment } = chosenVessel()?.features[0].properties ?? {};
  if (segment === undefined) return;
  const branch = new Set([segment]);
  for (const { properties: it } of state.eye?.features ?? []) {
    if (it.segment !== undefined && branch.has(it.parent ?? -1)) branch.add(it.segment);
  }
  const kind = parent?.kind;
  /** @type {Edit[]} */
  const kinds = kind && kind !== "unknown" ? [...branch].map((segment) => ({ op: "set-kind", segment, kind })) : [];
  const isSameKind = chosenVessel()?.kind === kind;
  correct([{ op: "set-parent", segment, parent: parent?.part?.segment ?? null }, ...(isSameKind ? [] : kinds)]);
  update({ chosen: `segment-${segment}` });
}

/** @param {Point} centre */
export function placeDisc([x, y]) {
  const { eye, image } = state;
  const usual = Math.max(1, USUAL_DISC * Math.min(image?.width ?? 0, image?.height ?? 0));
  correct([{ op: "set-disc", x, y, radius: eyeNear(eye?.eyes ?? [], { x, y })?.disc?.radius ?? usual }]);
}

/**
 * After the second end, asks how far apart they are.
 * @param {Point} point
 */
export async function placeRulerEnd(point) {
  const [from] = state.draft;
  update({ draft: [...state.draft, point] });
  if (!from) return;
  const isGiven = await ask("#ruler-dialog");
  const length = Number(find("#ruler-length", HTMLInputElement).value.replace(",", "."));
  // A catheter's French size is three times its diameter in millimetres.
  const millimetres = find("#ruler-unit", HTMLSelectElement).value === "french" ? length / 3 : length;
  update({ draft: [], tool: null });
  if (isGiven) correct([{ op: "calibrate", from, to: point, millimetres }]);
}

/** @param {Tool} tool a second time puts it down */
export function takeTool(tool) {
  const isUsable = { vessel: true, ruler: true, parent: chosenVessel()?.part, disc: state.eye?.eyes?.length }[tool];
  if (state.stored && isUsable) update({ tool: state.tool === tool ? null : tool, draft: [] });
}

/** Moves the tracks from this browser into the tracing, which starts empty if there is none. */
export async function saveTracks() {
  const { image, work } = state;
  if (!image || work.tracks.length === 0) return;
  try {
    const stored = state.stored ?? (await api.startTracing(image.id, { ...work.options, empty: true }));
    if (image !== state.image || work !== state.work) return;
    if (!state.stored) showTracing(stored);
    correct(
      work.tracks.map(({ points }) => addition(points)),
      { tracks: [] },
    );
  } catch (error) {
    report("edit", "The tracks were not saved", error, saveTracks);
  }
}

export async function sendToPacs() {
  const { image, stored } = state;
  if (!image || !stored) return;
  try {
    await api.sendTracing(image.id, stored.tag);
    notify("pacs", "news", "The report is queued for the PACS.");
  } catch (error) {
    report("pacs", "The report was not sent", error);
  }
}

/** The keys of the segments that `nextDoubt` has given. @type {Set<string>} */
const seen = new Set();
/** @type {string | undefined} */
let seenOn;

/** The least certain segment that has not had its turn, those behind the calibres first. */
export function nextDoubt() {
  const used = state.eye?.eyes?.flatMap((eye) => eye.calibre_segments) ?? [];
  /** @type {(vessel: Vessel) => number} */
  const rank = ({ part, confidence, features }) =>
    (confidence ?? features[0].properties.support ?? 1) + (used.includes(part?.segment ?? -1) ? 0 : 2);
  // A kind that a grader gave is certain.
  const doubts = state.vessels
    .filter(({ tree, confidence }) => tree && confidence !== 1)
    .sort((a, b) => rank(a) - rank(b));
  if (seenOn !== state.image?.id || doubts.every(({ key }) => seen.has(key))) seen.clear();
  seenOn = state.image?.id;
  const next = doubts.find(({ key }) => !seen.has(key));
  if (next) seen.add(next.key);
  return next;
}
