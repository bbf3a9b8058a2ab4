// The grader's buttons and fields, and the line that says whether the work is saved.

import { find } from "../dom.js";
import { verticesOf } from "../geometry.js";
import { nameOfTree, segmentOf } from "../journal/tracing.js";
import { state, update, watch } from "../state.js";
import { reveal } from "../viewer/camera.js";
import * as act from "../work/corrections.js";
import { choose } from "../work/edits.js";
import { spacingIn, writeSpacing } from "../work/spacing.js";
import { correct, dueSteps } from "../work/syncing.js";
import { chosenVessel, spacingOf } from "../work/vessels.js";

/** @type {(id: string) => HTMLButtonElement} */
const button = (id) => find(`#${id}`, HTMLButtonElement);
const name = find("#tree-name", HTMLInputElement);
const spacing = find("#spacing", HTMLInputElement);

/** What the name in the field is for. Trees and tracks may get other numbers while it is typed. @type {Vessel | undefined} */
let named;

/** Each button: what it does, and when it can. @type {Record<string, [() => void, () => unknown]>} */
const BUTTONS = {
  "next-doubt": [showNextDoubt, () => state.vessels.some(({ tree }) => tree)],
  "flip-kind": [() => act.flipKind(false), () => chosenVessel()?.kind],
  "flip-tree": [() => act.flipKind(true), () => act.chosenTree()?.kind],
  "adopt-track": [act.adoptTrack, () => chosenVessel()?.track],
  verify: [act.verify, () => state.stored && !state.tracing.verified && dueSteps().length === 0],
  "send-to-pacs": [act.sendToPacs, () => state.stored && dueSteps().length === 0],
};
/** @type {Tool[]} */
const TOOLS = ["vessel", "parent", "disc", "fovea", "ruler"];

export function startCorrections() {
  for (const [id, [onClick]] of Object.entries(BUTTONS)) button(id).addEventListener("click", onClick);
  for (const tool of TOOLS) button(`tool-${tool}`).addEventListener("click", () => act.takeTool(tool));
  onEntry(name, () => {
    const { segment, tree } =
      (state.vessels.find(({ key }) => key === named?.key) ?? named)?.features[0].properties ?? {};
    const now = segmentOf(state.tracing, segment)?.properties.tree ?? tree;
    if (now !== undefined) correct([{ op: "set-name", tree: now, name: name.value.trim() }]);
  });
  onEntry(spacing, () => {
    const size = spacingIn(spacing);
    if (size) correct([{ op: "set-spacing", ...size }]);
  });
  spacing.addEventListener("input", () => spacing.setCustomValidity(""));
  watch(["image"], () => [name, spacing].forEach((field) => Object.assign(field, { value: "" }).setCustomValidity("")));
  watch(["image", "stored", "unsaved", "vessels", "chosen", "tool"], show);
}

/**
 * Enter also leaves the field, so that the keys work again.
 * @param {HTMLInputElement} field
 * @param {() => void} take
 */
function onEntry(field, take) {
  field.addEventListener("change", take);
  field.addEventListener("keydown", ({ key }) => key === "Enter" && field.blur());
  field.addEventListener("blur", show);
}

function showNextDoubt() {
  const doubt = act.nextDoubt();
  if (!doubt) return;
  choose(doubt.key);
  update({ layers: { ...state.layers, trees: true } });
  reveal(verticesOf(doubt.features[0]));
}

function statusOf() {
  const [{ stored, unsaved, image }, due] = [state, dueSteps().length];
  const refused = unsaved.filter((step) => step.image === image?.id).length - due;
  if (due > 0) return `${due} not saved yet`;
  if (refused > 0) return `${refused} refused`;
  if (stored?.answer.verified) return `Verified by ${stored.answer.verified.name}`;
  return stored ? (stored.answer.corrected ? "Corrected and saved" : "Automatic, saved") : "";
}

function show() {
  const { image, tracing, tool } = state;
  find("#corrections", HTMLElement).hidden = !image;
  find("#eyes", HTMLElement).classList.toggle("outdated", dueSteps().length > 0);
  find("#saved", HTMLElement).textContent = statusOf();
  button("send-to-pacs").hidden = !image?.instance_uid;
  for (const [id, [, can]] of Object.entries(BUTTONS)) button(id).disabled = !can();
  for (const it of TOOLS) {
    Object.assign(button(`tool-${it}`), { disabled: !act.isUsable(it), ariaPressed: String(it === tool) });
  }
  if (document.activeElement !== name) {
    named = chosenVessel();
    const tree = named?.features[0].properties.tree;
    Object.assign(name, { disabled: !named, value: tree === undefined ? "" : nameOfTree(tracing, tree) });
  }
  spacing.readOnly = state.role === "viewer";
  if (document.activeElement !== spacing && spacing.validity.valid) spacing.value = writeSpacing(spacingOf());
}
