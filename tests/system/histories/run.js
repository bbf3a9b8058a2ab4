// Arguments: the service, an image, how many histories, and the first seed.

import assert from "node:assert/strict";

import { Journal } from "../../../web/js/journal/journal.js";
import { checkEdit, checkShownIsSaved, checkUndo } from "./checks.js";
import { linesOf, namesOf, randomEdit, seeded } from "./grader.js";
import { Network, newShelf } from "./network.js";

const [url, image, count, first = 1] = process.argv.slice(2);
const PATH = `images/${image}/tracing`;
const MOVES = { edit: 12, undo: 6, redo: 3, theirs: 4, weather: 3, deliver: 1, reload: 1, answer: 2, outage: 1 };
const tally = { revisions: 0, undos: 0, refusals: 0, outages: 0 };

class History {
  network = new Network(url);
  shelf = newShelf();
  /** What I did, by id; and as an editor with one user would keep it. */
  steps = new Map();
  past = [];
  future = [];
  log = [];
  names = 0;

  constructor(seed) {
    this.random = seeded(seed);
  }

  get page() {
    return this.tabs[0];
  }

  async run() {
    await this.network.direct(PATH, { method: "DELETE" });
    if (this.random.next() < 0.7) await this.network.direct(PATH, { method: "POST" });
    await this.reload();
    for (let moves = 0; moves < 40; moves++) {
      const move = this.random.weighted(MOVES);
      this.log.push(move);
      await this[move]();
      if (this.random.next() < 0.6) await this.sync();
    }
    await this.calm();
    await this.judge();
  }

  /** Now and then a second tab sends the same steps at the same time. */
  async sync() {
    const tabs = this.random.next() < 0.3 ? this.tabs : [this.page];
    const passing = (error) => assert(error.isPassing, error);
    await Promise.all(tabs.map((tab) => tab.sync(image).catch(passing)));
    await this.page.sync(image).catch(passing);
  }

  async calm() {
    this.network.weather = "up";
    await this.deliver();
    await this.page.sync(image);
    await this.page.prepare(image);
  }

  async reload() {
    this.tabs = [0, 1].map(() => new Journal(this.shelf, this.network.send, () => {}));
    if (this.network.weather === "down") this.network.weather = "up";
    await this.sync();
  }

  edit() {
    const shown = this.page.shown(image);
    const [edit, meant] = randomEdit(this.random, shown, `mine ${this.names++}`);
    const line = linesOf(shown).find(({ properties: it }) => it.segment === edit.segment || it.tree === edit.tree);
    const id = this.page.make(image, [edit]);
    this.log.push(`${id} ${JSON.stringify(edit)}`);
    this.steps.set(id, { edit, meant, track: line?.properties.segment, seen: namesOf(shown) });
    [this.past, this.future] = [[...this.past, id], []];
  }

  /** A first tracing is no step. */
  forgetFirstTracings() {
    const { past, future } = this.page.history(image);
    const made = [...this.network.makers.values()];
    const isStep = (id) =>
      this.steps.get(id).edit.op !== "retrace" || made.includes(id) || [...past, ...future].some((it) => it.id === id);
    [this.past, this.future] = [this.past.filter(isStep), this.future.filter(isStep)];
  }

  undo() {
    this.forgetFirstTracings();
    this.future.push(...this.past.splice(-1));
    this.page.undo(image);
  }

  redo() {
    this.forgetFirstTracings();
    this.past.push(...this.future.splice(-1));
    this.page.redo(image);
  }

  async theirs() {
    const found = await this.network.direct(PATH);
    const latest = await (found.ok ? found : await this.network.direct(PATH, { method: "POST" })).json();
    const [edit] = randomEdit(this.random, latest, `theirs ${this.names++}`);
    this.log.push(`after ${latest.revision} ${JSON.stringify(edit)}`);
    await (await this.network.direct(PATH, { method: "PATCH", body: JSON.stringify([edit]) })).arrayBuffer();
  }

  weather() {
    this.log.push((this.network.weather = this.random.pick(["up", "up", "down", "deaf", "slow"])));
  }

  deliver() {
    return this.network.deliver();
  }

  /** Drops a refused step, or insists on it. */
  answer() {
    const step = this.random.pick(this.page.unsaved().filter(({ refusal }) => refusal));
    if (!step) return;
    tally.refusals++;
    const [others, isDropped] = [(ids) => ids.filter((id) => id !== step.id), this.random.next() < 0.5];
    this.log.push(`${isDropped ? "drop" : "insist"} ${step.id}: ${step.refusal.reason}`);
    if (isDropped) {
      [this.past, this.future] = [others(this.past), others(this.future)];
      this.steps.get(step.id).staysApplied = step.isApplied;
      return this.page.drop(step);
    }
    if (step.isWanted) [this.past, this.future] = [[...others(this.past), step.id], []];
    this.steps.get(step.id).isInsisted ||= step.refusal.choice === "anyway";
    this.page.insist(step);
  }

  /** With nobody else at work, what the page shows while the service is away is what gets saved. */
  async outage() {
    await this.calm();
    const refused = () => this.page.unsaved().flatMap(({ id, refusal }) => (refusal ? [id] : []));
    const [before, start] = [refused(), this.log.length];
    this.network.weather = "down";
    for (let moves = 0; moves < 6; moves++) {
      const move = this.random.weighted({ edit: 3, undo: 2, redo: 1 });
      this.log.push(move);
      this[move]();
      await this.sync();
    }
    const [shown, due] = [this.page.shown(image), this.page.unsaved().filter(({ refusal }) => !refusal)];
    await this.calm();
    const isRefused = ({ id }) => refused().includes(id);
    for (const { id, refusal } of this.page.unsaved()) {
      const isNew = !before.includes(id) && this.log.slice(start).some((line) => line.startsWith(`${id} `));
      assert(!isNew || refusal.choice !== "anyway" || due.some((it) => it.id < id && isRefused(it)), "I am no other");
    }
    const ops = due.filter((step) => !step.tag).map((step) => step.acts[0].edit.op);
    if (due.some(isRefused) || ops.includes("retrace") || !this.page.stored(image)) return;
    checkShownIsSaved(shown, this.page.stored(image).answer, ops.includes("add"));
    tally.outages++;
  }

  async judge() {
    const listed = await this.network.direct(`${PATH}/revisions`);
    const revisions = listed.ok ? (await listed.json()).items : [];
    const read = async (number) => (await this.network.direct(`${PATH}?revision=${number}`)).json();
    const made = new Map([...this.steps.keys()].map((id) => [id, []]));
    for (const { revision, edits } of revisions.filter(({ revision }) => this.network.makers.has(revision))) {
      const id = this.network.makers.get(revision);
      const [before, after, own] = [await read(revision - 1), await read(revision), made.get(id)];
      this.log.push(`revision ${revision} by ${id}: ${JSON.stringify(edits)}`);
      if (own.length === 0) checkEdit(this.steps.get(id), edits, before, after);
      else {
        assert.deepEqual(edits, [{ op: "undo", revision: own.at(-1) }], "a step is made once, and undoes only itself");
        checkUndo(await read(own.at(-1)), before, after);
        tally.undos++;
      }
      own.push(revision);
      tally.revisions++;
    }
    this.forgetFirstTracings();
    for (const [id, own] of made) {
      const [isWanted, isThere] = [this.past.includes(id) || !!this.steps.get(id).staysApplied, own.length % 2 === 1];
      const isShownAsRefused = this.page.unsaved().some((step) => step.id === id && step.refusal);
      assert.equal(isShownAsRefused, isWanted !== isThere, `step ${id}: wanted ${isWanted}, in the tracing ${isThere}`);
    }
  }
}

for (let seed = Number(first); seed < Number(first) + Number(count); seed++) {
  const history = new History(seed);
  await history.run().catch((error) => {
    console.log(`seed ${seed}:\n${history.log.join("\n")}`);
    throw error;
  });
}
console.log(tally);
assert(Object.values(tally).every(Boolean), "the histories must have some of everything");
