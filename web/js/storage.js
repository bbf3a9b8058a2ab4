// The browser's storage, which may be full or forbidden. The page then works on without it.

/** @typedef {"localStorage" | "sessionStorage"} Area */

/**
 * @param {Area} area
 * @param {string} name
 * @returns {any} null if there is nothing
 */
export function recall(area, name) {
  try {
    return JSON.parse(window[area].getItem(`vesseltrack:${name}`) ?? "null");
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
    if (value === null) window[area].removeItem(`vesseltrack:${name}`);
    else window[area].setItem(`vesseltrack:${name}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/**
 * The names in lasting storage that start in some way.
 * @param {string} start
 */
export function namesFrom(start) {
  try {
    const names = Object.keys(localStorage).filter((name) => name.startsWith(`vesseltrack:${start}`));
    return names.map((name) => name.slice("vesseltrack:".length));
  } catch {
    return [];
  }
}
