// The user's work. A document is one study: a base grid, the positions of its buses, and scenarios.
// Change `study` or `live`, then call `commit`: every watcher runs, history.js makes an undo step of
// what has changed, and saving.js stores it.

/** What the server said at load. @type {Record<string, any>} */
export const config = {};
/** The documents that this tab has opened. */
export const documents = new Set();
/**
 * How the page is set, with ways into the open document that are defined below.
 * @type {Record<string, any>}
 */
export const study = {
  view: "plan",
  mode: "lessons",
  tool: "place",
  sheets: { plan: "placements", compare: "results" },
  pace: "watch",
  compare: { methods: ["memetic", "mbpso", "bpso"], variants: [] },
  run: null,
  jobs: {},
};
/** What is not worth saving. @type {Record<string, any>} */
export const live = {};
/** Paths that are worked out instead of stored: {path: {get, set}}. */
export const computed = {};

const watchers = [];
let started = false;
let scheduled = false;

export const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

export const newId = () =>
  [...crypto.getRandomValues(new Uint32Array(2))].map((part) => part.toString(36)).join("");

export const blankScenario = (given = {}) => ({
  id: newId(),
  name: "Base",
  rules: structuredClone(config.start.rules),
  constraints: {},
  edits: {},
  form: {},
  asked: "placement",
  algorithm: config.usualMethod ?? config.start.algorithm,
  settings: {},
  seed: 1,
  pmus: [],
  origin: null,
  edited: false,
  sets: [],
  made: 0,
  rollouts: [],
  results: [],
  challenge: { pmus: [] },
  ...given,
});

/** @returns {any} */
export function newDocument(grid, title, given = {}) {
  const first = blankScenario(given);
  return { id: newId(), grid, title, positions: {}, scenarios: [first], current: first.id };
}

const asides = {};

/** The current scenario. Another grid, such as a lesson's, gets a blank one that is never saved. */
export function desk(grid = study.grid) {
  if (grid !== study.grid) return (asides[grid] ??= blankScenario());
  const { scenarios, current } = study.open;
  return scenarios.find(({ id }) => id === current) ?? scenarios[0];
}

/** In any document of this tab, so that a result finds its scenario wherever the user has gone. */
export const scenarioWith = (id) =>
  [...documents].flatMap((doc) => doc.scenarios).find((scenario) => scenario.id === id);

const through = (holder, name) => ({
  get: () => holder()?.[name],
  set: (value) => (holder()[name] = value),
});
Object.defineProperties(study, {
  open: { writable: true },
  grid: { get: () => study.open?.grid },
  positions: through(() => study.open, "positions"),
  ...Object.fromEntries(
    ["rules", "algorithm", "settings", "seed"].map((name) => [name, through(desk, name)]),
  ),
});

const empty = (value) =>
  value == null || value === "" || (typeof value === "object" && !Object.keys(value).length);
const USUAL = { pmu_cost: 1, substation_cost: 0, measure_ties: false };
const OPTIONAL_RULES = [
  "skip_parallel_outages",
  "max_error",
  "noise",
  "prefer",
  "partial",
  "depth_rule",
];

/** The rules that a question names only when they are not at their defaults. */
export function optionalRules(rules) {
  const unusual = OPTIONAL_RULES.filter(
    (name) => !empty(rules[name]) && rules[name] !== config.start.rules[name],
  ).filter((name) => name !== "skip_parallel_outages" || rules.contingency.includes("line"));
  return Object.fromEntries(unusual.map((name) => [name, rules[name]]));
}

/** A deep copy of these entries as an object, in the order of their names. */
const sortedCopy = (entries) =>
  entries.length
    ? structuredClone(Object.fromEntries(entries.sort(([a], [b]) => a.localeCompare(b))))
    : {};

export const tidyEdits = (edits) =>
  sortedCopy(Object.entries(edits ?? {}).filter(([, value]) => !empty(value)));

/** A question in the one form that equal questions share: without what has no effect. */
export function tidy({ grid, edits, rules, constraints }) {
  edits = tidyEdits(edits);
  const { zib, zib_rule, zib_buses, radial, channels, contingency, skip_radial_outages } = rules;
  const given = Object.entries(constraints).filter(
    ([name, value]) => !empty(value) && value !== USUAL[name],
  );
  return {
    grid,
    ...(!empty(edits) && { edits }),
    rules: {
      zib,
      zib_rule: zib ? zib_rule : null,
      zib_buses: zib ? (zib_buses ?? null) : null,
      radial,
      channels: channels === "" ? null : channels,
      contingency,
      skip_radial_outages: contingency.includes("line") && skip_radial_outages,
      ...optionalRules(rules),
    },
    constraints: sortedCopy(given),
  };
}

export const questionOf = ({ edits, rules, zibText, constraints }) =>
  tidy({ grid: study.grid, edits, rules: { ...rules, zib_buses: zibText }, constraints });

/** The grid and the controls. */
export const question = () => questionOf(desk());

/** Set a scenario's controls to a question. Sites bring the warnings that they were read with. */
export function adopt(asked, scenario = desk()) {
  const { zib_buses, zib_rule, ...rest } = asked.rules;
  scenario.rules = {
    ...config.start.rules,
    ...rest,
    zib_rule: zib_rule ?? scenario.rules.zib_rule,
  };
  if (rest.zib) scenario.zibText = zib_buses ?? undefined;
  scenario.constraints = structuredClone(asked.constraints ?? {});
  scenario.edits = tidyEdits(asked.edits);
  const set = scenario.sets.find(({ question }) => same(question, asked));
  if (set?.warnings) scenario.warnings = [...set.warnings];
}

export function adoptMethod(algorithm, settings) {
  Object.assign(study, { algorithm, seed: settings.seed ?? study.seed });
  study.settings[algorithm] = { ...settings };
}

/** The parameters of a method as the form has them. */
export function settings(algorithm = study.algorithm, scenario = desk()) {
  const given = { ...scenario.settings[algorithm], seed: scenario.seed };
  const defaults = Object.entries(config.methods[algorithm].defaults);
  return Object.fromEntries(
    defaults.map(([name, usual]) => [name, given[name] === "" ? usual : (given[name] ?? usual)]),
  );
}

function walk(path, create) {
  const steps = path.split("/");
  const roots = { desk, live: () => live };
  let holder = steps[0] in roots ? roots[steps.shift()]() : study;
  const last = steps.pop();
  for (const step of steps) holder = create ? (holder[step] ??= {}) : holder?.[step];
  return [holder, last];
}

export function get(path) {
  if (path in computed) return computed[path].get();
  const [holder, name] = walk(path, false);
  return holder?.[name];
}

export function put(path, value) {
  if (path in computed) return computed[path].set(value);
  const [holder, name] = walk(path, true);
  holder[name] = value;
}

export function watch(watcher) {
  watchers.push(watcher);
}

/** Call `effect` whenever `read` gives something new. `read` returns undefined to hold still. */
export function track(read, effect) {
  let last;
  watch(() => {
    const value = read();
    const text = JSON.stringify(value);
    if (value === undefined || text === last) return;
    last = text;
    effect(JSON.parse(text));
  });
}

/** Wait until the next frame is on the screen. A tab that is out of sight has no frames. */
export const afterFrame = () =>
  new Promise((done) => {
    requestAnimationFrame(() => setTimeout(done));
    setTimeout(done, 200);
  });

/**
 * Keep a property of a Dash component equal to `read()`, once all of the page is there.
 * The grid is painted first.
 */
export function mirror(id, property, read) {
  track(
    () => (live.complete ? read() : undefined),
    (value) => afterFrame().then(() => dash_clientside.set_props(id, { [property]: value })),
  );
}

export function commit() {
  if (scheduled || !started) return;
  scheduled = true;
  queueMicrotask(() => {
    scheduled = false;
    for (const watcher of watchers) watcher();
  });
}

/** Let the watchers run, once there is an open document. */
export function start() {
  started = true;
}
