// The API key. It is asked for when the service first refuses a request, and kept until the tab closes.

import { ask, find } from "../dom.js";
import { keep, recall } from "../storage.js";

/** @type {string} */
let key = recall("sessionStorage", "key") ?? "";
/** @type {Promise<boolean> | null} */
let asking = null;
let isSettled = false;

export function currentKey() {
  return key;
}

/** From now on the page holds this key's work, so another key needs a fresh page. */
export function settleKey() {
  isSettled = true;
}

/** Starts the page afresh, with no image open. */
export function restart() {
  history.replaceState(null, "", location.pathname);
  location.reload();
}

export function forgetKey() {
  keep("sessionStorage", "key", null);
}

/**
 * Tells whether a key was given. Requests that are refused together share one dialog.
 * @param {boolean} wasRefused whether a key has been tried
 */
export function askForKey(wasRefused) {
  const input = find("#key", HTMLInputElement);
  find("#key-refusal", HTMLElement).textContent = wasRefused ? "That key is not one of this service's." : "";
  asking ??= ask("#key-dialog").then((isGiven) => {
    const given = isGiven ? input.value.trim() : key;
    keep("sessionStorage", "key", given);
    input.value = "";
    if (isSettled && given !== key) {
      restart();
      // No request that was made for one key may go on with another.
      return new Promise(() => {});
    }
    [key, asking] = [given, null];
    return isGiven;
  });
  return asking;
}
