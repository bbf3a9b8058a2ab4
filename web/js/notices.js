// Messages over the picture. A topic has one message at a time.

import { find, html, iconButton } from "./dom.js";

const NEWS_MS = 5000;

/** @type {Map<string, HTMLElement>} */
const shown = new Map();

/**
 * News goes by itself; the others stay until they are dismissed or withdrawn.
 * @param {string} topic
 * @param {"news" | "busy" | "warning" | "error"} tone
 * @param {string} text
 * @param {Record<string, () => void>} [choices] buttons by their labels
 */
export function notify(topic, tone, text, choices) {
  const before = shown.get(topic);
  if (!choices && before?.isConnected && before.textContent === text) return;
  withdraw(topic);
  const notice = html(
    "div",
    { class: `notice ${tone}`, role: tone === "news" || tone === "busy" ? "status" : "alert" },
    html("p", {}, text),
  );
  for (const [label, act] of Object.entries(choices ?? {})) {
    notice.appendChild(html("button", {}, label)).addEventListener("click", () => {
      notice.remove();
      act();
    });
  }
  notice.append(iconButton("close", "Dismiss", () => notice.remove()));
  shown.set(topic, notice);
  find("#notices", HTMLElement).append(notice);
  if (tone === "news") setTimeout(() => notice.remove(), NEWS_MS);
}

/** @param {string} topic */
export function withdraw(topic) {
  shown.get(topic)?.remove();
  shown.delete(topic);
}

/**
 * Shows a failure, unless it is only the page having called the work off.
 * @param {string} topic
 * @param {string} what such as "The image was not opened"
 * @param {unknown} error
 * @param {() => void} [retry]
 */
export function report(topic, what, error, retry) {
  if (error instanceof DOMException && error.name === "AbortError") return;
  notify(topic, "error", `${what}: ${messageOf(error)}`, retry && { "Try again": retry });
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}
