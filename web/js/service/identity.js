// Whose page this is. All that the browser keeps is kept under that name, and signing out erases it.

import { messageOf, notify, withdraw } from "../notices.js";
import { keep, setOwner, shelf, tabShelf } from "../storage.js";
import { getMe } from "./api.js";
import { currentKey, forgetKey, restart, settleKey } from "./key.js";
import { endSignIn, findProvider, finishSignIn } from "./sign-in.js";

/** Names the user who is signing out, for their other tabs to see. */
const LEAVING = "leaving";

let owner = "";

/** Nothing is opened or stored before this is known. @type {Promise<Me>} */
export const identified = new Promise((resolve) => {
  const identify = async () => {
    try {
      await finishSignIn();
      const me = await getMe();
      owner = [new URL(".", document.baseURI).pathname, me.tenant, me.subject, digestOf(currentKey())].join(" ");
      setOwner(owner);
      settleKey();
      withdraw("identity");
      resolve(me);
    } catch (error) {
      const choices = { "Try again": identify, "Sign out": signOut };
      notify("identity", "error", `You are not signed in: ${messageOf(error)}`, choices);
    }
  };
  identify();
});

addEventListener("storage", ({ key, newValue }) => {
  if (key?.endsWith(`:${LEAVING}`) && newValue === JSON.stringify(owner)) leave(null);
});

export async function signOut() {
  const provider = await findProvider().catch(() => null);
  keep("localStorage", LEAVING, owner);
  keep("localStorage", LEAVING, null);
  leave(provider);
}

/** @param {import("./sign-in.js").Provider | null} provider where to sign out as well */
function leave(provider) {
  shelf.close();
  tabShelf.close();
  forgetKey();
  if (!endSignIn(provider)) restart();
}

/**
 * Tells one tenant's keys apart. It is too short to give a key away.
 * @param {string} key
 */
function digestOf(key) {
  return [...key].reduce((sum, letter) => Math.imul(sum ^ letter.charCodeAt(0), 0x01000193), 0x811c9dc5) >>> 8;
}
