// All of one user's work, with no DOM: the tracings as the service last gave them, and the user's steps on top.
//
// A step says whether its maker wants it, and whether the service has it. Making, undoing and redoing change only the
// first, at once and also offline. `sync` then brings the service into line, with one revision for each step.

import { actOf, editsOf, sightOf } from "./acts.js";
import { withEdit } from "./preview.js";
import { clashes } from "./refusals.js";
import { lineageOf } from "./requests.js";
import { Sender } from "./sender.js";
import { Steps, isDue, isUnsaved, queueOf } from "./steps.js";
import { NOTHING, numbersOf } from "./tracing.js";

/** For so long a request that was called off is looked out for, also on an image that is not open. */
const LATE_MS = 600_000;
/** So many steps to each side are shown undone or redone at once, even after a reload with the service away. */
const PREPARED = 20;

export class Journal {
  #steps;
  #sender;
  #onChange;

  /**
   * @param {Shelf} shelf
   * @param {Send} send
   * @param {() => void} onChange
   */
  constructor(shelf, send, onChange) {
    this.#steps = new Steps(shelf);
    this.#sender = new Sender(this.#steps, send, onChange);
    this.#onChange = onChange;
  }

  /**
   * Null if the image has no tracing, and undefined until that is known.
   * @param {string} image
   */
  stored(image) {
    return this.#sender.stored.get(image);
  }

  /**
   * The tracing as it will be once all that is due is saved.
   * @param {string} image
   */
  shown(image) {
    const stored = this.stored(image)?.answer ?? NOTHING;
    /** @type {(answer: Answer, step: Step) => Answer} */
    const after = (answer, step) => {
      if (step.tag) return this.#sender.reversals.get(step.tag)?.(answer) ?? answer;
      const acts = this.#steps.actsOf(step);
      // It will be refused, and must not hide the other's work until then.
      if (clashes({ ...step, acts }, stored)) return answer;
      const edits = acts.flatMap((act) => editsOf(act, answer) ?? []);
      return edits.reduce((sofar, edit) => withEdit(sofar, edit, -step.id), answer);
    };
    return queueOf(this.#steps.all(image)).reduce(after, stored);
  }

  /** The steps on all images that the service does not have as they are wanted, refused ones too. */
  unsaved() {
    return this.#steps.all().filter(isUnsaved);
  }

  /** The images that need a `sync` even if they are not open. */
  waiting() {
    const steps = this.#steps.all().filter((it) => isDue(it) || (it.sent && Date.now() < it.sent.at + LATE_MS));
    return new Set(steps.map((step) => step.image));
  }

  /**
   * By a track's segment, the number below 0 that it was shown with before it was saved.
   * @param {string} image
   */
  aliases(image) {
    return new Map(this.#steps.all(image).flatMap(({ id, track }) => (track === undefined ? [] : [[track, -id]])));
  }

  /**
   * What undo and redo would take, each with the next step first.
   * @param {string} image
   */
  history(image) {
    const steps = this.#steps.all(image).filter((step) => !step.isClosed);
    return { past: steps.filter((it) => it.isWanted).reverse(), future: steps.filter((it) => !it.isWanted) };
  }

  /**
   * Makes one step, and gives its id. Its edits name the vessels as they are shown now.
   * @param {string} image
   * @param {Edit[]} edits
   * @param {{seen?: Edition, sent?: Sent}} past for a step that was made earlier: on what, and how it was sent
   */
  make(image, edits, { seen, sent } = {}) {
    this.#closeFuture(image);
    const [stored, shown] = [seen ?? this.stored(image), seen?.answer ?? this.shown(image)];
    const [id, acts] = [this.#steps.nextOrder(), edits.map((edit) => actOf(edit, shown))];
    const basis = {
      lineage: lineageOf(stored?.tag),
      sight: sightOf(acts, stored?.answer ?? NOTHING),
      highest: Math.max(-1, ...numbersOf(shown)),
    };
    this.#steps.add({ id, order: id, image, acts, ...basis, sent, isWanted: true, isApplied: false, turn: 0 });
    this.#onChange();
    return id;
  }

  /** @param {string} image */
  undo(image) {
    const [step] = this.history(image).past;
    if (step) this.#change(step, { isWanted: false });
  }

  /** @param {string} image */
  redo(image) {
    const [step] = this.history(image).future;
    if (step) this.#change(step, { isWanted: true });
  }

  /**
   * Gives up a step, or an undo, that is not saved.
   * @param {Step} step
   */
  drop(step) {
    if (step.isApplied) this.#steps.remove(step);
    this.#change(step, { isWanted: false, isClosed: true });
  }

  /**
   * Sends a refused step again, as the newest. If it was refused for another's change, it overwrites that.
   * @param {Step} step
   */
  insist(step) {
    if (step.isWanted) this.#closeFuture(step.image);
    const order = step.isWanted ? this.#steps.nextOrder() : step.order;
    this.#change(step, { order, ...(step.refusal?.choice === "anyway" && { sight: null }) });
  }

  /** @param {string} image one that has been erased */
  forget(image) {
    this.#steps.all(image).forEach((step) => this.#steps.remove(step));
    this.#onChange();
  }

  /**
   * Lets go of old steps, and of the tracings that nothing waits on.
   * @param {string | undefined} open an image whose tracing stays
   */
  release(open) {
    this.#steps.prune();
    this.#sender.keepOnly(this.waiting().add(open ?? ""));
  }

  /**
   * Fetches what others have done, and sends all that is due. If it fails, the steps wait for the next call.
   * @param {string} image
   */
  sync(image) {
    return this.#sender.sync(image);
  }

  /**
   * Learns what the nearest steps changed.
   * @param {string} image
   */
  async prepare(image) {
    const { past, future } = this.history(image);
    for (let depth = 0; depth < PREPARED; depth++) {
      for (const step of [past.at(depth), future.at(depth)]) if (step?.tag) await this.#sender.prepare(image, step.tag);
    }
  }

  /**
   * @param {Step} step
   * @param {Partial<Step>} changes
   */
  #change(step, changes) {
    this.#steps.change(step, { refusal: undefined, ...changes });
    if (changes.isWanted === false) this.#sender.callOff(step);
    this.#onChange();
  }

  /**
   * After a new step, nothing that was undone can be redone.
   * @param {string} image
   */
  #closeFuture(image) {
    for (const step of this.history(image).future) this.#steps.change(step, { isClosed: true });
  }
}
