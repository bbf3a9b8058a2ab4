// What the page shows. The work itself is in journal/. Members are replaced, never changed in place, so a watcher sees a change by identity.

import { NOTHING } from "./journal/tracing.js";

/** The members that belong to one image, as they are before anything is done to it. */
export const blank = () => ({
  image: /** @type {StoredImage | null} */ (null),
  photo: /** @type {ImageBitmap | null} */ (null),
  /** Another frame of its file, while that is shown in its place. */
  glimpse: /** @type {{frame: number, bitmap: ImageBitmap} | null} */ (null),
  levels: /** @type {Levels | null} */ (null),
  /** What it is looked at through, and the service's rendering of that once it has come. */
  window: /** @type {WindowLevel | null} */ (null),
  windowed: /** @type {ImageBitmap | null} */ (null),
  /** The settings, for new tracks and the next whole eye. */
  options: /** @type {Options} */ ({}),
  /** The seed and waypoints of a track that has no tip yet. */
  draft: /** @type {Point[]} */ ([]),
  /** A track while one of its points is being dragged. */
  dragged: /** @type {Track | null} */ (null),
  /** The live line of the draft or of the dragged track. */
  wire: /** @type {Feature | null} */ (null),
  /** The image's tracing as the service last gave it: null if it has none, and undefined until that is known. */
  stored: /** @type {Edition | null | undefined} */ (undefined),
  /** The same with the steps that are on their way. */
  tracing: NOTHING,
  /** By their segments, the ids that tracks had before they were saved, and keep on this page. */
  aliases: /** @type {Map<number, number>} */ (new Map()),
  canUndo: false,
  canRedo: false,
  /** The chosen track under each model, as far as they have come. */
  compared: /** @type {Feature[]} */ ([]),
  /** What the next click gives, if not the usual. */
  tool: /** @type {Tool | null} */ (null),
  /** The disc or the fovea while it is being dragged. */
  draggedMark: /** @type {MarkEdit | null} */ (null),
  /** The key of a vessel. */
  chosen: /** @type {string | null} */ (null),
  /** An index into the points of the chosen track. */
  chosenPoint: /** @type {number | null} */ (null),
  hovered: /** @type {string | null} */ (null),
  /** The vertex of the chosen vessel that the pointer is at, in the plot or in the picture. */
  probe: /** @type {number | null} */ (null),
});

const initial = () => ({
  ...blank(),
  /** The highest that the user has. */
  role: /** @type {"viewer" | "grader" | "admin"} */ ("grader"),
  /** The query that narrows the list of images and their table. */
  search: /** @type {Record<string, string>} */ ({}),
  images: /** @type {StoredImage[]} */ ([]),
  quantities: /** @type {Quantity[]} */ ([]),
  /** The cursor of the next page of images. */
  older: /** @type {string | null} */ (null),
  /** What is being opened, as a sentence. */
  opening: "",
  strays: /** @type {Stray[]} */ ([]),
  vessels: /** @type {Vessel[]} */ ([]),
  /** The steps on all images that wait or were refused. */
  unsaved: /** @type {Step[]} */ ([]),
  comparing: false,
  camera: /** @type {Camera} */ ({ scale: 1, x: 0, y: 0 }),
  pointer: /** @type {Point | null} */ (null),
  layers: { background: "photo", tracks: true, trees: true, zones: true, widths: false, junctions: false },
});

/** @typedef {ReturnType<typeof initial>} State */

/** @type {Readonly<State>} */
export const state = initial();

/** @type {{names: (keyof State)[], seen: unknown[], react: () => void}[]} */
const watchers = [];
let isDue = false;

/**
 * Watchers run once the caller has finished, so they never see half of a change.
 * @param {Partial<State>} changes
 */
export function update(changes) {
  Object.assign(state, changes);
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    for (const watcher of watchers) {
      const now = watcher.names.map((name) => state[name]);
      if (now.every((value, index) => value === watcher.seen[index])) continue;
      watcher.seen = now;
      watcher.react();
    }
  });
}

/**
 * Calls `react` at the start, and whenever one of the named members has changed.
 * @param {(keyof State)[]} names
 * @param {() => void} react
 */
export function watch(names, react) {
  watchers.push({ names, seen: [], react });
  update({});
}
