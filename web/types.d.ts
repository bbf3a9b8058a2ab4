// The shapes that the JSDoc in js/ refers to. Only the type checker reads this file.

/** In pixels of the image, unless a name says that it is on the screen. */
type Point = [x: number, y: number];

// What the service sends and takes; /openapi.json has every member.

interface StoredImage {
  id: string;
  width: number;
  height: number;
  format: string;
  created: string;
  frame: number;
  frames?: number;
  best_frame?: number;
  name?: string;
  instance_uid?: string;
  study_date?: string;
  pixel_spacing_mm?: { x: number; y: number };
  warnings?: Warning[];
  tracing?: { revision: number; corrected: boolean; verified?: Signature; eyes: Eye[]; warnings: Warning[] };
}

interface Me {
  subject: string;
  name: string;
  tenant: string;
  roles: string[];
}

interface Signature {
  name: string;
  at: string;
}

interface WindowLevel {
  center: number;
  width: number;
}

interface Levels {
  black: number;
  white: number;
  window?: WindowLevel;
}

interface Warning {
  code: string;
  detail: string;
  eye?: number;
}

type Intervals = Record<string, [low: number, high: number] | undefined>;

type Measurements = Record<string, number | undefined>;

interface Quantity {
  name: string;
  of: string;
  unit: string;
  label: string;
  definition: string;
  dicom_code: string;
  headline_decimals?: number;
}

type Kind = "artery" | "vein" | "unknown";

interface Feature {
  geometry: { type: "LineString"; coordinates: Point[] } | { type: "Point"; coordinates: Point };
  properties: {
    /** Only the page says `waiting`, of a track that is not saved yet. */
    status?: "ok" | "weak" | "unreachable" | "waiting";
    track?: Route;
    support?: number;
    distance?: number;
    width?: (number | null)[];
    segment?: number;
    tree?: number;
    parent?: number;
    kind?: Kind;
    kind_confidence?: number;
    role?: "disc" | "seed" | "tip" | "bifurcation" | "crossing";
    measurements?: Measurements;
    narrowings?: ({ x: number; y: number; percent: number } & Measurements)[];
  };
}

type Segment = Feature & { properties: { segment: number; tree: number } };

type Settings = Record<string, string | number>;

interface Options {
  subject?: string;
  grid?: { pixel_aspect?: number };
  model?: Settings;
  cost?: Settings;
}

interface Stops {
  seed: Point;
  via: Point[];
  tip: Point;
}

interface Route extends Stops {
  model: Settings;
  cost: Settings;
}

interface Tree {
  tree: number;
  kind?: Kind;
  name?: string;
  measurements: Measurements;
}

interface Answer {
  features: Feature[];
  parameters: Options;
  provenance?: { version: string; method: number };
  trees?: Tree[];
  eyes?: Eye[];
  measurements?: Measurements;
  areas?: { name: string; outline: Point[] }[];
  warnings?: Warning[];
  revision?: number;
  corrected?: boolean;
  verified?: Signature;
  pixel_spacing_mm?: { x: number; y: number };
  /** Only the page has these: the points of vessels that are being added. */
  additions?: Point[][];
}

/** A revision of a stored tracing, with its ETag. */
interface Edition {
  answer: Answer;
  tag: string;
}

interface Disc {
  x: number;
  y: number;
  radius: number;
}

type Part = { segment?: number; tree?: number };

type MarkEdit = ({ op: "set-disc" } & Disc) | { op: "set-fovea"; x: number; y: number };

type Edit =
  | ({ op: "set-kind"; kind: Kind } & Part)
  | ({ op: "remove" } & Part)
  | ({ op: "add" } & Stops)
  | ({ op: "add-track"; name: string } & Route)
  | ({ op: "move-track"; segment: number } & Route)
  | { op: "set-parent"; segment: number; parent: number | null }
  | MarkEdit
  | { op: "set-side"; side: "left" | "right"; eye: number }
  | { op: "set-spacing"; x: number; y: number }
  | { op: "calibrate"; from: Point; to: Point; millimetres: number }
  | { op: "set-name"; tree: number; name: string }
  | { op: "retrace"; options: Options }
  | { op: "revert"; revision: number }
  | { op: "undo"; revision: number };

interface Eye {
  side?: "left" | "right";
  disc?: Disc;
  fovea?: { x: number; y: number };
  quality: { grade: "good" | "usable" | "poor"; reasons: string[] };
  measurements: Measurements;
  intervals?: Intervals;
  micrometres_from?: "pixel-spacing" | "disc-diameter";
  calibre_segments: number[];
}

type Init = Omit<RequestInit, "headers"> & { headers?: Record<string, string> };

/** Makes one request to a path under `v1/`. It fails with a `ServiceError` unless the status is 2xx or 304. */
type Send = <T>(path: string, init: Init, read: (response: Response) => Promise<T>) => Promise<T>;

// The journal.

/** Values as JSON, by name. */
interface Shelf {
  /** Null if there is none. */
  get(name: string): any;
  /** Null erases it. */
  put(name: string, value: unknown): void;
  /** Those whose names start in some way. */
  all(start: string): any[];
}

/** A segment as it was seen: its number and its two ends. Null stands for one that was not there. */
interface Mark {
  segment: number | null;
  ends?: Point[];
}

interface Act {
  edit: Edit;
  /** The segments that the edit is about. They count, and not the numbers in it. */
  marks: Mark[];
}

/** A request that has left, or is about to. */
interface Sent {
  tag: string;
  key: string;
  edits: Edit[];
  /** In milliseconds since 1970. */
  at: number;
}

interface Refusal {
  reason: string;
  /** What can be done beside dropping the step: overwriting another's change, or a plain second try. */
  choice?: "anyway" | "again";
}

/** One thing that the user did, which one undo takes back. */
interface Step {
  id: number;
  /** Its place among the steps, about the microsecond at which it was made. */
  order: number;
  image: string;
  acts: Act[];
  /** Of the tracing that it was made on; null if there was none. */
  lineage: string | null;
  /** What it would overwrite, as its maker saw that; null if that does not matter. */
  sight: string | null;
  /** The highest number of a segment that its maker saw. */
  highest: number;
  isWanted: boolean;
  isApplied: boolean;
  /** It was undone, and cannot be redone. */
  isClosed?: boolean;
  /** How many revisions it has made: by being done, undone and redone. */
  turn: number;
  /** Of the last of them. */
  tag?: string;
  /** The segment of the track that it added. */
  track?: number;
  sent?: Sent;
  refusal?: Refusal;
}

// What the page shows.

type Tool = "vessel" | "parent" | "disc" | "fovea" | "ruler" | "window";

interface Track {
  id: number;
  /** The seed, the waypoints, the tip. */
  points: Point[];
  model: Settings;
  cost: Settings;
}

/** A file that was dropped, and has no image of its own. */
interface Stray {
  name: string;
  reason: string;
  /** The image that it is a copy of. */
  image?: string;
  at: number;
}

/** A row of the table and its lines in the picture: a track, a tree, or a segment of a tree. */
interface Vessel {
  key: string;
  name: string;
  colour: string;
  kind?: Kind;
  /** The probability that the kind is right. */
  confidence?: number;
  features: Feature[];
  measurements: Measurements;
  status: "ok" | "weak" | "waiting";
  /** Why the status is not `ok`. */
  reason: string;
  track?: Track;
  /** How an edit names it. */
  part: Part;
  /** For a segment, the key of its tree. */
  tree?: string;
}

/** A point of the image is on the screen at `point * scale + [x, y]`, in CSS pixels from the viewer's corner. */
interface Camera {
  scale: number;
  x: number;
  y: number;
}

interface Change {
  percent: number;
  interval: [number, number];
}

interface CubicMap {
  centre: Point;
  radius: number;
  factors: Point[];
}

interface Stretch {
  geometry: { coordinates: Point[] };
  properties: {
    kind: string;
    length_px: number;
    before?: { width: (number | null)[] };
    after?: { width: (number | null)[] };
    changes: { width?: Change; tortuosity?: Change };
  };
}

interface Comparison {
  features: Stretch[];
  before: { revision: number | null };
  after: { revision: number | null };
  registration: { overlap?: number; map?: CubicMap; reason?: string };
  changes?: Record<string, Change | undefined>;
  only_before: Stretch[];
  only_after: Stretch[];
  kind_differs: number[];
  warnings: Warning[];
}
