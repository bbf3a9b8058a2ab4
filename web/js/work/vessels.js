// The tracks, trees and segments as the picture and the table show them.

import { pointsOf, segmentsIn } from "../journal/tracing.js";
import { state, update, watch } from "../state.js";

/** Okabe and Ito's palette for colour-blind readers, without its black. */
export const COLOURS = ["#56b4e9", "#f0e442", "#d55e00", "#0072b2", "#009e73", "#e69f00", "#cc79a7"];

/** The red is much the darker, so the two also differ in grey. @type {Record<Kind, string>} */
export const KIND_COLOURS = { artery: "#e1001e", vein: "#3ca0ff", unknown: "#ffffff" };

/** What a track shows until it is saved, by its points. @type {Map<string, Feature>} */
const standIns = new Map();

export function startVessels() {
  watch(["image"], () => standIns.clear());
  watch(["tracing"], () => {
    const parts = (state.tracing.trees ?? []).map((tree) => ({ tree, features: segmentsIn(state.tracing, tree) }));
    const [tracks, trees] = [true, false].map((areTracks) =>
      parts.filter(({ features: [first] }) => first && Boolean(first.properties.track) === areTracks),
    );
    update({ vessels: [...tracks.flatMap(trackOf), ...trees.flatMap(treeOf)] });
  });
}

export function chosenVessel() {
  return state.vessels.find((vessel) => vessel.key === state.chosen);
}

/** The size of a pixel. A tracing may have been given its own. */
export function spacingOf() {
  return state.tracing.pixel_spacing_mm ?? state.image?.pixel_spacing_mm;
}

/** @param {number} id a track's */
export function keyOfTrack(id) {
  return `track-${id}`;
}

/** Of the track that is being dragged, or else of the next. */
export function wireColour() {
  const tracks = state.vessels.filter(({ track }) => track);
  return tracks.find(({ track }) => track?.id === state.dragged?.id)?.colour ?? COLOURS[tracks.length % COLOURS.length];
}

/**
 * Has a track through some points show this line until its own arrives.
 * @param {Point[]} points
 * @param {Feature | null} feature
 */
export function standIn(points, feature) {
  if (feature?.geometry?.type === "LineString") standIns.set(String(points), feature);
}

/**
 * @param {{tree: Tree, features: Segment[]}} part
 * @param {number} index among the tracks
 * @returns {Vessel[]}
 */
function trackOf({ tree, features: [feature] }, index) {
  const { segment, track: route, status } = feature.properties;
  if (!route) return [];
  const track = {
    id: state.aliases.get(segment) ?? segment,
    points: pointsOf(route),
    model: route.model,
    cost: route.cost,
  };
  const { geometry } = (status === "waiting" && standIns.get(String(track.points))) || feature;
  const identity = { key: keyOfTrack(track.id), name: tree.name || "Track", part: { segment }, track };
  const described = describe({ ...feature, geometry }, " Drag it onto the vessel to add a waypoint.");
  return [{ ...identity, colour: COLOURS[index % COLOURS.length], ...described }];
}

/**
 * A tree, followed by its segments.
 * @param {{tree: Tree, features: Segment[]}} part
 * @returns {Vessel[]}
 */
function treeOf({ tree: { tree, kind, name, measurements }, features }) {
  const [key, colour] = [`tree-${tree}`, kind ? KIND_COLOURS[kind] : COLOURS[Math.abs(tree) % COLOURS.length]];
  const segments = features.map((feature) => {
    const { segment } = feature.properties;
    const identity = { key: `segment-${segment}`, name: `Seg. ${segment}`, part: { segment }, tree: key };
    return { ...identity, colour, ...describe(feature, "") };
  });
  const identity = { key, name: name || (tree < 0 ? "New tree" : `Tree ${tree}`), part: { tree } };
  return [{ ...identity, colour, kind, features, measurements, status: "ok", reason: "" }, ...segments];
}

/**
 * @param {Feature} feature
 * @param {string} advice for a weak one
 * @returns {Pick<Vessel, "features" | "measurements" | "status" | "reason" | "kind" | "confidence"> & {colour?: string}}
 */
function describe(feature, advice) {
  const { status, kind, kind_confidence: confidence, support = 0, measurements = {} } = feature.properties;
  const reason =
    status === "weak" ? `Weak: only ${Math.round(100 * support)}% of it lies on a visible vessel.${advice}` : "";
  const ofKind = kind && { kind, confidence, colour: KIND_COLOURS[kind] };
  return {
    features: [feature],
    measurements,
    status: status === "weak" || status === "waiting" ? status : "ok",
    reason,
    ...ofKind,
  };
}
