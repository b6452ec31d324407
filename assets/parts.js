// The parts of the page that its first layout leaves out (`later_parts` in dashboard/layout.py).

import { byId, mounted, sleep } from "./page.js";
import { ask } from "./server.js";

const RETRY_MS = 1000;

/** @typedef {[id: string | object, children: object][]} Parts */

/** @returns {Promise<{cards: Parts, rest: Parts}>} */
async function fetchParts() {
  for (;;) {
    try {
      return await ask("parts");
    } catch (error) {
      if (!(error instanceof Error && "offline" in error)) throw error;
      await sleep(RETRY_MS);
    }
  }
}

/** @type {ReturnType<typeof fetchParts> | undefined} */
let fetched;
/** @type {Promise<unknown> | undefined} */
let mounting;

export function parts() {
  fetched ??= fetchParts();
  return fetched;
}

/** Settles once the cards are in the page. They are mounted only once. */
export function mountCards() {
  mounting ??= parts().then(({ cards }) => {
    for (const [id, children] of cards) dash_clientside.set_props(id, { children });
    return mounted(() => cards.every(([id]) => byId(JSON.stringify(id))?.firstChild));
  });
  return mounting;
}
