// The grader's buttons and fields, and the line that says whether the work is saved.

import { find } from "../dom.js";
import { verticesOf } from "../geometry.js";
import { state, update, watch } from "../state.js";
import { reveal } from "../viewer/camera.js";
import * as act from "../work/corrections.js";
import { choose } from "../work/edits.js";
import { isHeld, openOutbox, resume } from "../work/outbox.js";
import { chosenVessel } from "../work/vessels.js";

/** @type {(id: string) => HTMLButtonElement} */
const button = (id) => find(`#${id}`, HTMLButtonElement);
const name = find("#tree-name", HTMLInputElement);
const spacing = find("#spacing", HTMLInputElement);

/** Each button: what it does, and when it can. @type {Record<string, [() => void, () => unknown]>} */
const BUTTONS = {
  "next-doubt": [showNextDoubt, () => state.eye?.trees?.length],
  "flip-kind": [() => act.flipKind(false), () => act.chosenTree()?.kind],
  "flip-tree": [() => act.flipKind(true), () => act.chosenTree()?.kind],
  "tool-vessel": [() => act.takeTool("vessel"), () => true],
  "tool-parent": [() => act.takeTool("parent"), act.chosenTree],
  "tool-disc": [() => act.takeTool("disc"), () => state.eye?.eyes?.length],
  "tool-ruler": [() => act.takeTool("ruler"), () => true],
  "start-over": [() => act.correct([{ op: "revert", revision: 1 }]), () => state.eye?.corrected],
  "send-to-pacs": [act.sendToPacs, () => state.image?.instance_uid && !openOutbox()?.batches.length],
};

export function startCorrections() {
  for (const [id, [onClick]] of Object.entries(BUTTONS)) button(id).addEventListener("click", onClick);
  button("save-tracks").addEventListener("click", act.saveTracks);
  button("resolve").addEventListener("click", resume);
  const trying = find("#trying", HTMLInputElement);
  trying.addEventListener("change", () => update({ isTrying: trying.checked }));
  onEntry(name, () => {
    const tree = name.dataset.tree;
    if (tree) act.correct([{ op: "set-name", tree: Number(tree), name: name.value.trim() }]);
  });
  onEntry(spacing, () => {
    const [x, y = x] = spacing.value.split(",").map(Number);
    if (spacing.value && spacing.reportValidity()) act.correct([{ op: "set-spacing", x, y }]);
  });
  watch(["stored", "outboxes", "vessels", "chosen", "tool"], show);
  watch(["work"], () => (find("#unsaved-tracks", HTMLElement).hidden = state.work.tracks.length === 0));
}

/**
 * Enter also leaves the field, so that the keys work again.
 * @param {HTMLInputElement} field
 * @param {() => void} take
 */
function onEntry(field, take) {
  field.addEventListener("change", take);
  field.addEventListener("keydown", ({ key }) => key === "Enter" && field.blur());
}

function showNextDoubt() {
  const doubt = act.nextDoubt();
  if (!doubt) return;
  choose(doubt.key);
  update({ layers: { ...state.layers, trees: true } });
  reveal(verticesOf(doubt.features[0]));
}

function show() {
  const { stored, eye, tool } = state;
  const waiting = openOutbox()?.batches.length ?? 0;
  find("#corrections", HTMLElement).hidden = !stored;
  find("#eyes", HTMLElement).classList.toggle("outdated", waiting > 0);
  const saved = stored && (stored.answer.corrected ? "Corrected and saved" : "Automatic, saved");
  find("#saved", HTMLElement).textContent = waiting > 0 ? `${waiting} not saved yet` : saved;
  button("resolve").hidden = !isHeld();
  button("send-to-pacs").hidden = !state.image?.instance_uid;
  for (const [id, [, can]] of Object.entries(BUTTONS)) {
    button(id).disabled = !can();
    if (id.startsWith("tool-")) button(id).ariaPressed = String(id === `tool-${tool}`);
  }
  const tree = chosenVessel()?.features[0].properties.tree;
  if (document.activeElement !== name) {
    Object.assign(name, {
      disabled: tree === undefined,
      value: eye?.trees?.find((it) => it.tree === tree)?.name ?? "",
    });
    name.dataset.tree = String(tree ?? "");
  }
  const size = eye?.pixel_spacing_mm;
  if (document.activeElement !== spacing) spacing.value = size ? [...new Set([size.x, size.y])].join(", ") : "";
}
