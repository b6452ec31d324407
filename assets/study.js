// The user's work. It lives in this tab, so it outlasts a reload and a restart of the server.
// Change `study` or `live`, then call `commit`: every watcher runs, and the study is saved.

const KEY = "pmuplace-study-1";

/** What the server said at load. */
export const config = {};
export const study = { settings: {}, desks: {}, seed: 1, pace: "watch", run: null };
/** What is not worth saving. */
export const live = {};
/** Paths that are worked out instead of stored: {path: {get, set}}. */
export const computed = {};

const watchers = [];
let started = false;
let scheduled = false;
let saving;

export const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** The work on one grid. */
export function desk(grid = study.grid) {
  return (study.desks[grid] ??= { pmus: [], origin: null, sets: [], made: 0, constraints: {}, moved: {} });
}

/** The grid and the controls, less those that have no effect as things stand. */
export function question() {
  const { zib, zib_rule, radial, channels, contingency, skip_radial_outages } = study.rules;
  const rules = {
    zib,
    zib_rule: zib ? zib_rule : null,
    zib_buses: zib ? (desk().zibText ?? null) : null,
    radial,
    channels: channels === "" ? null : channels,
    contingency,
    skip_radial_outages: contingency.includes("line") && skip_radial_outages,
  };
  return { grid: study.grid, rules, constraints: structuredClone(desk().constraints) };
}

/** Set the controls to a question. */
export function adopt({ grid, rules, constraints }) {
  const { zib_buses, zib_rule, ...rest } = rules;
  study.grid = grid;
  study.rules = { ...config.start.rules, ...rest, zib_rule: zib_rule ?? study.rules.zib_rule };
  if (rules.zib) desk().zibText = zib_buses ?? undefined;
  desk().constraints = structuredClone(constraints ?? {});
}

/** The parameters of a method as the form has them. */
export function settings(algorithm = study.algorithm) {
  const given = { ...study.settings[algorithm], seed: study.seed };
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

/** Keep a property of a Dash component equal to `read()`. */
export function mirror(id, property, read) {
  track(read, (value) => dash_clientside.set_props(id, { [property]: value }));
}

export function commit() {
  if (scheduled || !started) return;
  scheduled = true;
  queueMicrotask(() => {
    scheduled = false;
    for (const watcher of watchers) watcher();
    clearTimeout(saving);
    saving = setTimeout(save, 300);
  });
}

function save() {
  let unsaved = false;
  try {
    sessionStorage.setItem(KEY, JSON.stringify(study));
  } catch {
    unsaved = true;
  }
  // Past the browser's quota a reload would lose work, so the browser asks first.
  window.onbeforeunload = unsaved ? (event) => event.preventDefault() : null;
}

/** True if this tab had a study already. */
export function restore(served) {
  Object.assign(config, served);
  const saved = JSON.parse(sessionStorage.getItem(KEY));
  Object.assign(study, structuredClone(config.start), saved);
  addEventListener("pagehide", save);
  started = true;
  return saved !== null;
}
