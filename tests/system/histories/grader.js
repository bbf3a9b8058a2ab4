// A grader who edits at random, and what can be seen of a tracing without trusting its numbers.

export function seeded(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (Math.imul(state ^ (state >>> 15), 0x85ebca6b) >>> 0) / 2 ** 32;
  };
  const pick = (items) => items[Math.floor(next() * items.length)];
  return { next, pick, weighted: (odds) => pick(Object.entries(odds).flatMap(([it, n]) => Array(n).fill(it))) };
}

export const linesOf = (answer) => answer.features.filter((it) => it.properties.segment !== undefined);
export const namesOf = (answer) => (answer.trees ?? []).flatMap((tree) => tree.name || []);

/** Where a line is: a track's points, or each vertex of a vessel that no other line shares. */
export function placesOf({ geometry, properties: { track } }) {
  return track ? [JSON.stringify([track.seed, track.via, track.tip])] : geometry.coordinates.slice(1, -1).map(String);
}

/** By place, the kind and the name of the line there. */
export function mapOf(answer) {
  const nameOf = (tree) => answer.trees.find((it) => it.tree === tree).name || "";
  const entries = (line) =>
    placesOf(line).map((place) => [place, { ...line.properties, name: nameOf(line.properties.tree) }]);
  return new Map(linesOf(answer).flatMap(entries));
}

const ODDS = {
  ...{ "set-kind": 6, remove: 5, "set-name": 8, "set-parent": 4, add: 1, "add-track": 3, "move-track": 3 },
  ...{ "set-disc": 1, "set-spacing": 1, retrace: 1 },
};

/** An edit of what is shown, and the places that it is meant for. `name` is never given twice. */
export function randomEdit({ next, pick, weighted }, shown, name) {
  const [tracks, vessels] = [true, false].map((is) => linesOf(shown).filter((it) => !!it.properties.track === is));
  // Few vessels, so that the graders get in each other's way.
  const near = vessels.slice(0, 10);
  const op = weighted(ODDS);
  const line = op === "move-track" || (op !== "set-parent" && next() < 0.2) ? pick(tracks) : pick(near);
  const point = () => [120 + Math.round(1200 * next()) / 10, 120 + Math.round(1200 * next()) / 10];
  const stops = { seed: point(), via: next() < 0.3 ? [point()] : [], tip: point() };
  const route = { ...stops, model: {}, cost: {} };
  if (op === "set-disc" && shown.eyes?.length) return [{ op, x: point()[0], y: point()[1], radius: 20 }, []];
  if (op === "set-spacing") return [{ op, x: 0.03 + Math.round(100 * next()) / 1e4, y: 0.03 }, []];
  if (op === "retrace" || (!line && near.length === 0 && next() < 0.5)) return [{ op: "retrace", options: {} }, []];
  if (op === "add") return [{ op, ...stops }, []];
  if (!line || op === "add-track" || op === "set-disc") return [{ op: "add-track", ...route, name }, []];

  const { segment, tree } = line.properties;
  const isWhole = op === "set-name" || (["set-kind", "remove"].includes(op) && next() < 0.25);
  const meant = (isWhole ? linesOf(shown).filter((it) => it.properties.tree === tree) : [line]).flatMap(placesOf);
  const members = {
    "set-kind": { kind: pick(["artery", "vein"]) },
    "set-name": { name },
    "set-parent": { parent: next() < 0.3 ? null : pick(vessels.slice(0, 20))?.properties.segment },
    "move-track": route,
  }[op];
  return [{ op, ...(isWhole ? { tree } : { segment }), ...members }, meant];
}
