// The browser's storage, which may be full or forbidden. The page then works on from memory, and says so.

import { notify } from "./notices.js";

/** @typedef {"localStorage" | "sessionStorage"} Area */

const PREFIX = "vesseltrack:";

/**
 * @param {Area} area
 * @param {string} name
 * @returns {any} null if there is nothing
 */
export function recall(area, name) {
  try {
    return JSON.parse(window[area].getItem(PREFIX + name) ?? "null");
  } catch {
    return null;
  }
}

/**
 * @param {Area} area
 * @param {string} name
 * @param {unknown} value null erases it
 * @returns {boolean} whether it was done
 */
export function keep(area, name, value) {
  try {
    if (value === null) window[area].removeItem(PREFIX + name);
    else window[area].setItem(PREFIX + name, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/**
 * @param {Area} area
 * @param {string} start
 */
export function namesFrom(area, start) {
  try {
    const names = Object.keys(window[area]).filter((name) => name.startsWith(PREFIX + start));
    return names.map((name) => name.slice(PREFIX.length));
  } catch {
    return [];
  }
}

/** The start of every name that belongs to the user. It is empty until the service has said who that is. */
let owner = "";

/** @param {string} name */
export function setOwner(name) {
  owner = `of:${encodeURIComponent(name)}:`;
}

/** The user's own part of lasting storage, which all their tabs share. */
export const shelf = shelfIn("localStorage");
/** The user's own part of this tab's storage. */
export const tabShelf = shelfIn("sessionStorage");

/**
 * @param {Area} area
 * @returns {Shelf & {close: () => void}}
 */
function shelfIn(area) {
  /** What the browser would not take. @type {Map<string, unknown>} */
  const unstored = new Map();
  let isClosed = false;
  /** @type {Shelf["get"]} */
  const get = (name) => (owner ? (unstored.get(name) ?? recall(area, owner + name)) : null);
  return {
    get,
    all(start) {
      const stored = namesFrom(area, owner + start).map((name) => name.slice(owner.length));
      const names = new Set([...stored, ...[...unstored.keys()].filter((name) => name.startsWith(start))]);
      return [...names].map(get).filter(Boolean);
    },
    put(name, value) {
      unstored.delete(name);
      if (isClosed || keep(area, owner + name, value) || value === null) return;
      unstored.set(name, value);
      notify(
        "saving",
        "warning",
        "This browser is not storing your work, so a reload would lose what is not saved yet.",
      );
    },
    /** Erases all of it, for good. */
    close() {
      isClosed = true;
      unstored.clear();
      if (owner) namesFrom(area, owner).forEach((name) => keep(area, name, null));
    },
  };
}
