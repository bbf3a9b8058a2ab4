// The list of stored images.

import { ask, find, html, iconButton } from "../dom.js";
import { getPicture } from "../service/api.js";
import { state, watch } from "../state.js";
import { forgetStray } from "../work/files.js";
import { eraseImage, nameOf, openImage, refreshImages } from "../work/images.js";
import { downloadTable } from "../work/study-table.js";
import { hasOnlyTracks, traceAll } from "../work/study.js";

const THUMBNAIL = 96;
const DATE = new Intl.DateTimeFormat([], { month: "short", day: "numeric", hour: "numeric", minute: "2-digit" });

const list = find("#images", HTMLElement);
/** Rows are kept, with their thumbnails, by the id of their image. @type {Map<string, HTMLElement>} */
let rows = new Map();
/** A thumbnail has the service decode an image, so they are asked for one at a time. */
let thumbnails = Promise.resolve();

export function startLibrary() {
  const older = find("#older-images", HTMLButtonElement);
  older.addEventListener("click", () => refreshImages(state.older));
  find("#trace-all", HTMLButtonElement).addEventListener("click", traceAll);
  find("#download-table", HTMLButtonElement).addEventListener("click", downloadTable);
  watch(["images", "older"], () => {
    rows = new Map(state.images.map((image) => [image.id, rows.get(image.id) ?? rowOf(image)]));
    const wanted = [...rows.values()];
    // Putting the same rows back would lose the focus and the place in the list.
    if (wanted.length !== list.children.length || wanted.some((row, index) => row !== list.children[index])) {
      list.replaceChildren(...wanted);
    }
    for (const image of state.images)
      rows
        .get(image.id)
        ?.querySelector(".facts")
        ?.replaceChildren(...factsOf(image));
    older.hidden = !state.older;
  });
  watch(["images", "strays"], () => {
    const { images, strays } = state;
    const panel = find("#strays", HTMLDetailsElement);
    panel.hidden = strays.length === 0;
    find("#strays summary", HTMLElement).textContent = `${strays.length} not in this list`;
    find("#strays ul", HTMLElement).replaceChildren(...strays.map(rowOfStray));
    find("#study", HTMLElement).hidden = images.length + strays.length === 0;
    find("#no-images", HTMLElement).hidden = images.length > 0;
  });
  watch(["images", "image"], () => {
    rows.forEach((row, id) => row.firstElementChild?.setAttribute("aria-current", String(id === state.image?.id)));
  });
  watch(["image"], () => {
    const row = rows.get(state.image?.id ?? "");
    const top = row ? row.offsetTop - list.offsetTop : list.scrollTop;
    list.scrollTop = Math.min(Math.max(list.scrollTop, top + (row?.offsetHeight ?? 0) - list.clientHeight), top);
  });
}

/**
 * Each eye's quality and AVR, and whether the tracing was corrected.
 * @param {StoredImage} image
 */
function factsOf(image) {
  const { tracing, created } = image;
  if (hasOnlyTracks(image)) return [html("small", { class: "quiet" }, "tracks only")];
  if (!tracing) return [html("small", { class: "quiet" }, DATE.format(new Date(created)))];
  const eyes = tracing.eyes.map(({ quality: { grade }, measurements: { avr } }) =>
    html("small", { class: grade }, `${grade} · AVR ${avr?.toFixed(2) ?? "–"}`),
  );
  return [
    ...eyes,
    html(
      "small",
      { class: tracing.corrected ? "corrected" : "quiet" },
      tracing.verified ? "verified" : tracing.corrected ? "corrected" : "automatic",
    ),
  ];
}

/** @param {Stray} stray */
function rowOfStray({ name, reason }) {
  const text = html("p", {}, html("bdi", {}, name), html("small", { class: "quiet" }, reason));
  return html(
    "li",
    {},
    text,
    iconButton("close", `Leave ${name} out of the table`, () => forgetStray(name)),
  );
}

/** @param {StoredImage} image */
function rowOf(image) {
  const name = nameOf(image);
  const label = html("span", {}, html("span", {}, name), html("span", { class: "facts" }));
  const open = html("button", { class: "open plain", title: name }, thumbnailOf(image), label);
  open.addEventListener("click", () => openImage(image.id));
  const erase = iconButton("bin", `Delete ${name}`, async () => {
    find("#erase-name", HTMLElement).textContent = name;
    if (await ask("#erase-dialog")) eraseImage(image);
  });
  return html("li", {}, open, erase);
}

/**
 * A canvas that is painted when it first scrolls into view.
 * @param {StoredImage} image
 */
function thumbnailOf(image) {
  const canvas = html("canvas", { width: 1, height: 1 });
  const paint = async () => {
    if (!canvas.isConnected) return;
    const bitmap = await getPicture(image.id, `preview.png?max=${THUMBNAIL}`);
    Object.assign(canvas, { width: bitmap.width, height: bitmap.height }).getContext("2d")?.drawImage(bitmap, 0, 0);
  };
  const observer = new IntersectionObserver((entries) => {
    if (!entries.some((entry) => entry.isIntersecting)) return;
    observer.disconnect();
    // The row works without its thumbnail, and opening the image tells what is wrong.
    thumbnails = thumbnails.then(paint).catch(() => {});
  });
  observer.observe(canvas);
  return canvas;
}
