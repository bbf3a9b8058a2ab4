// A tracing as it will look once some edits are saved. Its numbers stay as they were: only the service works them out.

/**
 * The batches that are left when each undo and redo among them has done its work.
 * @param {Batch[]} batches
 */
export function withoutUndone(batches) {
  /** @type {Map<string, Batch[]>} */
  const after = new Map();
  /** @type {Batch[]} */
  let kept = [];
  for (const batch of batches) {
    kept = batch.back === undefined ? [...kept, batch] : (after.get(batch.back) ?? []);
    after.set(batch.key, kept);
  }
  return kept;
}

/**
 * @param {Answer} answer
 * @param {Batch[]} batches
 */
export function previewed(answer, batches) {
  return withoutUndone(batches)
    .flatMap(({ edits }) => edits)
    .reduce(withEdit, answer);
}

/**
 * The eye whose disc or fovea is nearest to a point.
 * @param {Eye[]} eyes
 * @param {{x: number, y: number}} point
 */
export function eyeNear(eyes, { x, y }) {
  /** @type {(eye: Eye) => number} */
  const gap = ({ disc, fovea }) => {
    const mark = disc ?? fovea;
    return mark ? Math.hypot(mark.x - x, mark.y - y) : Number.MAX_VALUE;
  };
  return [...eyes].sort((a, b) => gap(a) - gap(b)).at(0);
}

/**
 * @param {Answer} answer
 * @param {Edit} edit
 * @returns {Answer}
 */
function withEdit(answer, edit) {
  const { features, trees = [], eyes = [] } = answer;
  /** @type {(part: Part, it: Part) => boolean} */
  const holds = (part, it) => (part.tree === undefined ? it.segment === part.segment : it.tree === part.tree);
  switch (edit.op) {
    case "set-kind": {
      const verdict = { kind: edit.kind, kind_confidence: 1 };
      return {
        ...answer,
        features: features.map((it) =>
          holds(edit, it.properties) ? { ...it, properties: { ...it.properties, ...verdict } } : it,
        ),
        trees: trees.map((tree) => (holds(edit, tree) ? { ...tree, kind: edit.kind } : tree)),
      };
    }
    case "remove":
      return {
        ...answer,
        features: features.filter(({ properties }) => !holds(edit, properties)),
        trees: trees.filter((tree) => !holds(edit, tree)),
      };
    case "set-name":
      return { ...answer, trees: trees.map((tree) => (holds(edit, tree) ? { ...tree, name: edit.name } : tree)) };
    case "set-disc":
      return { ...answer, eyes: eyes.map((eye) => (eye === eyeNear(eyes, edit) ? { ...eye, disc: edit } : eye)) };
    default:
      return answer;
  }
}
