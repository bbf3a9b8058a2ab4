// The ways in for a file: picked, dropped, pasted, or the sample.

import { find } from "../dom.js";
import { report } from "../notices.js";
import { uploadFiles } from "../work/images.js";
import { spacingIn } from "../work/spacing.js";
import { traceImages } from "../work/study.js";

const size = find("#upload-spacing", HTMLInputElement);

export function startIntake() {
  size.addEventListener("change", () => spacingIn(size));
  const input = find("#file", HTMLInputElement);
  input.addEventListener("change", () => {
    take(input.files);
    // The same file can then be picked again.
    input.value = "";
  });
  find("#sample", HTMLButtonElement).addEventListener("click", openSample);
  find("#upload-options", HTMLFormElement).addEventListener("submit", (event) => event.preventDefault());
  document.addEventListener("paste", (event) => take(event.clipboardData?.files));
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  document.addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  document.addEventListener("drop", (event) => {
    document.body.classList.remove("dropping");
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    take(event.dataTransfer.files);
  });
}

/** @param {FileList | null | undefined} files */
async function take(files) {
  if (!files?.length) return;
  const [form, spacing] = [find("#upload-options", HTMLFormElement), spacingIn(size)];
  if (!size.validity.valid)
    return report("open", "Nothing was opened", "the pixel size under “Next upload” is no number");
  const frame = find("#upload-frame", HTMLInputElement).value;
  // A pixel size that lingered would put wrong millimetres on the next image.
  form.reset();
  const isStudy = files.length > 1;
  const given = { ...(spacing && { pixel_spacing_mm: `${spacing.x},${spacing.y}` }), ...(frame && { frame }) };
  const stored = await uploadFiles([...files], given);
  if (isStudy) traceImages(stored.reverse());
}

async function openSample() {
  try {
    const response = await fetch("sample.jpg");
    if (!response.ok) throw new Error(`the answer was HTTP ${response.status}`);
    await uploadFiles([new File([await response.blob()], "retina.jpg")], {});
  } catch (error) {
    report(
      "open",
      "The sample was not opened",
      error instanceof TypeError ? "the service cannot be reached" : error,
      openSample,
    );
  }
}
