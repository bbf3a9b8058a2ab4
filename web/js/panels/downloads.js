// Saving the work as a file, and copying its request as a command.

import { ask, find, save } from "../dom.js";
import { notify, report, withdraw } from "../notices.js";
import { getFile } from "../service/api.js";
import { asCurl, trackQuery } from "../service/queries.js";
import { state, watch } from "../state.js";
import { exportTracks } from "../work/export.js";
import { nameOf } from "../work/images.js";
import { hasEdits, openOutbox } from "../work/outbox.js";
import { chosenTrack } from "../work/tracer.js";

const scope = find("#scope", HTMLSelectElement);
const formats = find("#formats", HTMLFieldSetElement);

export function startDownloads() {
  for (const button of formats.querySelectorAll("button")) {
    button.addEventListener("click", () => (button.value ? download(button.value) : copyCurl()));
  }
  watch(["work", "eye", "chosen"], offerScopes);
  watch(["image"], () => {
    const isDicom = state.image?.format === "dicom";
    const title = isDicom ? "A Structured Report on this image" : "Only for a DICOM image";
    Object.assign(find("#report", HTMLButtonElement), { disabled: !isDicom, title });
  });
}

/** @type {{count: number, eye: Answer | null}} */
let offered = { count: 0, eye: null };

/** The choice moves to whatever was traced last. */
function offerScopes() {
  const { eye } = state;
  const [count, chosen] = [state.work.tracks.length, chosenTrack()];
  const wanted = eye && eye !== offered.eye ? "eye" : count > offered.count ? "tracks" : scope.value;
  offered = { count, eye };
  const choices = Object.entries({
    tracks: count > 0 && (count === 1 ? "Your track" : `Your ${count} tracks`),
    chosen: count > 1 && chosen && `Track ${chosen.id} alone`,
    eye: eye && "The whole eye",
  }).flatMap(([value, label]) => (label ? [new Option(label, value, false, value === wanted)] : []));
  scope.disabled = formats.disabled = choices.length === 0;
  scope.replaceChildren(...(choices.length > 0 ? choices : [new Option("Nothing traced yet")]));
}

function pathOfEye() {
  return state.stored ? `images/${state.image?.id}/tracing` : `jobs/${state.work.eye}/result`;
}

function tracksInScope() {
  const chosen = chosenTrack();
  return scope.value === "chosen" && chosen ? [chosen] : state.work.tracks;
}

/** @param {string} format */
async function download(format) {
  const { image, work } = state;
  if (!image) return;
  const isEye = scope.value === "eye";
  if (isEye && hasEdits(openOutbox())) return notify("download", "news", "Some corrections are not saved yet.");
  const stem = nameOf(image).replace(/\.\w{1,5}$/, "");
  const name = `${stem}-${isEye ? "trees" : "tracks"}.${format === "dicom-sr" ? "dcm" : format}`;
  notify("download", "busy", `Preparing ${name}…`);
  try {
    const made = isEye
      ? getFile(`${pathOfEye()}?format=${format}`)
      : exportTracks(image, tracksInScope(), work.options, format);
    save(await made, name);
    withdraw("download");
  } catch (error) {
    report("download", `${name} was not made`, error, () => download(format));
  }
}

async function copyCurl() {
  const { image, work, eye } = state;
  if (!image) return;
  const queries =
    scope.value === "eye" && eye
      ? [{ path: pathOfEye() }]
      : tracksInScope().map(({ points }) => trackQuery(image, points, work.options));
  const command = queries.map(asCurl).join("\n");
  try {
    await navigator.clipboard.writeText(command);
    notify("download", "news", "The curl command is on the clipboard.");
  } catch {
    // Over plain HTTP a browser gives a page no clipboard.
    const text = find("#text", HTMLTextAreaElement);
    text.value = command;
    ask("#text-dialog");
    text.select();
  }
}
