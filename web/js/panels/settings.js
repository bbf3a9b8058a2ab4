// The form for the model and the cost. A control's name is its option's path, and an empty one leaves the default.

import { find } from "../dom.js";
import { state, update, watch } from "../state.js";
import { moveTrack, settingsOfTracks } from "../work/edits.js";
import { chosenVessel } from "../work/vessels.js";

const form = find("#settings", HTMLFormElement);
const subject = find("#subject", HTMLSelectElement);
const controls = [...form.querySelectorAll("select"), ...form.querySelectorAll("input")].filter(({ name }) => name);

export function startSettings() {
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("change", () => form.reportValidity() && apply(read()));
  find("#default-settings", HTMLButtonElement).addEventListener("click", () => apply({}));
  watch(["options"], () => {
    for (const control of controls) control.value = String(valueIn(state.options, control) ?? "");
    subject.value = state.options.subject ?? "";
  });
  watch(["image"], () => [subject, ...controls].forEach((control) => (control.disabled = !state.image)));
  watch(["options", "vessels", "chosen"], showDefaults);
}

/** @param {Options} options */
function apply(options) {
  const [before, track] = [JSON.stringify(settingsOfTracks()), chosenVessel()?.track];
  update({ options });
  const isOnlySubject = options.subject && before === JSON.stringify(settingsOfTracks());
  if (track && !isOnlySubject) moveTrack({ ...track, ...settingsOfTracks() });
}

/** @param {{name: string}} control */
function pathOf({ name }) {
  return /** @type {["model" | "cost", string]} */ (name.split("."));
}

/**
 * @param {Options} options
 * @param {{name: string}} control
 */
function valueIn(options, control) {
  const [group, member] = pathOf(control);
  return options[group]?.[member];
}

function read() {
  /** @type {Options} */
  const options = subject.value ? { subject: subject.value } : {};
  for (const control of controls.filter(({ value }) => value !== "")) {
    const [group, member] = pathOf(control);
    (options[group] ??= {})[member] = control instanceof HTMLInputElement ? control.valueAsNumber : control.value;
  }
  return options;
}

/** Defaults depend on the image and on each other, so an empty control shows what the service says it used. */
function showDefaults() {
  const used = chosenVessel()?.track ?? state.tracing.parameters;
  for (const control of controls) {
    const value = valueIn(state.options, control) === undefined ? valueIn(used, control) : undefined;
    if (control instanceof HTMLInputElement) control.placeholder = String(value ?? "default");
    else control.options[0].text = value === undefined ? "Default" : `Default (now ${value})`;
  }
}
