// Amounts and lists of buses stay as they were typed, and only the server reads them.
// dashboard/panels/echoes.py says under each field how it was understood.

import { actions } from "./page.js";
import { computed, desk, live, mirror, question } from "./study.js";

const COSTS = ["pmu_cost", "substation_cost"];

/** A number such as 1.125 gets a fourth decimal, so that it cannot be taken for thousands. */
const asText = (/** @type {string | number | undefined} */ cost) =>
  typeof cost === "number" ? String(cost).replace(/^[1-9]\d{0,2}\.\d{3}$/, "$&0") : cost;

// Bare digits are kept as a number, so that typing a cost back gives the same question as before.
for (const name of COSTS) {
  Object.assign(computed, {
    [`desk/constraints/${name}`]: {
      get: () => asText(desk().constraints[name]),
      set(/** @type {string} */ text) {
        desk().constraints[name] = /^(0|[1-9]\d{0,11})$/.test(text) ? Number(text) : text;
      },
    },
  });
}

mirror("typed-amounts", "data", () => {
  const { constraints, form } = desk();
  const { pmu_cost, substation_cost } = constraints;
  return { pmu_cost, substation_cost, budget: form?.budget, stages: form?.stages };
});

mirror("typed-zibs", "data", () => {
  if (live.arriving) return undefined;
  const { grid, edits } = question();
  return { grid, edits, text: desk().zibText };
});

mirror("typed-constraints", "data", () => {
  if (live.arriving) return undefined;
  const { grid, edits, constraints } = question();
  return { grid, edits, constraints };
});

Object.assign(actions, {
  /** Put these constraints back to their defaults. */
  unset(/** @type {string[]} */ ...names) {
    for (const name of names) delete desk().constraints[name];
  },
  /** Replace some of the constraints, and leave the others as they were typed. */
  amendSites: (/** @type {object} */ changed) => Object.assign(desk().constraints, changed),
});

/** An empty cell sorts first. */
const size = (/** @type {string | null} */ text) => (text ? Number(text.replace(/\s/g, "")) : -1);

globalThis.dashAgGridFunctions = {
  /** @type {(a: string | null, b: string | null) => number} */
  byAmount: (a, b) => size(a) - size(b),
};
