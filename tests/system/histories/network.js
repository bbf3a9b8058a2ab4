// What lies between a journal and the service: a browser's storage, and a network that fails in each way that one can.

import { ServiceError } from "../../../web/js/service/error.js";

export function newShelf() {
  const kept = new Map();
  const get = (name) => JSON.parse(kept.get(name) ?? "null");
  return {
    get,
    put: (name, value) => (value === null ? kept.delete(name) : kept.set(name, JSON.stringify(value))),
    all: (start) => [...kept.keys()].filter((name) => name.startsWith(start)).map(get),
  };
}

export class Network {
  /** `up`; `down`; `deaf`, which loses an edit's answer; or `slow`, which holds an edit until `deliver`. */
  weather = "up";
  /** By revision, the id of the step that made it. */
  makers = new Map();
  #held = [];

  constructor(url) {
    this.url = url;
  }

  async direct(path, init) {
    const response = await fetch(`${this.url}/v1/${path}`, init);
    const key = init?.headers?.["Idempotency-Key"];
    if (key && response.ok) this.makers.set(parseInt(response.headers.get("ETag").slice(1)), parseInt(key));
    return response;
  }

  async deliver() {
    for (const request of this.#held.splice(0)) await (await this.direct(...request)).arrayBuffer();
  }

  send = async (path, init, read) => {
    const weather = init.method || this.weather === "down" ? this.weather : "up";
    if (weather === "slow") this.#held.push([path, init]);
    if (weather === "deaf") await (await this.direct(path, init)).arrayBuffer();
    if (weather !== "up") throw new ServiceError(0, "the service cannot be reached");
    const response = await this.direct(path, init);
    if (response.ok || response.status === 304) return read(response);
    throw await ServiceError.of(response);
  };
}
