// Uploading, listing, opening and erasing images. The address names the open one, as `#image=ID`.

import { clamp } from "../geometry.js";
import { report, withdraw } from "../notices.js";
import * as api from "../service/api.js";
import { ServiceError } from "../service/http.js";
import { blank, state, update } from "../state.js";
import { dropEdits } from "./outbox.js";
import { forgetWork, savedWork } from "./saving.js";

/** Browsers refuse pictures with much longer sides. Points stay in the pixels of the full image. */
const LONGEST_SIDE = 8192;
const PAGE = 30;

let opening = new AbortController();

export function startImages() {
  const follow = () => {
    const id = new URLSearchParams(location.hash.slice(1)).get("image");
    if (id) openImage(id);
  };
  addEventListener("hashchange", follow);
  // A PACS may have sent something meanwhile.
  document.addEventListener("visibilitychange", () => document.hidden || refreshImages());
  follow();
  refreshImages();
}

/** @param {StoredImage} image */
export function nameOf(image) {
  const { name, instance_uid: uid, id, frame, frames = 1 } = image;
  const file = name || (uid ? `DICOM …${uid.slice(-8)}` : `Image ${id.slice(0, 8)}`);
  return frames > 1 ? file.replace(/(\.\w{1,5})?$/, ` (frame ${frame})$1`) : file;
}

/** @param {string | null} after the cursor of a page to add; without it the list starts afresh */
export async function refreshImages(after = null) {
  try {
    const { items, next } = await api.listImages(after, after ? PAGE : clamp(state.images.length, PAGE, 1000));
    const earlier = after ? state.images.filter(({ id }) => !items.some((item) => item.id === id)) : [];
    update({ images: [...earlier, ...items], older: next ?? null });
    withdraw("list");
  } catch (error) {
    report("list", "The images could not be listed", error, () => refreshImages(after));
  }
}

/**
 * Stores the files, opens the last that the service takes, and gives all that it took.
 * @param {File[]} files
 * @param {Record<string, string>} parameters
 */
export async function uploadFiles(files, parameters) {
  const signal = beginOpening();
  const stored = [];
  for (const [index, file] of files.entries()) {
    if (!signal.aborted) update({ opening: `Uploading ${file.name}…` });
    withdraw(`upload ${index}`);
    try {
      stored.push(await upload(file, parameters));
    } catch (error) {
      const mayPass = error instanceof ServiceError && (error.isPassing || error.status === 401);
      const retry = mayPass ? () => uploadFiles([file], parameters) : undefined;
      report(`upload ${index}`, `${file.name} was not opened`, error, retry);
    }
  }
  const last = stored.at(-1);
  if (last) refreshImages();
  if (signal.aborted) return stored;
  if (last) await openImage(last.id);
  else update({ opening: "" });
  return stored;
}

/**
 * A run is kept as its best frame, unless one is asked for.
 * @param {File} file
 * @param {Record<string, string>} parameters
 */
async function upload(file, parameters) {
  const { image, isNew } = await api.uploadImage(file, { name: file.name, ...parameters });
  if (parameters.frame || !image.best_frame) return image;
  const best = await api.addFrame(image.id, image.best_frame);
  if (isNew) await api.deleteImage(image.id);
  return best;
}

/** Makes the frame that is being looked at the open image, and tells whether that was done. */
export async function openFrame() {
  const { image, glimpse } = state;
  if (!image || !glimpse) return false;
  try {
    const { id } = await api.addFrame(image.id, glimpse.frame);
    refreshImages();
    await openImage(id);
    return state.image?.id === id;
  } catch (error) {
    report("open", `Frame ${glimpse.frame} was not opened`, error, openFrame);
    return false;
  }
}

/**
 * The image before it stays in view until this one has arrived.
 * @param {string} id
 */
export async function openImage(id) {
  const signal = beginOpening();
  try {
    if (id === state.image?.id) return;
    update({ opening: "Opening the image…" });
    const image = await api.getImage(id, signal);
    const shrink = Math.max(image.width, image.height) > LONGEST_SIDE ? `?max=${LONGEST_SIDE}` : "";
    const photo = await api.getPicture(image.id, `preview.png${shrink}`, signal);
    signal.throwIfAborted();
    show({ image, photo, ...savedWork(image.id) });
  } catch (error) {
    const isGone = error instanceof ServiceError && error.status === 404;
    if (isGone) showAddress();
    report("open", "The image was not opened", error, isGone ? undefined : () => openImage(id));
  } finally {
    if (!signal.aborted) update({ opening: "" });
  }
}

/** @param {StoredImage} image */
export async function eraseImage(image) {
  try {
    await api.deleteImage(image.id);
  } catch (error) {
    const isGone = error instanceof ServiceError && error.status === 404;
    if (!isGone) return report("erase", `${nameOf(image)} was not deleted`, error, () => eraseImage(image));
  }
  if (image.id === state.image?.id) show({});
  forgetWork(image.id);
  dropEdits(image.id);
  update({ images: state.images.filter(({ id }) => id !== image.id) });
}

function beginOpening() {
  opening.abort();
  opening = new AbortController();
  withdraw("open");
  return opening.signal;
}

/** @param {Partial<ReturnType<typeof blank>>} members */
function show(members) {
  state.photo?.close();
  update({ ...blank(), outcomes: new Map(), ...members });
  showAddress();
}

function showAddress() {
  history.replaceState(null, "", state.image ? `#image=${state.image.id}` : location.pathname + location.search);
}
