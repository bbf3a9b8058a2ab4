// What requests are sent with: an API key that was typed, or else a person's access token.

import { askForKey, currentKey } from "./key.js";
import { currentToken, findProvider, renewToken } from "./sign-in.js";

/** @type {Promise<boolean> | null} */
let renewing = null;

export function currentCredentials() {
  return currentKey() || currentToken();
}

/** Tells whether there are new ones. Requests that are refused together share one try. */
export function renewCredentials() {
  const renew = async () => {
    const provider = currentKey() ? null : await findProvider();
    return provider ? renewToken(provider) : askForKey(currentKey() !== "");
  };
  return (renewing ??= renew().finally(() => (renewing = null)));
}
