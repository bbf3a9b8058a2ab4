// The keys, and the dialog that lists them.

import { ask, find, html } from "../dom.js";
import { fit, zoomBy } from "../viewer/camera.js";
import { adjustWindow, resetWindow } from "../viewer/window.js";
import { moveBranch } from "../work/corrections.js";
import { escape, removeChosen } from "../work/edits.js";
import { traceEye } from "../work/eye.js";
import { redo, undo } from "../work/history.js";
import { stepImage } from "../work/study.js";
import { stepFrame } from "./frames.js";
import { ZOOM_STEP } from "./toolbar.js";

/** @type {(selector: string) => () => void} */
const press = (selector) => () => find(selector, HTMLElement).click();

/**
 * Each line of the dialog: what it says, and the keys with what they do. The viewer handles those without an action.
 * @type {[string, Record<string, (() => void) | null>][]}
 */
const SHORTCUTS = [
  ["Cancel the track, or choose nothing", { Escape: escape }],
  ["Remove the chosen point, track, segment or tree", { Delete: removeChosen, Backspace: removeChosen }],
  ["Undo", { "Ctrl+Z": undo }],
  ["Redo", { "Ctrl+Shift+Z": redo, "Ctrl+Y": redo }],
  ["Trace the whole eye", { A: traceEye }],
  ["Go to the next least certain vessel", { U: press("#next-doubt") }],
  ["Flip the kind of what is chosen, or of its whole tree", { K: press("#flip-kind"), "Shift+K": press("#flip-tree") }],
  ["Add a missed vessel to the trees", { V: press("#tool-vessel") }],
  ["Give the chosen branch another parent, or none", { P: press("#tool-parent"), "Shift+P": () => moveBranch(null) }],
  ["Place the disc, or the fovea", { D: press("#tool-disc"), "Shift+D": press("#tool-fovea") }],
  ["Name the chosen tree or track", { R: () => find("#tree-name", HTMLElement).focus() }],
  ["Next image", { N: () => stepImage(1), PageDown: () => stepImage(1) }],
  ["Previous image", { B: () => stepImage(-1), PageUp: () => stepImage(-1) }],
  ["Previous frame, next frame", { ",": () => stepFrame(-1), ".": () => stepFrame(1) }],
  ["Lighter, darker", { L: () => adjustWindow(0.1, 0), "Shift+L": () => adjustWindow(-0.1, 0) }],
  ["More contrast, less", { C: () => adjustWindow(0, 0.25), "Shift+C": () => adjustWindow(0, -0.25) }],
  ["Back to the file’s window", { X: resetWindow }],
  ["Open an image", { O: press("#file") }],
  ["Zoom in", { "+": () => zoomBy(ZOOM_STEP), "=": () => zoomBy(ZOOM_STEP) }],
  ["Zoom out", { "-": () => zoomBy(1 / ZOOM_STEP) }],
  ["Fit the image to the window", { 0: fit, F: fit }],
  [
    "Photograph, red-free, cost map",
    { 1: press("[value=photo]"), 2: press("[value=red-free]"), 3: press("[value=cost]") },
  ],
  [
    "Show or hide tracks, trees, widths, junctions",
    { T: press("[name=tracks]"), E: press("[name=trees]"), W: press("[name=widths]"), J: press("[name=junctions]") },
  ],
  ["In the image: move it, finely with Shift", { "←": null, "↑": null, "↓": null, "→": null }],
  ["In the image: click at its centre", { Enter: null }],
  ["This list", { "?": press("#show-keys") }],
];

export function startShortcuts() {
  const command = navigator.userAgent.includes("Mac") ? "⌘" : "Ctrl";
  for (const [meaning, keys] of SHORTCUTS) {
    const caps = Object.keys(keys).map((key) => html("kbd", {}, key.replace("Ctrl", command)));
    find("#shortcuts", HTMLElement).append(html("dt", {}, ...caps), html("dd", {}, meaning));
  }
  find("#show-keys", HTMLButtonElement).addEventListener("click", () => ask("#keys-dialog"));
  document.addEventListener("keydown", (event) => {
    const isTyping = document.activeElement?.matches(
      "select, textarea, input:not([type=radio], [type=checkbox], [type=file])",
    );
    if (isTyping || event.altKey || document.querySelector("dialog[open]")) return;
    const act = namesOf(event)
      .flatMap((name) => SHORTCUTS.map(([, keys]) => keys[name]))
      .find(Boolean);
    if (!act) return;
    event.preventDefault();
    act();
  });
}

/**
 * A key with Shift does what it does alone, unless the two have a meaning together.
 * @param {KeyboardEvent} event
 */
function namesOf({ key = "", ctrlKey, metaKey, shiftKey }) {
  const plain = key.length === 1 ? key.toUpperCase() : key;
  const shifted = shiftKey ? `Shift+${plain}` : plain;
  return ctrlKey || metaKey ? [`Ctrl+${shifted}`] : [shifted, plain];
}
