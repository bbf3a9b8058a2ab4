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
  pixel_spacing_mm?: { x: number; y: number };
  tracing?: { revision: number; corrected: boolean; eyes: Eye[] };
}

interface Job {
  id: string;
  status: "accepted" | "running" | "successful" | "failed" | "dismissed";
  progress: number;
  error?: { detail: string };
}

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
    status?: "ok" | "weak" | "unreachable";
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

/** Such as `{model: {kind: "mixed"}}`. */
type Options = Record<string, Record<string, string | number>>;

interface Answer {
  features: Feature[];
  parameters: Options;
  provenance?: { version: string; method: number };
  trees?: { tree: number; kind?: Kind; name?: string; measurements: Measurements }[];
  eyes?: Eye[];
  measurements?: Measurements;
  areas?: { name: string; outline: Point[] }[];
  /** Results that an earlier version stored have none. */
  warnings?: { code: string; detail: string; eye?: number }[];
  /** These three are in a stored tracing only. */
  revision?: number;
  corrected?: boolean;
  pixel_spacing_mm?: { x: number; y: number };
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

type Edit =
  | ({ op: "set-kind"; kind: Kind } & Part)
  | ({ op: "remove" } & Part)
  | { op: "add"; seed: Point; via: Point[]; tip: Point }
  | { op: "set-parent"; segment: number; parent: number | null }
  | ({ op: "set-disc" } & Disc)
  | { op: "set-spacing"; x: number; y: number }
  | { op: "calibrate"; from: Point; to: Point; millimetres: number }
  | { op: "set-name"; tree: number; name: string }
  | { op: "revert"; revision: number };

interface Eye {
  side?: "left" | "right";
  disc?: Disc;
  fovea?: { x: number; y: number };
  quality: { grade: "good" | "usable" | "poor"; reasons: string[] };
  measurements: Measurements;
  micrometres_from?: "pixel-spacing" | "disc-diameter";
  calibre_segments: number[];
}

/** A POST of JSON to a path under `v1/`. */
interface Query {
  path: string;
  body: object;
}

// What the page keeps.

type Tool = "vessel" | "parent" | "disc" | "ruler";

interface Track {
  id: number;
  /** The seed, the waypoints, the tip. */
  points: Point[];
}

/** All that the user has done to one image. It is never changed in place, so old ones serve as the history. */
interface Work {
  tracks: Track[];
  options: Options;
  /** The job with which version 0.1.0 traced the whole eye. */
  eye: string | null;
  /** The key of the last batch of edits to the tracing; empty for the tracing as it was opened. */
  batch: string;
}

/** One step of a grader. It has `edits`, or goes `back` to the state after another batch. */
interface Batch {
  key: string;
  edits: Edit[];
  back?: string;
}

/** The batches for one tracing that the service has not acknowledged. */
interface Outbox {
  /** Its name in the browser's storage. */
  key: string;
  image: string;
  /** The ETag that the first batch applies to. */
  tag: string;
  batches: Batch[];
  /** The revision that each batch made, by its key. */
  revisions: Record<string, number>;
}

type Outcome = { answer: Answer; refusal?: undefined } | { answer?: undefined; refusal: string };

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
  status: "ok" | "weak" | "waiting" | "failed";
  /** Why the status is not `ok`. */
  reason: string;
  track?: Track;
  /** For a tree or a segment, how an edit names it. */
  part?: Part;
  /** For a segment, the key of its tree. */
  tree?: string;
}

/** A point of the image is on the screen at `point * scale + [x, y]`, in CSS pixels from the viewer's corner. */
interface Camera {
  scale: number;
  x: number;
  y: number;
}
