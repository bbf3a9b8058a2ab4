// The bars above and below the picture: their buttons, and the line that says what to do next.

import { find, html } from "../dom.js";
import { hasTrees } from "../journal/tracing.js";
import { state, watch } from "../state.js";
import { fit, zoomBy } from "../viewer/camera.js";
import { removeChosen } from "../work/edits.js";
import { cancelEye, retracing, traceEye } from "../work/eye.js";
import { redo, undo } from "../work/history.js";
import { nameOf } from "../work/images.js";
import { chosenVessel } from "../work/vessels.js";

export const ZOOM_STEP = 1.5;

/** @type {(id: string) => HTMLButtonElement} */
const button = (id) => find(`#${id}`, HTMLButtonElement);
/** @type {(id: string) => HTMLElement} */
const element = (id) => find(`#${id}`, HTMLElement);

export function startToolbar() {
  const actions = {
    undo,
    redo,
    remove: removeChosen,
    "trace-eye": traceEye,
    "cancel-eye": cancelEye,
    "zoom-in": () => zoomBy(ZOOM_STEP),
    "zoom-out": () => zoomBy(1 / ZOOM_STEP),
    "zoom-fit": fit,
  };
  for (const [id, act] of Object.entries(actions)) button(id).addEventListener("click", () => act());

  watch(["image"], showImage);
  watch(["image", "unsaved", "tracing"], showProgress);
  watch(["canUndo", "canRedo", "draft", "vessels", "chosen", "chosenPoint"], showEdits);
  watch(["image", "glimpse", "opening", "draft", "dragged", "unsaved", "tool", "vessels", "chosen", "hovered"], () => {
    const text = hint();
    // A screen reader speaks each change.
    if (element("hint").textContent !== text) element("hint").textContent = text;
  });
  watch(["image", "camera", "pointer"], () => {
    element("zoom").textContent = state.image ? `${Math.round(100 * state.camera.scale)}%` : "";
    element("position").textContent = state.pointer?.map((value) => value.toFixed(1)).join(", ") ?? "";
  });
}

function showImage() {
  const { image } = state;
  element("welcome").hidden = image !== null;
  for (const id of ["trace-eye", "zoom-in", "zoom-out", "zoom-fit"]) button(id).disabled = !image;
  const facts =
    image && html("span", { class: "quiet" }, `${image.width} × ${image.height} ${image.format.toUpperCase()}`);
  element("title").replaceChildren(...(image && facts ? [html("bdi", {}, nameOf(image)), facts] : []));
}

function showProgress() {
  const isTracing = Boolean(retracing());
  button("trace-eye").textContent = hasTrees(state.tracing) ? "Trace anew" : "Trace whole eye";
  const bar = find("#eye-progress", HTMLProgressElement);
  const [shown, hidden] = (isTracing ? ["cancel-eye", "trace-eye"] : ["trace-eye", "cancel-eye"]).map(button);
  const hadFocus = document.activeElement === hidden;
  [shown.hidden, hidden.hidden, bar.hidden] = [false, true, !isTracing];
  if (hadFocus) shown.focus();
}

function showEdits() {
  const { canUndo, canRedo, draft, chosenPoint } = state;
  const vessel = chosenVessel();
  button("undo").disabled = !canUndo && draft.length === 0;
  button("redo").disabled = !canRedo;
  const part = vessel?.tree ? "the segment" : "the tree";
  const chosen = vessel && (!vessel.track ? part : chosenPoint === null ? "the track" : "the point");
  const label = `Remove ${draft.length > 0 ? "the seed" : (chosen ?? "what is chosen")}`;
  Object.assign(button("remove"), {
    disabled: !vessel && draft.length === 0,
    ariaLabel: label,
    title: `${label} (Delete)`,
  });
}

function hint() {
  const { image, opening, draft, dragged, tool, vessels, hovered } = state;
  const isTouch = matchMedia("(pointer: coarse)").matches;
  const click = isTouch ? "Tap" : "Click";
  if (opening) return opening;
  if (!image) return "Open an image, or try the sample retina.";
  if (tool === "window") return "Drag up for lighter, and left for more contrast.";
  if (state.glimpse) return `${click} the picture to work on this frame.`;
  if (tool === "ruler") return `${click} two points whose distance you know, such as the two edges of a catheter.`;
  if (dragged) return "Let go on the vessel.";
  if (draft.length > 0) return `${click} the other end of the vessel.${isTouch ? "" : " Esc cancels."}`;
  if (tool === "vessel") return `${click} where the vessel starts. On a line, it becomes that line's branch.`;
  if (tool === "parent") return `${click} the segment that the chosen branch leaves from.`;
  if (tool === "disc") return `${click} the centre of the disc. Then drag its edge to size it.`;
  if (tool === "fovea") return `${click} the centre of the fovea.`;
  if (retracing()) return "Tracing the whole eye…";
  if (vessels.some(({ status }) => status === "waiting")) return "Tracing…";
  const doubtful = vessels.find(({ key, reason }) => key === hovered && reason);
  if (doubtful) return doubtful.reason;
  if (chosenVessel()?.track) return `Drag the line or its points. ${click} elsewhere for a new track.`;
  if (hasTrees(state.tracing)) return `${click} a line to correct it, or two points to measure between them.`;
  return `${click} a vessel to start a track.`;
}
