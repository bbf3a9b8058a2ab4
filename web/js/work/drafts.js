// Keeps an image's settings, and a track that has no tip yet, across a reload of this tab.

import { state, watch } from "../state.js";
import { tabShelf } from "../storage.js";

export function startDrafts() {
  watch(["image", "options", "draft"], () => {
    const { image, options, tool } = state;
    const draft = tool ? [] : state.draft;
    const isEmpty = draft.length + Object.keys(options).length === 0;
    if (image) tabShelf.put(`draft:${image.id}`, isEmpty ? null : { options, draft });
  });
}

/**
 * @param {string} id an image's
 * @returns {{options?: Options, draft?: Point[]}}
 */
export function draftOf(id) {
  return tabShelf.get(`draft:${id}`) ?? {};
}

/** @param {string} id an image's */
export function forgetDraft(id) {
  tabShelf.put(`draft:${id}`, null);
}
