// Why a step must not be sent on top of a tracing, and what to call it.

import { editsOf, sightOf } from "./acts.js";
import { lineageOf } from "./requests.js";
import { NOTHING, segmentsOf } from "./tracing.js";

/** @type {Record<string, Refusal>} */
export const REFUSALS = {
  erased: { reason: "the image has been deleted" },
  replaced: { reason: "someone has erased the tracing that it was made on" },
  retraced: { reason: "the image has been traced anew, so that vessel is gone", choice: "again" },
  gone: { reason: "that vessel has been removed, or cut short", choice: "again" },
  changed: { reason: "someone else has changed the same thing", choice: "anyway" },
};

/**
 * @param {Step} step
 * @param {Edition | null} latest
 * @returns {Refusal | undefined}
 */
export function refusalOf(step, latest) {
  const { acts, lineage, highest, tag } = step;
  const [answer, marks] = [latest?.answer ?? NOTHING, acts.flatMap((act) => act.marks)];
  const needsNumbers = tag || marks.length > 0 || acts[0].edit.op === "revert";
  if (needsNumbers && lineage && lineage !== lineageOf(latest?.tag)) return REFUSALS.replaced;
  // The service itself weighs an undo against later edits.
  if (tag) return undefined;
  if (acts.some((act) => !editsOf(act, answer))) {
    // New trees get numbers above all that there were.
    const numbers = segmentsOf(answer).flatMap(({ properties }) => (properties.track ? [] : [properties.segment]));
    const isRetraced = numbers.length > 0 && Math.min(...numbers) > highest;
    return isRetraced ? REFUSALS.retraced : REFUSALS.gone;
  }
  return clashes(step, answer) ? REFUSALS.changed : undefined;
}

/**
 * Whether someone else has changed what a step would overwrite.
 * @param {Step} step
 * @param {Answer} stored
 */
export function clashes({ acts, lineage, sight }, stored) {
  return sight !== null && lineage !== null && sight !== sightOf(acts, stored);
}

/**
 * Such as "Removing a vessel".
 * @param {Step} step
 */
export function titleOf({ acts, isWanted }) {
  const title = wordsFor(acts[acts[0].edit.op === "remove" ? acts.length - 1 : 0].edit);
  return isWanted ? title : `The undo of ${title[0].toLowerCase()}${title.slice(1)}`;
}

/** @param {Edit} edit */
function wordsFor(edit) {
  switch (edit.op) {
    case "set-kind":
      return `Making a vessel ${{ artery: "an artery", vein: "a vein", unknown: "unknown" }[edit.kind]}`;
    case "set-name":
      return edit.name ? `Naming a vessel “${edit.name}”` : "Taking a name away";
    case "add-track":
      return `Adding “${edit.name}”`;
    case "set-side":
      return `Making it the ${edit.side} eye`;
    default:
      return {
        remove: "Removing a vessel",
        add: "Adding a vessel",
        "move-track": "Moving a track",
        "set-parent": "Moving a branch",
        "set-disc": "Placing the disc",
        "set-fovea": "Placing the fovea",
        "set-spacing": "Setting the size of a pixel",
        calibrate: "Setting the size of a pixel",
        retrace: "Tracing the whole picture",
        revert: "Going back to an earlier revision",
        undo: "An undo",
      }[edit.op];
  }
}
