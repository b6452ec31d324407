// The placement on the grid: editing it, undoing edits, and showing what the judge says of it.

import { drawn, show } from "./grid.js";
import { showHeadline } from "./headline.js";
import { Judging } from "./judging.js";
import { actions, perform, say, typing, write } from "./page.js";
import { keep, refreshRow } from "./sets.js";
import { adopt, computed, desk, live, mirror, question, same, settings, study, watch } from "./study.js";

const UNDO_DEPTH = 200;
const histories = new Map();

export const judging = new Judging("judge", ({ request, pmus, valid, row }) => {
  const work = desk();
  if (work.edited) {
    work.pmus = pmus; // With the corridors that the server chose for a new PMU.
    work.edited = false;
    if (valid) keep({ ...request, pmus }, row);
  }
  refreshRow({ ...request, pmus }, row);
});

function history(grid = study.grid) {
  if (!histories.has(grid)) histories.set(grid, { undo: [], redo: [] });
  return histories.get(grid);
}

const snapshot = ({ pmus, origin }) => ({ pmus, origin });
export const running = () => Boolean(study.run?.live && study.run.question.grid === study.grid);

/** Note the state of the grid, so that the next change can be undone. */
export function checkpoint() {
  const { undo, redo } = history();
  undo.push(snapshot(desk()));
  undo.splice(0, undo.length - UNDO_DEPTH);
  redo.length = 0;
}

function editable() {
  if (running()) say("Stop the run to change the placement.", "run");
  return !running();
}

/** Put a placement on the grid. One with no `origin` is the user's own. */
export function place(pmus, origin = null) {
  if (!editable()) return;
  checkpoint();
  Object.assign(desk(), { pmus, origin, edited: origin === null });
}

function travel(from, to) {
  if (!from.length || !editable()) return;
  to.push(snapshot(desk()));
  Object.assign(desk(), from.pop());
}

/** The placement with the corridors that it is shown with. */
const shownPmus = () => (judging.current ? judging.answer.pmus : desk().pmus);

/** Why the result on the grid no longer matches the controls, if it does not. */
function staleness() {
  const { origin } = desk();
  if (!origin) return "";
  if (!same(origin.question, question())) return "Found under other rules. It is judged here under the current ones.";
  const method = origin.settings && [origin.algorithm, origin.settings];
  return method && !same(method, [study.algorithm, settings()]) ? "Found with other method settings." : "";
}

Object.assign(actions, {
  place,
  select: (bus) => (desk().selected = bus),
  tapBus(bus) {
    actions.select(bus);
    actions.togglePmu(bus);
  },
  togglePmu(bus) {
    const others = shownPmus().filter(([at]) => at !== bus);
    if (others.length < shownPmus().length) place(others);
    else actions.addPmu(bus);
  },
  addPmu: (bus) => place([...shownPmus(), [bus, null]]),
  removePmu: (number) => place(shownPmus().filter((_, k) => k !== number)),
  clear: () => place([]),
  undo: () => travel(history().undo, history().redo),
  redo: () => travel(history().redo, history().undo),
  resetZibs: () => delete desk().zibText,
  restoreSettings() {
    const { question, algorithm, settings } = desk().origin;
    adopt(question);
    if (!settings) return;
    Object.assign(study, { algorithm, seed: settings.seed ?? study.seed });
    study.settings[algorithm] = { ...settings };
  },
});

const ownZibs = () => (drawn.grid === study.grid ? drawn.scene.zibText : "");
computed.zibText = {
  get: () => desk().zibText ?? ownZibs(),
  set: (text) => (desk().zibText = text === ownZibs() ? undefined : text),
};

watch(() => {
  judging.want({ question: question(), pmus: desk().pmus });
  const answer = judging.answer?.request.question.grid === study.grid ? judging.answer : null;
  const unjudged = { verdict: "Not judged", tone: "none", reason: "The figures are from before the last change." };
  show(study.grid, answer?.picture, desk().selected);
  showHeadline(answer && { ...answer.headline, ...(judging.refused && unjudged) });
  write("stale", (live.stale = judging.refused ? "" : staleness()));
  for (const [name, stack] of Object.entries(history())) {
    document.querySelector(`[data-do=${name}]`).disabled = !stack.length;
  }
});

mirror("chosen-method", "data", () => study.algorithm);
// Held back until the grid has its colours, so that a click never waits for the side panel.
mirror("focus", "data", () => {
  if (!judging.current || drawn.picture !== judging.answer.picture) return undefined;
  const bus = desk().selected ?? null;
  return { question: question(), pmus: bus === null ? [] : desk().pmus, bus };
});

document.addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || typing(event)) return;
  event.preventDefault();
  perform(key === "y" || event.shiftKey ? "redo" : "undo");
});
