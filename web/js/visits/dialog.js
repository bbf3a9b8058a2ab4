// Comparing the open image with another visit of its eye.

import { find, html, save } from "../dom.js";
import { messageOf } from "../notices.js";
import { getComparison, getPicture } from "../service/api.js";
import { state, watch } from "../state.js";
import { nameOf } from "../work/images.js";
import { journal } from "../work/syncing.js";
import { showChanges, showVessel } from "./changes.js";
import { candidates, earlierVisits, labelOf, timeOf } from "./choice.js";
import * as stage from "./stage.js";

const PICTURE = "preview.png?max=2048";

const dialog = find("#visits", HTMLDialogElement);
const other = find("#visits-other", HTMLSelectElement);
const offer = find("#offer-visit", HTMLButtonElement);
const status = find("#visits-status", HTMLElement);

/** The earlier visits of the image and the side that `key` names. */
let offered = { key: "", images: /** @type {StoredImage[]} */ ([]) };
/** @type {StoredImage[]} */
let choices = [];
/** @type {{images: [StoredImage, StoredImage], comparison: Comparison} | null} */
let shown = null;
let asking = new AbortController();

export function startVisits() {
  stage.startStage(choose);
  watch(["image", "stored"], findOffer);
  watch(["image"], () => (find("#compare-visits", HTMLButtonElement).disabled = !state.image));
  find("#compare-visits", HTMLButtonElement).addEventListener("click", open);
  offer.addEventListener("click", open);
  other.addEventListener("change", compareChosen);
  const [list, flicker] = [find("#visits-vessel", HTMLSelectElement), find("#visits-flicker", HTMLInputElement)];
  list.addEventListener("change", () => choose(Number(list.value)));
  flicker.addEventListener("change", () => stage.setFlicker(flicker.checked));
  dialog.addEventListener("close", () => {
    asking.abort();
    stage.setFlicker((flicker.checked = false));
  });
  /** @type {Record<string, () => void>} */
  const acts = {
    close: () => dialog.close(),
    swap: () => shown && compare([shown.images[1], shown.images[0]]),
    in: () => stage.zoomBy(1.5),
    out: () => stage.zoomBy(1 / 1.5),
    fit: stage.fit,
  };
  for (const button of dialog.querySelectorAll("button")) {
    button.addEventListener("click", acts[button.value] ?? (() => download(button.value)));
  }
}

async function findOffer() {
  const { image } = state;
  const side = state.stored?.answer.eyes?.[0]?.side;
  const key = `${image?.id} ${side}`;
  if (key === offered.key) return;
  offered = { key, images: [] };
  offer.hidden = true;
  // Without the offer, the list still has every image.
  const images = image ? await earlierVisits(image, side).catch(() => []) : [];
  if (key !== offered.key || images.length === 0) return;
  offered.images = images;
  Object.assign(offer, { hidden: false, textContent: `Compare with the visit of ${timeOf(images[0])}` });
}

function open() {
  if (!state.image) return;
  choices = candidates(state.image, offered.images);
  find("#visits-title", HTMLElement).textContent = `Compare ${nameOf(state.image)} with`;
  const options = choices.map((image, index) => html("option", { value: index }, labelOf(image)));
  other.replaceChildren(html("option", { value: -1 }, "Choose an image"), ...options);
  other.value = offered.images.length > 0 ? "0" : "-1";
  dialog.showModal();
  compareChosen();
}

function compareChosen() {
  const [own, chosen] = [state.image, choices[Number(other.value)]];
  if (own && chosen) compare(timeOf(chosen) <= timeOf(own) ? [chosen, own] : [own, chosen]);
  else clear(choices.length > 0 ? "Choose another image of this eye." : "There is no other image in the list.");
}

/** @param {string} message */
function clear(message) {
  asking.abort();
  asking = new AbortController();
  shown = null;
  dialog.classList.remove("compared");
  status.textContent = message;
}

/** @param {[StoredImage, StoredImage]} images */
async function compare(images) {
  clear("Comparing…");
  const { signal } = asking;
  try {
    // The comparison is to be of what the page shows.
    await Promise.all(images.map(({ id }) => journal.sync(id)));
    const pictures = images.map(({ id }) => getPicture(id, PICTURE, signal));
    const [file, ...bitmaps] = await Promise.all([getComparison(images, "geojson", signal), ...pictures]);
    /** @type {Comparison} */
    const comparison = JSON.parse(await file.text());
    signal.throwIfAborted();
    shown = { images, comparison };
    const captions = [comparison.before, comparison.after].map(({ revision }, side) => {
      const tracing = revision ? `revision ${revision}` : "traced automatically";
      return `${["Before", "After"][side]}: ${labelOf(images[side])}, ${tracing}`;
    });
    dialog.classList.add("compared");
    stage.show(images, bitmaps, captions, comparison);
    showChanges(comparison);
    choose(-1);
  } catch (error) {
    if (!signal.aborted) status.textContent = `These were not compared: ${messageOf(error)}`;
  }
}

/** @param {number} index */
function choose(index) {
  stage.mark(index);
  showVessel(shown?.comparison.features[index], index);
}

/** @param {string} format */
async function download(format) {
  if (!shown) return;
  const name = `${shown.images.map((image) => nameOf(image).replace(/\.\w{1,5}$/, "")).join("-")}.${format}`;
  try {
    save(await getComparison(shown.images, format), name);
  } catch (error) {
    status.textContent = `${name} was not made: ${messageOf(error)}`;
  }
}
