// Stepping through the frames of a run. Looking at one stores nothing; working on it makes it an image.

import { find } from "../dom.js";
import { clamp } from "../geometry.js";
import { report, withdraw } from "../notices.js";
import { getPicture } from "../service/api.js";
import { state, update, watch } from "../state.js";
import { openFrame } from "../work/images.js";

const LONGEST_SIDE = 2048;

const slider = find("#frame", HTMLInputElement);
let isFetching = false;

export function startFrames() {
  slider.addEventListener("input", look);
  find("#frame-before", HTMLButtonElement).addEventListener("click", () => stepFrame(-1));
  find("#frame-after", HTMLButtonElement).addEventListener("click", () => stepFrame(1));
  find("#use-frame", HTMLButtonElement).addEventListener("click", openFrame);
  watch(["image"], () => {
    const { frames = 1, frame = 0 } = state.image ?? {};
    find("#frames", HTMLElement).hidden = frames < 2;
    Object.assign(slider, { max: frames - 1, value: frame });
  });
  watch(["image", "glimpse"], () => {
    const { image, glimpse } = state;
    const frame = glimpse?.frame ?? image?.frame;
    const remark = frame === image?.best_frame ? ", the best" : "";
    find("#frame-name", HTMLElement).textContent = `Frame ${frame} of 0 to ${slider.max}${remark}`;
    find("#use-frame", HTMLButtonElement).disabled = !glimpse;
    find("#overlay", SVGElement).classList.toggle("elsewhere", glimpse !== null);
  });
}

/** @param {1 | -1} step */
export function stepFrame(step) {
  slider.valueAsNumber = clamp(slider.valueAsNumber + step, 0, Number(slider.max));
  look();
}

/** One frame is fetched at a time, and the next is the one that the slider has come to by then. */
async function look() {
  const [{ image, glimpse }, frame] = [state, slider.valueAsNumber];
  if (!image || isFetching || frame === (glimpse?.frame ?? image.frame)) return;
  isFetching = true;
  try {
    const bitmap =
      frame !== image.frame && (await getPicture(image.id, `preview.png?frame=${frame}&max=${LONGEST_SIDE}`));
    if (image === state.image) update({ glimpse: bitmap ? { frame, bitmap } : null, draft: [], tool: null });
    withdraw("frame");
  } catch (error) {
    return report("frame", `Frame ${frame} cannot be shown`, error);
  } finally {
    isFetching = false;
  }
  look();
}
