// What one revision changed, so that its undo can be shown before the service has made it.

import { tidied } from "./preview.js";
import { endsOf, segmentsOf } from "./tracing.js";

/** @type {(a: unknown, b: unknown) => boolean} */
const isSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/**
 * Gives a function that takes the change out of a later tracing. It holds no line that the revision left alone.
 * @param {Answer} before
 * @param {Answer} after
 */
export function reversalOf(before, after) {
  return reversalBetween(without(before, after), without(after, before));
}

/**
 * A tracing less the features that another has too.
 * @param {Answer} answer
 * @param {Answer} other
 * @returns {Answer}
 */
function without(answer, other) {
  const shared = new Set(other.features.map((feature) => JSON.stringify(feature)));
  return { ...answer, features: answer.features.filter((feature) => !shared.has(JSON.stringify(feature))) };
}

/**
 * @param {Answer} before
 * @param {Answer} after
 * @returns {(answer: Answer) => Answer}
 */
function reversalBetween(before, after) {
  const [old, made] = [before, after].map((it) => new Map(segmentsOf(it).map((it) => [it.properties.segment, it])));
  const removed = [...old.values()].filter(({ properties }) => !made.has(properties.segment));
  /** @type {(feature: Feature) => Feature[]} */
  const restored = (feature) => {
    const [was, became] = [old, made].map((segments) => segments.get(feature.properties.segment ?? NaN));
    if (!was || !became) return became ? [] : [feature];
    const [a, b, c] = [was, became, feature].map((it) => [endsOf(it), it.properties.track]);
    const line = !isSame(a, b) && isSame(b, c) ? was : feature;
    const { kind, kind_confidence, parent, tree } = takenBack(feature.properties, became.properties, was.properties);
    return [{ ...line, properties: { ...line.properties, kind, kind_confidence, parent, tree } }];
  };
  /** @type {(tree: Tree) => Tree} */
  const renamed = (tree) => {
    const [was, became] = [before, after].map(({ trees }) => trees?.find((it) => it.tree === tree.tree));
    return was ? (became ? takenBack(tree, became, was) : was) : tree;
  };
  const [oldEyes, newEyes] = [before.eyes ?? [], after.eyes ?? []];
  return (answer) => {
    const whole = tidied({ ...answer, features: [...answer.features.flatMap(restored), ...removed] });
    const eyes = answer.eyes?.map((eye, index) => takenBack(eye, newEyes[index] ?? eye, oldEyes[index] ?? eye));
    const [own, became, was] = [answer, after, before].map(({ pixel_spacing_mm }) => ({ pixel_spacing_mm }));
    const trees = whole.trees?.map(renamed);
    return {
      ...whole,
      ...takenBack(own, became, was),
      trees,
      eyes: oldEyes.length === newEyes.length ? eyes : oldEyes,
    };
  };
}

/**
 * Each member gets its old value again, unless it has been changed once more.
 * @template {object} T
 * @param {T} now
 * @param {T} after
 * @param {T} before
 * @returns {T}
 */
function takenBack(now, after, before) {
  const names = /** @type {(keyof T)[]} */ (Object.keys({ ...after, ...before }));
  // Lists are a line's vertices, which go with its geometry.
  const changed = names.filter((name) => !Array.isArray(now[name]) && isSame(now[name], after[name]));
  return { ...now, ...Object.fromEntries(changed.map((name) => [name, before[name]])) };
}
