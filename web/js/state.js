// What the page knows. Members are replaced, never changed in place, so a watcher sees a change by identity.

/** @type {Work} */
export const NO_WORK = { tracks: [], options: {}, eye: null, batch: "" };

/** The members that belong to one image, as they are before anything is done to it. */
export const blank = () => ({
  image: /** @type {StoredImage | null} */ (null),
  photo: /** @type {ImageBitmap | null} */ (null),
  /** Another frame of its file, while that is shown in its place. */
  glimpse: /** @type {{frame: number, bitmap: ImageBitmap} | null} */ (null),
  work: NO_WORK,
  past: /** @type {Work[]} */ ([]),
  future: /** @type {Work[]} */ ([]),
  /** The seed and waypoints of a track that has no tip yet. */
  draft: /** @type {Point[]} */ ([]),
  /** A track while one of its points is being dragged. */
  dragged: /** @type {Track | null} */ (null),
  /** The live line of the draft or of the dragged track. */
  wire: /** @type {Feature | null} */ (null),
  /** Whether the whole eye is being traced. */
  isTracing: false,
  /** The image's tracing as the service last gave it. */
  stored: /** @type {Edition | null} */ (null),
  /** The whole eye as it is shown: the tracing with the edits that are on their way, or the result of `work.eye`. */
  eye: /** @type {Answer | null} */ (null),
  /** What the next click gives, if not the usual. */
  tool: /** @type {Tool | null} */ (null),
  /** The disc while it is being dragged. */
  draggedDisc: /** @type {Disc | null} */ (null),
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
  images: /** @type {StoredImage[]} */ ([]),
  quantities: /** @type {Quantity[]} */ ([]),
  /** The cursor of the next page of images. */
  older: /** @type {string | null} */ (null),
  /** What is being opened, as a sentence. */
  opening: "",
  /** By the JSON of their query. */
  outcomes: /** @type {Map<string, Outcome>} */ (new Map()),
  vessels: /** @type {Vessel[]} */ ([]),
  /** The edits of all images that are not saved yet. */
  outboxes: /** @type {Outbox[]} */ ([]),
  comparing: false,
  /** Whether new tracks stay out of the tracing. */
  isTrying: false,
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
