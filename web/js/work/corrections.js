// What a grader can do to the tracing. Each function is one step of the history.

import { ask, find } from "../dom.js";
import { branchOf, eyeNear, stopsOf } from "../journal/tracing.js";
import { notify, report, withdraw } from "../notices.js";
import * as api from "../service/api.js";
import { hasStatus } from "../service/error.js";
import { state, update } from "../state.js";
import { correct, sync } from "./syncing.js";
import { chosenVessel } from "./vessels.js";

/** A disc's radius as a share of the picture's shorter side, until it is sized. */
const USUAL_DISC = 1 / 14;

/** The chosen tree, or the tree of the chosen segment. */
export function chosenTree() {
  const vessel = chosenVessel();
  return vessel && !vessel.track ? state.vessels.find(({ key }) => key === (vessel.tree ?? vessel.key)) : undefined;
}

/** @param {boolean} isWhole flips the whole tree of a chosen segment */
export function flipKind(isWhole) {
  const vessel = chosenVessel();
  const part = (isWhole ? chosenTree() : vessel)?.part;
  if (part && vessel?.kind) correct([{ op: "set-kind", ...part, kind: vessel.kind === "artery" ? "vein" : "artery" }]);
}

/** Makes the chosen track a vessel, which joins a tree that it starts on and counts in the picture's numbers. */
export function adoptTrack() {
  const { track, part } = chosenVessel() ?? {};
  if (!track || !part) return;
  correct([
    { op: "remove", ...part },
    { op: "add", ...stopsOf(track.points) },
  ]);
  update({ chosen: null, layers: { ...state.layers, trees: true } });
}

/**
 * Moves the chosen branch or tree. It takes its new parent's kind.
 * @param {Vessel | null} parent a segment; null makes it a tree of its own
 */
export function moveBranch(parent) {
  const { segment } = chosenVessel()?.features[0].properties ?? {};
  if (segment === undefined || !chosenTree()) return;
  const branch = branchOf(state.tracing, segment);
  const kind = parent?.kind;
  /** @type {Edit[]} */
  const kinds = kind && kind !== "unknown" ? [...branch].map((segment) => ({ op: "set-kind", segment, kind })) : [];
  const isSameKind = chosenVessel()?.kind === kind;
  correct([{ op: "set-parent", segment, parent: parent?.part.segment ?? null }, ...(isSameKind ? [] : kinds)]);
  update({ chosen: `segment-${segment}` });
}

/** @param {Point} centre */
export function placeDisc([x, y]) {
  const { tracing, image } = state;
  const usual = Math.max(1, USUAL_DISC * Math.min(image?.width ?? 0, image?.height ?? 0));
  correct([{ op: "set-disc", x, y, radius: eyeNear(tracing.eyes ?? [], { x, y })?.disc?.radius ?? usual }]);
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

/** @param {Tool} tool */
export function isUsable(tool) {
  if (tool === "parent") return Boolean(chosenTree());
  return Boolean(tool === "disc" || tool === "fovea" ? state.tracing.eyes?.length : state.image);
}

/** @param {Tool} tool a second time puts it down */
export function takeTool(tool) {
  if (isUsable(tool)) update({ tool: state.tool === tool ? null : tool, draft: [] });
}

/** Signs off the revision that is in view, and no other. So it never waits in the journal. */
export async function verify() {
  const { image, stored } = state;
  if (!image || !stored) return;
  try {
    await api.verifyTracing(image.id, stored.tag);
    withdraw("verify");
  } catch (error) {
    const why = hasStatus(error, 412) ? "someone has just changed it. Look at it again first" : error;
    report("verify", "The tracing was not verified", why);
  }
  sync(image.id);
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
  const used = state.tracing.eyes?.flatMap((eye) => eye.calibre_segments) ?? [];
  /** @type {(vessel: Vessel) => number} */
  const rank = ({ part, confidence, features }) =>
    (confidence ?? features[0].properties.support ?? 1) + (used.includes(part.segment ?? -1) ? 0 : 2);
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
