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
  name?: string;
  instance_uid?: string;
  pixel_spacing_mm?: { x: number; y: number };
}

interface Job {
  id: string;
  status: "accepted" | "running" | "successful" | "failed" | "dismissed";
  progress: number;
  error?: { detail: string };
}

interface Measurements {
  length_px?: number;
  length_mm?: number;
  mean_width_px?: number;
  mean_width_mm?: number;
  arc_chord_ratio?: number;
  mean_abs_curvature?: number;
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
    kind?: Kind;
    kind_confidence?: number;
    role?: "disc" | "seed" | "tip" | "bifurcation" | "crossing";
    measurements?: Measurements;
  };
}

/** Such as `{model: {kind: "mixed"}}`. */
type Options = Record<string, Record<string, string | number>>;

interface Answer {
  features: Feature[];
  parameters: Options;
  trees?: { tree: number; kind?: Kind; measurements: Measurements }[];
  eyes?: Eye[];
  /** Results that an earlier version stored have none. */
  warnings?: { code: string; detail: string; eye?: number }[];
}

interface Eye {
  side?: "left" | "right";
  disc?: { x: number; y: number; radius: number };
  fovea?: { x: number; y: number };
  quality: { grade: "good" | "usable" | "poor"; reasons: string[] };
  measurements: Record<string, number | undefined>;
  micrometres_from?: "pixel-spacing" | "disc-diameter";
  calibre_segments: number[];
}

/** A POST of JSON to a path under `v1/`. */
interface Query {
  path: string;
  body: object;
}

// What the page keeps.

interface Track {
  id: number;
  /** The seed, the waypoints, the tip. */
  points: Point[];
}

/** All that the user has done to one image. It is never changed in place, so old ones serve as the history. */
interface Work {
  tracks: Track[];
  options: Options;
  /** The job that traced the whole eye. */
  eye: string | null;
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
  /** For a segment, the key of its tree. */
  tree?: string;
}

/** A point of the image is on the screen at `point * scale + [x, y]`, in CSS pixels from the viewer's corner. */
interface Camera {
  scale: number;
  x: number;
  y: number;
}
