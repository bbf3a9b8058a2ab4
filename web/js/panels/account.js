// Who is signed in, and signing out.

import { ask, find } from "../dom.js";
import { signOut } from "../service/identity.js";
import { currentCredentials } from "../service/credentials.js";
import { update } from "../state.js";
import { journal, sync } from "../work/syncing.js";

/** @param {Me} me */
export function startAccount(me) {
  const role = me.roles.includes("admin") ? "admin" : me.roles.includes("grader") ? "grader" : "viewer";
  update({ role });
  document.body.dataset.role = role;
  find("#signed-in", HTMLElement).textContent = currentCredentials() && `Signed in as ${me.name} (${role}).`;
  const button = find("#sign-out", HTMLButtonElement);
  button.hidden = !currentCredentials();
  button.title = "Signing out erases all that this browser holds of your work";
  button.addEventListener("click", async () => {
    // An edit of a moment ago may only need that moment.
    const saving = Promise.all([...journal.waiting()].map(sync));
    await Promise.race([saving, new Promise((resolve) => setTimeout(resolve, 1000))]);
    const count = journal.unsaved().length;
    find("#unsaved-count", HTMLElement).textContent = count === 1 ? "One edit is" : `${count} edits are`;
    if (count === 0 || (await ask("#sign-out-dialog"))) signOut();
  });
}
