// Brings the service into line with the steps. A request is written down before it goes, and names the revision that it
// is for, so whatever breaks, it is made once or not at all.

import { ServiceError, hasStatus } from "../service/error.js";
import { editsOf, sightOf } from "./acts.js";
import { reversalOf } from "./difference.js";
import { REFUSALS, refusalOf } from "./refusals.js";
import { lineageOf, requestsBy, revisionOf } from "./requests.js";
import { isUnsaved, queueOf } from "./steps.js";
import { NOTHING, hasTrees, numbersOf } from "./tracing.js";

export class Sender {
  /** By image; null if it has no tracing. @type {Map<string, Edition | null>} */
  stored = new Map();
  /** By a revision's tag, what takes its change out of a tracing. @type {Map<string, (answer: Answer) => Answer>} */
  reversals = new Map();
  /** By image, the last `sync` that was asked for. @type {Map<string, Promise<void>>} */
  #syncs = new Map();
  /** By a step's id, what calls off its tracing anew. @type {Map<number, AbortController>} */
  #retracings = new Map();
  #steps;
  #requests;
  #onChange;

  /**
   * @param {import("./steps.js").Steps} steps
   * @param {Send} send
   * @param {() => void} onChange
   */
  constructor(steps, send, onChange) {
    this.#steps = steps;
    this.#requests = requestsBy(send);
    this.#onChange = onChange;
  }

  /** @param {string} image */
  sync(image) {
    const run = async () => {
      while (await this.#advance(image));
    };
    const synced = (this.#syncs.get(image) ?? Promise.resolve()).then(run, run);
    this.#syncs.set(image, synced);
    return synced;
  }

  /**
   * Only tracing anew takes long enough to be broken off.
   * @param {Step} step
   */
  callOff(step) {
    this.#retracings.get(step.id)?.abort();
  }

  /**
   * Learns what a revision of the image's present tracing changed.
   * @param {string} image
   * @param {string} tag
   */
  async prepare(image, tag) {
    if (this.reversals.has(tag) || lineageOf(tag) !== lineageOf(this.stored.get(image)?.tag)) return;
    await this.#learn(image, await this.#revision(image, tag));
    this.#onChange();
  }

  /**
   * What undoes a step is kept as long as the step, since the service may be away when its image is opened again.
   * @param {Set<string>} images those whose tracings stay
   */
  keepOnly(images) {
    const tags = new Set(this.#steps.all().map(({ tag }) => tag));
    for (const image of this.stored.keys()) if (!images.has(image)) this.stored.delete(image);
    for (const tag of this.reversals.keys()) if (!tags.has(tag)) this.reversals.delete(tag);
  }

  /**
   * Takes the next step further, and tells whether there may be more to do.
   * @param {string} image
   */
  async #advance(image) {
    const turns = () => this.#steps.all(image).reduce((sum, { turn }) => sum + turn, 0);
    const [before, latest] = [turns(), await this.#latest(image)];
    // Another tab has saved something meanwhile.
    if (turns() !== before) return true;
    // A request that got no answer can still arrive, until the tracing has moved on. Then a repeat tells its fate.
    const overtaken = this.#steps.all(image).find(({ sent }) => sent && sent.tag !== latest?.tag);
    if (!overtaken && this.stored.get(image) !== latest) this.#show(image, latest);
    const step = overtaken ?? queueOf(this.#steps.all(image)).at(0);
    if (!step) return false;

    const controller = new AbortController();
    if (step.acts[0].edit.op === "retrace" && step.isWanted) this.#retracings.set(step.id, controller);
    try {
      await this.#send(step, latest, controller.signal);
    } catch (error) {
      if (controller.signal.aborted) return true;
      if (!(error instanceof ServiceError) || error.isPassing || error.status === 401) throw error;
      // After a fault of the service's own, the edits may have been stored all the same.
      if (error.status < 500 || overtaken) this.#steps.change(step, { sent: undefined });
      this.#refuse(step, { reason: error.message, choice: "again" });
    } finally {
      this.#retracings.delete(step.id);
    }
    return true;
  }

  /** @param {string} image */
  async #latest(image) {
    try {
      return await this.#requests.latest(image, this.stored.get(image));
    } catch (error) {
      for (const step of hasStatus(error, 404) ? this.#steps.all(image) : []) {
        this.#steps.change(step, { sent: undefined });
        this.#refuse(step, REFUSALS.erased);
      }
      throw error;
    }
  }

  /**
   * @param {Step} step
   * @param {Edition | null} latest
   * @param {AbortSignal} signal
   */
  async #send(step, latest, signal) {
    const [{ image, id, turn, tag }, acts] = [step, this.#steps.actsOf(step)];
    let { sent } = step;
    if (!sent) {
      if (acts[0].edit.op === "retrace" && !step.lineage && latest && hasTrees(latest.answer)) {
        // It asked for a first tracing, and there is one.
        this.#steps.remove(step);
        return this.#onChange();
      }
      const refusal = refusalOf({ ...step, acts }, latest);
      if (refusal) return this.#refuse(step, refusal);
      if (!latest) return this.#start(step, signal);
      /** @type {Edit[]} */
      const edits = tag
        ? [{ op: "undo", revision: revisionOf(tag) }]
        : acts.flatMap((act) => editsOf(act, latest.answer) ?? []);
      sent = { tag: latest.tag, key: `${id}-${turn}-${revisionOf(latest.tag)}`, edits, at: Date.now() };
      this.#steps.change(step, { sent });
    }
    const after = await this.#requests.edit(image, sent, signal);
    if (after) await this.#acknowledge(step, after, latest);
    else if (this.#steps.current(step)?.sent?.key === sent.key) this.#steps.change(step, { sent: undefined });
  }

  /**
   * Starts the tracing that a step needs. That is revision 1, which nothing undoes.
   * @param {Step} step
   * @param {AbortSignal} signal
   */
  async #start(step, signal) {
    const [{ image }, { edit }] = [step, step.acts[0]];
    const started = await this.#requests.start(image, edit.op === "retrace" ? edit.options : { empty: true }, signal);
    if (!started) return;
    this.#carryOver(image, NOTHING, started);
    if (edit.op === "retrace") this.#steps.remove(step);
    this.#show(image, started);
  }

  /**
   * @param {Step} step
   * @param {Edition} after the revision that it made
   * @param {Edition | null} latest as it was before the request
   */
  async #acknowledge(step, after, latest) {
    const before = await this.#learn(step.image, after);
    // Another tab may have had the answer first.
    if (this.#steps.current(step)?.turn === step.turn) {
      const isNewTrack = !step.tag && step.acts[0].edit.op === "add-track";
      if (isNewTrack) this.#steps.change(step, { track: Math.max(...numbersOf(after.answer)) });
      this.#carryOver(step.image, before, after);
      // From now on it is undone and redone by its revision.
      const spent = { acts: step.acts.map(({ edit }) => ({ edit, marks: [] })), sight: null, sent: undefined };
      const made = { tag: after.tag, lineage: lineageOf(after.tag), isApplied: !step.isApplied, turn: step.turn + 1 };
      this.#steps.change(step, { ...spent, ...made, refusal: undefined });
    }
    this.#show(step.image, latest && revisionOf(latest.tag) > revisionOf(after.tag) ? latest : after);
  }

  /**
   * The steps that wait were made with their maker's own changes in view, so those are no surprise to them.
   * @param {string} image
   * @param {Answer} before
   * @param {Edition} after
   */
  #carryOver(image, before, after) {
    for (const step of this.#steps.all(image).filter(({ tag }) => !tag)) {
      const acts = this.#steps.actsOf(step);
      const sight = step.sight === sightOf(acts, before) ? sightOf(acts, after.answer) : step.sight;
      this.#steps.change(step, { sight, lineage: step.lineage ?? lineageOf(after.tag) });
    }
  }

  /**
   * Notes what a revision changed, and gives the one before it.
   * @param {string} image
   * @param {Edition} after
   */
  async #learn(image, after) {
    const { answer } = await this.#revision(image, `"${revisionOf(after.tag) - 1}-${lineageOf(after.tag)}"`);
    this.reversals.set(after.tag, reversalOf(answer, after.answer));
    return answer;
  }

  /**
   * @param {string} image
   * @param {string} tag
   */
  async #revision(image, tag) {
    const known = this.stored.get(image);
    return known?.tag === tag ? known : this.#requests.revision(image, revisionOf(tag));
  }

  /**
   * @param {Step} step
   * @param {Refusal} refusal
   */
  #refuse(step, refusal) {
    const current = this.#steps.current(step);
    if (!current || !isUnsaved(current) || current.refusal?.reason === refusal.reason) return;
    this.#steps.change(step, { refusal });
    this.#onChange();
  }

  /**
   * @param {string} image
   * @param {Edition | null} edition
   */
  #show(image, edition) {
    this.stored.set(image, edition);
    this.#onChange();
  }
}
