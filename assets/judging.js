// Keeps the judge's answer current: one request in flight, and the newest question wins.

import { say, unsay } from "./page.js";
import { ask } from "./server.js";
import { commit } from "./study.js";

export class Judging {
  /** The last answer, with the `request` that it answers. */
  answer = null;
  /** The newest request was refused. */
  refused = false;
  #wanted;
  #asked;
  #busy = false;
  #timer;
  #pause = 0;

  /** `answered` and `refusing` hear of the answer to the newest request, or of its refusal. */
  constructor(route, answered, refusing) {
    Object.assign(this, { route, answered, refusing });
  }

  /** True if `answer` is about the newest request. */
  get current() {
    return !this.#busy && !this.refused && this.#asked === this.#wanted;
  }

  want(request) {
    const text = JSON.stringify(request);
    if (text !== this.#wanted) [this.#wanted, this.#pause] = [text, 60];
    this.#next();
  }

  again() {
    this.#asked = undefined;
    this.#next();
  }

  async #next() {
    if (this.#busy || this.#asked === this.#wanted) return;
    this.#busy = true;
    clearTimeout(this.#timer);
    const request = JSON.parse((this.#asked = this.#wanted));
    let retry;
    try {
      this.answer = { ...(await ask(this.route, request)), request };
      this.refused = false;
      retry = this.answer.proving;
      unsay(this.route);
    } catch (error) {
      if (!error.plain) throw error;
      this.refused = true;
      retry = error.offline;
      say(error.message, this.route);
      if (!error.offline && !error.gone && this.#asked === this.#wanted) this.refusing(error);
    } finally {
      this.#busy = false;
    }
    if (this.current) this.answered(this.answer);
    if (retry)
      this.#timer = setTimeout(
        () => this.again(),
        (this.#pause = Math.min(this.#pause * 1.6, 1500)),
      );
    commit();
    this.#next();
  }
}
