// The tracks, trees and segments as the picture and the table show them.

import { state, update, watch } from "../state.js";
import { keyOf, outcomeOf } from "./tracer.js";

/** Okabe and Ito's palette for colour-blind readers, without its black. */
export const COLOURS = ["#56b4e9", "#f0e442", "#d55e00", "#0072b2", "#009e73", "#e69f00", "#cc79a7"];

/** The red is much the darker, so the two also differ in grey. @type {Record<Kind, string>} */
export const KIND_COLOURS = { artery: "#e1001e", vein: "#3ca0ff", unknown: "#ffffff" };

/** What a track shows while its answer is awaited, by its id. @type {Map<number, Feature>} */
const lastLines = new Map();
/** @type {Vessel[]} */
let trees = [];

export function startVessels() {
  watch(["image"], () => lastLines.clear());
  watch(["eye"], () => (trees = state.eye ? treesOf(state.eye) : []));
  watch(["work", "outcomes", "eye"], () => update({ vessels: [...state.work.tracks.map(vesselOf), ...trees] }));
}

export function chosenVessel() {
  return state.vessels.find((vessel) => vessel.key === state.chosen);
}

/**
 * The size of a pixel in a vessel's millimetres. A tracing may have been given its own.
 * @param {Vessel} [vessel]
 */
export function spacingOf(vessel) {
  return (!vessel?.track && state.eye?.pixel_spacing_mm) || state.image?.pixel_spacing_mm;
}

/** @param {number} id a track's */
export function colourOf(id) {
  return COLOURS[(id - 1) % COLOURS.length];
}

/**
 * Has a track show this line until its own arrives.
 * @param {number} id
 * @param {Feature | null} feature
 */
export function standIn(id, feature) {
  if (feature) lastLines.set(id, feature);
  else lastLines.delete(id);
}

/**
 * @param {Track} track
 * @returns {Vessel}
 */
function vesselOf(track) {
  const identity = { key: keyOf(track), name: `Track ${track.id}`, colour: colourOf(track.id), track };
  const outcome = outcomeOf(track);
  const feature = outcome?.answer?.features[0];
  if (feature?.geometry.type === "LineString") {
    lastLines.set(track.id, feature);
    return { ...identity, ...describe(feature, " Drag it onto the vessel to add a waypoint.") };
  }
  const straight = /** @type {Feature} */ ({
    geometry: { type: "LineString", coordinates: track.points },
    properties: {},
  });
  const reason = feature ? "No path leads from its seed to its tip. Move one of them." : (outcome?.refusal ?? "");
  const features = [(!feature && lastLines.get(track.id)) || straight];
  return { ...identity, features, measurements: {}, status: outcome ? "failed" : "waiting", reason };
}

/**
 * Each tree, followed by its segments.
 * @param {Answer} answer
 * @returns {Vessel[]}
 */
function treesOf(answer) {
  return (answer.trees ?? []).flatMap(({ tree, kind, name, measurements }) => {
    const [key, colour] = [`tree-${tree}`, kind ? KIND_COLOURS[kind] : COLOURS[tree % COLOURS.length]];
    const features = answer.features.filter(({ properties }) => properties.tree === tree && !properties.role);
    const segments = features.map((feature) => {
      const { segment } = feature.properties;
      const identity = { key: `segment-${segment}`, name: `Seg. ${segment}`, part: { segment }, tree: key };
      return { ...identity, colour, ...describe(feature, "") };
    });
    const identity = { key, name: name || `Tree ${tree}`, part: { tree } };
    if (features.length === 0) return [];
    return [{ ...identity, colour, kind, features, measurements, status: "ok", reason: "" }, ...segments];
  });
}

/**
 * @param {Feature} feature
 * @param {string} advice for a weak one
 * @returns {Pick<Vessel, "features" | "measurements" | "status" | "reason" | "kind" | "confidence"> & {colour?: string}}
 */
function describe(feature, advice) {
  const { status, kind, kind_confidence: confidence, support = 0, measurements = {} } = feature.properties;
  const isWeak = status === "weak";
  const reason = isWeak ? `Weak: only ${Math.round(100 * support)}% of it lies on a visible vessel.${advice}` : "";
  const ofKind = kind && { kind, confidence, colour: KIND_COLOURS[kind] };
  return { features: [feature], measurements, status: isWeak ? "weak" : "ok", reason, ...ofKind };
}
