// Requests to the service: the key, problem documents, and patience while it is busy or away.

import { notify, withdraw } from "../notices.js";
import { currentCredentials, renewCredentials } from "./credentials.js";
import { ServiceError } from "./error.js";

const LONGEST_PAUSE_MS = 5000;

/**
 * Addresses are relative to the page, so that it works under any base path.
 * @param {string} path under `v1/`
 */
export function addressOf(path) {
  return new URL(`v1/${path}`, document.baseURI).href;
}

/**
 * One request, repeated only for want of a key or a token.
 * @template T
 * @param {string} path under `v1/`
 * @param {Init} init
 * @param {(response: Response) => Promise<T>} read reads the body, during which the connection may still break
 * @returns {Promise<T>}
 */
export async function send(path, init, read) {
  for (;;) {
    const key = currentCredentials();
    const headers = { ...init.headers, ...(key && { Authorization: `Bearer ${key}` }) };
    let refusal;
    try {
      const response = await fetch(addressOf(path), { ...init, headers });
      if (response.ok || response.status === 304) return await read(response);
      refusal = await ServiceError.of(response);
    } catch (error) {
      throw error instanceof TypeError ? new ServiceError(0, "the service cannot be reached") : error;
    }
    if (refusal.status !== 401) throw refusal;
    // Another request may have been given a new key meanwhile.
    if (key === currentCredentials() && !(await renewCredentials())) {
      throw key ? refusal : new ServiceError(401, "the service needs a key");
    }
  }
}

/** Those who wait for the service. @type {Set<object>} */
const waiting = new Set();

/**
 * Says that the service is busy or away, for as long as anything waits for it.
 * @param {object} who
 * @param {ServiceError | null} error null once the wait is over
 */
export function noteTrouble(who, error) {
  if (!error) return waiting.delete(who) && waiting.size === 0 ? withdraw("service") : undefined;
  waiting.add(who);
  const trouble = error.status === 429 ? "is busy" : "cannot be reached";
  notify("service", "warning", `The service ${trouble}. Your work is kept, and the page keeps trying.`);
}

/**
 * Like `send`, but it waits out a busy or absent service, and says so meanwhile.
 * @template T
 * @param {string} path
 * @param {Init} init
 * @param {(response: Response) => Promise<T>} read
 * @returns {Promise<T>}
 */
export async function persist(path, init, read) {
  try {
    for (let failures = 1; ; failures++) {
      try {
        return await send(path, init, read);
      } catch (error) {
        if (!(error instanceof ServiceError && error.isPassing)) throw error;
        noteTrouble(init, error);
        await pause(Math.max(1000 * error.retryAfter, Math.min(250 * 2 ** failures, LONGEST_PAUSE_MS)), init.signal);
        init.signal?.throwIfAborted();
      }
    }
  } finally {
    noteTrouble(init, null);
  }
}

/**
 * Ends early when `signal` aborts.
 * @param {number} milliseconds
 * @param {AbortSignal | null} [signal]
 * @returns {Promise<void>}
 */
function pause(milliseconds, signal) {
  return new Promise((resolve) => {
    setTimeout(resolve, milliseconds);
    signal?.addEventListener("abort", () => resolve(), { once: true });
  });
}
