// Draws centrelines and widths as SVG in the image's own coordinates, so panning and zooming change one transform.

import { find, svg } from "../dom.js";
import { outlines, pathData, verticesOf } from "../geometry.js";
import { aspectOf, eyeNear } from "../journal/tracing.js";
import { state, watch } from "../state.js";
import { COLOURS, KIND_COLOURS, chosenVessel, wireColour } from "../work/vessels.js";

/** Each is drawn over the one before, so dark and light alternate. */
export const MODEL_COLOURS = [COLOURS[3], COLOURS[1], COLOURS[4]];

/** @type {(name: string) => SVGElement} */
const layer = (name) => find(`#${name}`, SVGElement);

export function startLines() {
  watch(["camera"], () => {
    const { scale, x, y } = state.camera;
    layer("drawing").setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
  });
  watch(["vessels", "layers"], drawTrees);
  watch(["tracing", "layers", "draggedMark"], drawAnatomy);
  watch(["tracing"], drawAdditions);
  watch(["vessels", "layers", "dragged", "wire", "compared", "chosen"], drawTracks);
  watch(["vessels", "layers", "dragged", "comparing", "chosen", "hovered"], drawHighlight);
  watch(["wire", "dragged"], () => {
    layer("wire").replaceChildren(...(state.wire ? [stroke([state.wire], wireColour())] : []));
  });
}

/**
 * Lines over a casing, white for an artery and else dark, which keeps every colour clear on any background. Weak ones are dashed.
 * @param {Feature[]} features
 * @param {string} colour
 * @param {string} look a class
 */
function stroke(features, colour, look = "") {
  const styles = ["", "weak"].map((style) => {
    const inStyle = features.filter(({ properties }) => (properties.status === "weak") === (style === "weak"));
    return { style, d: pathData(inStyle.map(verticesOf)) };
  });
  const paths = ["casing", "line"].flatMap((part) =>
    styles.filter(({ d }) => d).map(({ style, d }) => svg("path", { class: `${part} ${style}`, d })),
  );
  return svg("g", { color: colour, class: colour === KIND_COLOURS.artery ? `${look} artery`.trim() : look }, ...paths);
}

/**
 * A tree that was corrected may have segments of both kinds.
 * @param {Vessel} vessel
 */
function strokesOf({ features, colour }) {
  const kinds = new Set(features.map(({ properties }) => properties.kind));
  return [...kinds].map((kind) =>
    stroke(
      features.filter(({ properties }) => properties.kind === kind),
      kind ? KIND_COLOURS[kind] : colour,
    ),
  );
}

/** Vessels that are on their way to the service, as straight lines between their points. */
function drawAdditions() {
  const d = pathData(state.tracing.additions ?? []);
  layer("additions").replaceChildren(...(d ? [svg("path", { class: "line waiting", color: "#fff", d })] : []));
}

/** @param {Vessel} vessel */
function isShown(vessel) {
  return vessel.track ? state.layers.tracks : state.layers.trees;
}

function drawTrees() {
  const whole = state.vessels.filter((vessel) => !vessel.tree && isShown(vessel));
  const trees = whole.filter((vessel) => !vessel.track);
  layer("trees").replaceChildren(...trees.flatMap(strokesOf));
  const bands = (state.layers.widths ? whole : []).map(({ features, colour }) =>
    svg("path", {
      color: colour,
      d: pathData(
        features.flatMap((it) => outlines(it, aspectOf(state.tracing))),
        "Z",
      ),
    }),
  );
  layer("widths").replaceChildren(...bands);
  layer("overlay").classList.toggle("with-widths", state.layers.widths);
}

/** Each eye's disc, the outer edges of its zones, its fovea, and a band under the vessels behind its calibres; and the areas that were measured. */
function drawAnatomy() {
  const { eyes = [], features = [], areas = [] } = (state.layers.trees && state.layers.zones && state.tracing) || {};
  /** @type {(centre: {x: number, y: number}, r: number, look: string) => SVGElement} */
  const ring = ({ x, y }, r, look) =>
    svg("ellipse", { cx: x, cy: y, rx: r, ry: r / aspectOf(state.tracing), class: look });
  const marks = eyes.flatMap((eye) => {
    const held = state.draggedMark && eyeNear(eyes, state.draggedMark) === eye ? state.draggedMark : null;
    const [disc, fovea] = [held?.op === "set-disc" ? held : eye.disc, held?.op === "set-fovea" ? held : eye.fovea];
    const rings = disc ? [1, 2, 3, 5].map((radii) => ring(disc, radii * disc.radius, radii > 1 ? "zone" : "disc")) : [];
    const arm = (state.image?.width ?? 0) / 80;
    const cross = fovea && `M${fovea.x - arm} ${fovea.y}h${2 * arm}M${fovea.x} ${fovea.y - arm}v${2 * arm}`;
    const behind = features.filter(({ properties }) => eye.calibre_segments.includes(properties.segment ?? -1));
    const band = svg("path", { class: "used", d: pathData(behind.map(verticesOf)) });
    return [band, ...rings, ...(cross ? [svg("path", { class: "fovea", d: cross })] : [])];
  });
  const outlined = areas.map(({ outline }) => svg("path", { class: "zone", d: pathData([outline]) }));
  layer("anatomy").replaceChildren(...marks, ...outlined);
}

function drawTracks() {
  const { vessels, dragged, wire, layers, chosen } = state;
  const models = layers.tracks && !dragged ? state.compared : [];
  layer("models").replaceChildren(...models.map((line, index) => stroke([line], MODEL_COLOURS[index])));

  /** @type {(vessel: Vessel) => boolean} */
  const isReplaced = ({ key, track }) => (wire && track?.id === dragged?.id) || (key === chosen && models.length > 0);
  const tracks = vessels.filter((vessel) => vessel.track && layers.tracks && !isReplaced(vessel));
  /** @type {(vessel: Vessel) => string} */
  const look = ({ status }) => (status === "weak" ? "" : status);
  layer("tracks").replaceChildren(...tracks.map((vessel) => stroke(vessel.features, vessel.colour, look(vessel))));
}

function drawHighlight() {
  const { vessels, chosen, hovered, dragged, comparing } = state;
  const lit = vessels.filter(
    (vessel) =>
      (vessel.key === chosen || vessel.key === hovered) &&
      isShown(vessel) &&
      (vessel.status === "ok" || vessel.status === "weak") &&
      !(vessel.track && (dragged || comparing)),
  );
  layer("highlight").replaceChildren(...lit.flatMap(strokesOf));
  layer("trees").classList.toggle("muted", chosenVessel() !== undefined);
}
