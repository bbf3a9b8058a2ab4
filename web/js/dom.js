// Finding and making elements. Text only ever enters the page as text nodes and attribute values.

/** @typedef {Record<string, string | number>} Attributes */

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} kind
 * @returns {T}
 */
export function find(selector, kind) {
  const element = document.querySelector(selector);
  if (element instanceof kind) return element;
  throw new Error(`the page has no ${selector}`);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * @param {string} icon the name of a symbol in index.html
 * @param {string} label
 * @param {() => void} act
 */
export function iconButton(icon, label, act) {
  const picture = svg("svg", {}, svg("use", { href: `#icon-${icon}` }));
  const button = html("button", { class: "icon plain", "aria-label": label, title: label }, picture);
  button.addEventListener("click", act);
  return button;
}

/** @param {string} colour */
export function swatch(colour) {
  const mark = html("span", { class: "swatch" });
  mark.style.color = colour;
  return mark;
}

/**
 * Shows a dialog until it is closed, and tells whether that was by its `yes` button.
 * @param {string} selector
 * @returns {Promise<boolean>}
 */
export function ask(selector) {
  const dialog = find(selector, HTMLDialogElement);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true });
  });
}

/**
 * Has the browser save a file.
 * @param {Blob} file
 * @param {string} name
 */
export function save(file, name) {
  // Untyped, so that the browser keeps the ending of the name.
  const href = URL.createObjectURL(new Blob([file], { type: "application/octet-stream" }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
