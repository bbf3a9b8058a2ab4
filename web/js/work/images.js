// Uploading, listing, opening and erasing images. The address names the open one, as `#image=ID`.

import { clamp } from "../geometry.js";
import { messageOf, notify, report, withdraw } from "../notices.js";
import * as api from "../service/api.js";
import { ServiceError, hasStatus } from "../service/error.js";
import { identified } from "../service/identity.js";
import { blank, state, update } from "../state.js";
import { draftOf, forgetDraft } from "./drafts.js";
import { forgetFiles, forgetStray, noteStray } from "./files.js";
import { disown } from "./inherited.js";
import { journal, mayEdit } from "./syncing.js";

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

/** @param {string} id */
export function nameById(id) {
  const image = [state.image, ...state.images].find((image) => image?.id === id);
  return image ? nameOf(image) : `image ${id.slice(0, 8)}`;
}

/** @param {string | null} after the cursor of a page to add; without it the list starts afresh */
export async function refreshImages(after = null) {
  try {
    const { search } = state;
    const { items, next } = await api.listImages(search, after, after ? PAGE : clamp(state.images.length, PAGE, 1000));
    if (search !== state.search) return;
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
  await identified;
  if (!mayEdit()) return [];
  const signal = beginOpening();
  const [stored, names] = [/** @type {StoredImage[]} */ ([]), distinctNames(files)];
  // A reload may come before their turn.
  if (files.length > 1) names.forEach((name) => noteStray(name, "not uploaded yet"));
  for (const [index, file] of files.entries()) {
    if (!signal.aborted) update({ opening: `Uploading ${file.name}…` });
    withdraw(`upload ${index}`);
    try {
      const image = await upload(file, parameters);
      const isCopy = (image.name ?? file.name) !== file.name || stored.some(({ id }) => id === image.id);
      if (isCopy) noteStray(names[index], `the same picture as ${nameOf(image)}`, image.id);
      else forgetStray(names[index]);
      for (const { detail } of image.warnings ?? []) notify(`upload ${index}`, "warning", `${file.name}: ${detail}.`);
      stored.push(image);
    } catch (error) {
      noteStray(names[index], messageOf(error));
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
 * Files from several folders may share a name.
 * @param {File[]} files
 */
function distinctNames(files) {
  /** @type {Map<string, number>} */
  const counts = new Map();
  return files.map(({ name }) => {
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    return count > 1 ? `${name} (${count})` : name;
  });
}

/**
 * A run is kept as its best frame, unless one is asked for.
 * @param {File} file
 * @param {Record<string, string>} parameters
 */
async function upload(file, parameters) {
  const { image, isNew } = await api.uploadImage(file, { name: file.name, ...parameters });
  if (isNew) disown(image.id);
  if (parameters.frame || !image.best_frame) return image;
  const best = await api.addFrame(image.id, image.best_frame);
  if (isNew && state.role === "admin") await api.deleteImage(image.id);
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
    const photo = await api.getPicture(image.id, api.previewOf(image), signal);
    const levels = await api.getLevels(image.id, signal);
    signal.throwIfAborted();
    show({ image, photo, levels, window: levels.window ?? null, ...draftOf(image.id) });
  } catch (error) {
    const isGone = hasStatus(error, 404);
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
    const isGone = hasStatus(error, 404);
    if (!isGone) return report("erase", `${nameOf(image)} was not deleted`, error, () => eraseImage(image));
  }
  if (image.id === state.image?.id) show({});
  forgetDraft(image.id);
  forgetFiles(image.id);
  journal.forget(image.id);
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
  state.windowed?.close();
  update({ ...blank(), vessels: [], ...members });
  showAddress();
}

function showAddress() {
  history.replaceState(null, "", state.image ? `#image=${state.image.id}` : location.pathname + location.search);
}
