// Saving the tracing as a file, and copying its request as a command.

import { ask, find, save } from "../dom.js";
import { notify, report, withdraw } from "../notices.js";
import { getFile } from "../service/api.js";
import { addressOf } from "../service/http.js";
import { currentCredentials } from "../service/credentials.js";
import { state, watch } from "../state.js";
import { nameOf } from "../work/images.js";
import { journal } from "../work/syncing.js";

const formats = find("#formats", HTMLFieldSetElement);

export function startDownloads() {
  for (const button of formats.querySelectorAll("button")) {
    button.addEventListener("click", () => (button.value ? download(button.value) : copyCurl()));
  }
  watch(["stored", "vessels"], () => (formats.disabled = !state.stored && state.vessels.length === 0));
  watch(["image"], () => {
    const isDicom = state.image?.format === "dicom";
    const title = isDicom ? "A Structured Report on this image" : "Only for a DICOM image";
    Object.assign(find("#report", HTMLButtonElement), { disabled: !isDicom, title });
  });
}

/** @param {string} format */
async function download(format) {
  const { image } = state;
  if (!image) return;
  const name = `${nameOf(image).replace(/\.\w{1,5}$/, "")}-tracing.${format === "dicom-sr" ? "dcm" : format}`;
  notify("download", "busy", `Preparing ${name}…`);
  try {
    // The file is to hold what the page shows.
    await journal.sync(image.id);
    save(await getFile(`images/${image.id}/tracing?format=${format}`), name);
    withdraw("download");
  } catch (error) {
    report("download", `${name} was not made`, error, () => download(format));
  }
}

/** The command is for a POSIX shell. It names a variable for the key, so that it is safe to share. */
async function copyCurl() {
  const address = addressOf(`images/${state.image?.id}/tracing`).replaceAll("'", "'\\''");
  const command = `curl '${address}'${currentCredentials() && ' -H "Authorization: Bearer $VESSELTRACK_KEY"'}`;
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
