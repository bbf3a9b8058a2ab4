// Requests to the service: the key, problem documents, and patience while it is busy or away.

import { notify, withdraw } from "../notices.js";
import { askForKey, currentKey } from "./key.js";

const LONGEST_PAUSE_MS = 5000;

export class ServiceError extends Error {
  /**
   * @param {number} status 0 if no answer came
   * @param {string} detail
   * @param {number} retryAfter in seconds
   */
  constructor(status, detail, retryAfter = 0) {
    super(detail);
    this.status = status;
    this.retryAfter = retryAfter;
  }

  /** Whether the same request may succeed later. */
  get isPassing() {
    return [0, 429, 502, 503, 504].includes(this.status);
  }
}

/**
 * Addresses are relative to the page, so that it works under any base path.
 * @param {string} path under `v1/`
 */
export function addressOf(path) {
  return new URL(`v1/${path}`, document.baseURI).href;
}

/** @typedef {Omit<RequestInit, "headers"> & {headers?: Record<string, string>}} Init */

/**
 * One request, repeated only for want of a key.
 * @template T
 * @param {string} path under `v1/`
 * @param {Init} init
 * @param {(response: Response) => Promise<T>} read reads the body, during which the connection may still break
 * @returns {Promise<T>}
 */
export async function send(path, init, read) {
  for (;;) {
    const key = currentKey();
    const headers = { ...init.headers, ...(key && { Authorization: `Bearer ${key}` }) };
    let refusal;
    try {
      const response = await fetch(addressOf(path), { ...init, headers });
      if (response.ok) return await read(response);
      refusal = await refusalOf(response);
    } catch (error) {
      throw error instanceof TypeError ? new ServiceError(0, "the service cannot be reached") : error;
    }
    if (refusal.status !== 401) throw refusal;
    // Another request may have been given a new key meanwhile.
    if (key === currentKey() && !(await askForKey(key ? refusal.message : ""))) throw refusal;
  }
}

/** @param {Response} response */
async function refusalOf(response) {
  // A proxy's error is not a problem document.
  const problem = await response.json().catch(() => null);
  const detail = problem?.detail ?? `the answer was HTTP ${response.status} ${response.statusText}`;
  return new ServiceError(response.status, detail, Number(response.headers.get("Retry-After")) || 0);
}

let waiting = 0;

/**
 * Like `send`, but it waits out a busy or absent service, and says so meanwhile.
 * @template T
 * @param {string} path
 * @param {Init} init
 * @param {(response: Response) => Promise<T>} read
 * @returns {Promise<T>}
 */
export async function persist(path, init, read) {
  let failures = 0;
  try {
    for (;;) {
      try {
        return await send(path, init, read);
      } catch (error) {
        if (!(error instanceof ServiceError && error.isPassing)) throw error;
        if (failures++ === 0) waiting++;
        const trouble = error.status === 429 ? "is busy" : "cannot be reached";
        const detail = error.status === 0 ? "" : ` (${error.message})`;
        notify("service", "warning", `The service ${trouble}${detail}. Your work is kept, and the page keeps trying.`);
        await pause(Math.max(1000 * error.retryAfter, Math.min(250 * 2 ** failures, LONGEST_PAUSE_MS)), init.signal);
        init.signal?.throwIfAborted();
      }
    }
  } finally {
    if (failures > 0 && --waiting === 0) withdraw("service");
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
