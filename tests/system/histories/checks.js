// What must hold of every history. It is judged from the service's own revisions, not from what the journal says.

import assert from "node:assert/strict";

import { linesOf, mapOf, namesOf, placesOf } from "./grader.js";

/** One of my revisions touches only the vessels that I meant, and only names of theirs that I had seen. */
export function checkEdit(step, edits, before, after) {
  for (const { op, segment, tree } of edits.filter((it) => it.segment !== undefined || it.tree !== undefined)) {
    const hit = linesOf(before).filter(({ properties: it }) => it.segment === segment || it.tree === tree);
    // A bridge to a new parent, or a cut that was undone, makes a vessel longer. A track is the same wherever it is moved.
    const isMeant = (line) =>
      line.properties.track ? step.track === line.properties.segment || step.track < 0 : hasAny(line, step.meant);
    assert(op === "set-name" ? hit.some(isMeant) : hit.every(isMeant), `${op} landed on another vessel`);
  }
  const lost = namesOf(before).filter((name) => name.startsWith("theirs") && !namesOf(after).includes(name));
  const mayLose = (name) => step.seen.includes(name) || step.isInsisted || step.edit.op === "add";
  assert(lost.every(mayLose), `${step.edit.op} erased ${lost}, which its maker had not seen`);
}

function hasAny(line, places) {
  return placesOf(line).length === 0 || placesOf(line).some((place) => places.includes(place));
}

/** An undo keeps every name that others gave after the revision that it takes back. */
export function checkUndo(undone, before, after) {
  const later = namesOf(before).filter((name) => name.startsWith("theirs") && !namesOf(undone).includes(name));
  for (const name of later) assert(namesOf(after).includes(name), `an undo erased ${name}`);
}

/** `hasJoins` allows for the lines that only the service can draw: added vessels, and bridges to a new parent. */
export function checkShownIsSaved(shown, saved, hasJoins) {
  const [seen, got] = [mapOf(shown), mapOf(saved)];
  for (const line of linesOf(shown)) {
    // A bridge is at the start, and a cut makes an inner vertex an end.
    const place = placesOf(line).findLast((place) => got.has(place));
    assert(place || placesOf(line).length < 3, `segment ${line.properties.segment} was shown, and is not saved`);
    if (!place) continue;
    const [expected, found] = [seen.get(place), got.get(place)];
    if (expected.status !== "waiting") assert.equal(found.kind, expected.kind, `the kind of ${found.segment}`);
    if (!shown.additions?.length) assert.equal(found.name, expected.name, `the name of ${found.segment}`);
  }
  const unseen = linesOf(saved).filter((line) => !hasAny(line, [...seen.keys()]));
  if (!hasJoins)
    assert.deepEqual(
      unseen.map((it) => it.properties.segment),
      [],
      "saved, and not shown",
    );
  assert.deepEqual(saved.pixel_spacing_mm, shown.pixel_spacing_mm);
  const [was, is] = [shown, saved].map((it) => Math.round(10 * it.eyes?.[0]?.disc?.x));
  if (!Number.isNaN(was)) assert.equal(is, was, "the disc");
}
