// Draws what keeps its size on the screen: the points of tracks, junctions, narrowings, and the place that the plot points at.

import { find, svg } from "../dom.js";
import { verticesOf } from "../geometry.js";
import { state, watch } from "../state.js";
import { chosenVessel, wireColour } from "../work/vessels.js";
import { toScreen } from "./camera.js";
import { handlesOf } from "./hits.js";

const RADII = { seed: 6, waypoint: 4.5, tip: 4.5, ring: 10 };

/** The path of each mark, from its centre. */
const SHAPES = {
  bifurcation: "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
  crossing: "m-4.5 0l4.5-4.5l4.5 4.5l-4.5 4.5z",
  disc: "m-12 0a12 12 0 1 0 24 0a12 12 0 1 0-24 0",
};

export function startMarkers() {
  watch(["camera", "layers", "vessels", "draft", "dragged", "chosen", "chosenPoint"], drawHandles);
  watch(["camera", "layers", "tracing"], drawJunctions);
  watch(["camera", "layers", "vessels"], drawNarrowings);
  watch(["camera", "vessels", "chosen", "probe"], () => {
    const vertex = state.probe === null ? undefined : verticesOf(chosenVessel()?.features[0])[state.probe];
    find("#probe", SVGElement).replaceChildren(...(vertex ? [circle(vertex, "ring")] : []));
  });
}

/**
 * @param {Point} point
 * @param {keyof RADII} role
 */
function circle(point, role) {
  const [cx, cy] = toScreen(point);
  return svg("circle", { class: role, cx, cy, r: RADII[role] });
}

function drawHandles() {
  const { layers, vessels, draft, dragged, chosen, chosenPoint } = state;
  const groups = vessels
    .filter(({ track }) => track && layers.tracks)
    .map((vessel) => {
      const points = dragged && dragged.id === vessel.track?.id ? dragged.points : handlesOf(vessel);
      const marks = points.map((point, index) =>
        circle(point, index === 0 ? "seed" : index === points.length - 1 ? "tip" : "waypoint"),
      );
      const ringed = vessel.key === chosen && chosenPoint !== null && points[chosenPoint];
      return svg("g", { color: vessel.colour }, ...marks, ...(ringed ? [circle(ringed, "ring")] : []));
    });
  const drafted = draft.map((point, index) => circle(point, index === 0 ? "seed" : "waypoint"));
  find("#handles", SVGElement).replaceChildren(...groups, svg("g", { color: wireColour() }, ...drafted));
}

function drawNarrowings() {
  const { vessels, layers } = state;
  const lines = vessels.filter(({ track, tree }) => (track ? layers.tracks : tree && layers.trees));
  const marks = lines
    .flatMap(({ features }) => features[0].properties.narrowings ?? [])
    .flatMap(({ x, y, percent }) => {
      const [left, top] = toScreen([x, y]);
      const label = svg("text", { x: left + RADII.ring + 4, y: top + 4 }, `${Math.round(percent)}%`);
      return [circle([x, y], "ring"), label];
    });
  find("#narrowings", SVGElement).replaceChildren(...marks);
}

function drawJunctions() {
  const features = state.layers.junctions ? state.tracing.features : [];
  const paths = Object.entries(SHAPES).flatMap(([role, shape]) => {
    const marks = features.map(({ geometry, properties }) =>
      geometry.type === "Point" && properties.role === role ? `M${toScreen(geometry.coordinates)}${shape}` : "",
    );
    return marks.some(Boolean) ? [svg("path", { class: role, d: marks.join("") })] : [];
  });
  find("#junctions", SVGElement).replaceChildren(...paths);
}
