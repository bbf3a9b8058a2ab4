// The edits that were refused, on any image. Each stays here until its maker drops it or gets it through.

import { find, html } from "../dom.js";
import { titleOf } from "../journal/refusals.js";
import { state, watch } from "../state.js";
import { nameById, openImage } from "../work/images.js";
import { journal, sync } from "../work/syncing.js";

const CHOICES = { anyway: "Apply anyway", again: "Try again" };

const list = find("#refusals", HTMLUListElement);
let shown = "";

export function startRefusals() {
  watch(["unsaved", "image", "images"], () => {
    const refused = state.unsaved.filter(({ refusal }) => refusal);
    const rows = refused.map(rowOf);
    // Putting the same rows back would lose the focus, and a screen reader would say them again.
    const text = rows.map((row, index) => `${refused[index].id} ${row.textContent}`).join();
    if (text === shown) return;
    const isMore = rows.length > list.children.length;
    shown = text;
    list.replaceChildren(...rows);
    list.hidden = rows.length === 0;
    if (isMore) list.scrollIntoView({ block: "nearest" });
  });
}

/** @param {Step} step */
function rowOf(step) {
  const [{ reason = "", choice } = {}, isElsewhere] = [step.refusal, step.image !== state.image?.id];
  /** @type {(label: string, act: () => void) => HTMLElement} */
  const button = (label, act) => {
    const made = html("button", {}, label);
    made.addEventListener("click", act);
    return made;
  };
  const insist = () => {
    journal.insist(step);
    sync(step.image);
  };
  const buttons = [
    ...(choice && isElsewhere ? [button("Go there", () => openImage(step.image))] : []),
    ...(choice && !isElsewhere ? [button(CHOICES[choice], insist)] : []),
    button("Drop", () => journal.drop(step)),
  ];
  const text = `${titleOf(step)}${isElsewhere ? ` in ${nameById(step.image)}` : ""} was not saved: ${reason}.`;
  return html("li", {}, html("p", {}, text), html("div", { class: "group" }, ...buttons));
}
