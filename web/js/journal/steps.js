// The steps that one user has made, as the browser keeps them. Each has a name of its own there, and is read anew before
// it is changed, so that two tabs never write over each other's.

/** Steps that are saved stay for undo: this many, and for this long. */
const KEPT = { count: 500, days: 30 };

/**
 * Whether the service is still to be told: to make it, or to take it back.
 * @param {Step} step
 */
export function isUnsaved(step) {
  return step.isWanted !== step.isApplied;
}

/** @param {Step} step */
export function isDue(step) {
  return isUnsaved(step) && !step.refusal;
}

/**
 * Those that are due, in the order in which they go: undos from the newest back, and then the rest from the oldest on.
 * @param {Step[]} steps
 */
export function queueOf(steps) {
  const due = steps.filter(isDue);
  return [...due.filter((step) => !step.isWanted).reverse(), ...due.filter((step) => step.isWanted)];
}

export class Steps {
  /** @param {Shelf} shelf */
  constructor(shelf) {
    this.shelf = shelf;
  }

  /**
   * From the oldest on.
   * @param {string} [image] only those on this one
   * @returns {Step[]}
   */
  all(image) {
    return this.shelf.all(image ? `step:${image}:` : "step:").sort((a, b) => a.order - b.order);
  }

  /** Later than every step's, and all but surely not what another tab picks in the same millisecond. */
  nextOrder() {
    return Math.max(1000 * Date.now(), ...this.all().map((step) => step.order)) + 1 + Math.floor(999 * Math.random());
  }

  /** @param {Step} step */
  add(step) {
    this.shelf.put(nameOf(step), step);
  }

  /**
   * @param {Step} step
   * @returns {Step | null} as it is by now
   */
  current(step) {
    return this.shelf.get(nameOf(step));
  }

  /**
   * A track that was marked before it was saved has its real number in these.
   * @param {Step} step
   * @returns {Act[]}
   */
  actsOf(step) {
    /** @type {(mark: Mark) => Mark} */
    const numbered = (mark) => {
      const maker = mark.segment && mark.segment < 0 ? this.current({ ...step, id: -mark.segment }) : null;
      return { ...mark, segment: maker?.track ?? mark.segment };
    };
    return step.acts.map(({ edit, marks }) => ({ edit, marks: marks.map(numbered) }));
  }

  /**
   * A step that is closed goes once the service is known to be without it.
   * @param {Step} step
   * @param {Partial<Step>} changes
   */
  change(step, changes) {
    const current = this.current(step);
    if (!current) return;
    const changed = { ...current, ...changes };
    this.shelf.put(nameOf(step), changed.isClosed && !changed.isApplied && !changed.sent ? null : changed);
  }

  /** @param {Step} step */
  remove(step) {
    this.shelf.put(nameOf(step), null);
  }

  /** Forgets the oldest of those that the service has as they are wanted. */
  prune() {
    const oldest = 1000 * (Date.now() - KEPT.days * 86_400_000);
    const saved = this.all().filter((step) => !isUnsaved(step));
    saved.forEach((step, index) => (index < saved.length - KEPT.count || step.order < oldest) && this.remove(step));
  }
}

/** @param {Step} step */
function nameOf({ image, id }) {
  return `step:${image}:${id}`;
}
