// The table of distinct placements.

import { examined, judging, lens } from "./board.js";
import { change } from "./history.js";
import { actions, byId, mounted } from "./page.js";
import { ask, download, plainError } from "./server.js";
import { config, desk, mirror, question, same, scenarioWith, study } from "./study.js";

const table = mounted(() => byId("sets")?.querySelector(".ag-root") && dash_ag_grid.getApi("sets"));

export const find = ({ question, pmus }, work = desk()) =>
  work.sets.find((set) => same(set.pmus, pmus) && same(set.question, question));

/** Add a judged placement to a scenario's table, unless it is there. */
export function keep(entry, row, work = desk()) {
  if (!entry.pmus.length || find(entry, work)) return;
  work.made = Math.max(work.made, ...work.sets.map((set) => Number(set.label) || 0)); // A study brings its labels.
  work.sets.push({
    ...entry,
    id: `showSet/${++work.made}/${entry.question.grid}`,
    number: work.made,
    label: entry.label ?? work.made,
    warnings: [...(work.warnings ?? [])],
    row,
  });
}

export async function judged({ question, pmus, ...origin }) {
  const answer = await ask("judge", { question, pmus });
  return { question, pmus: answer.pmus, ...origin, row: answer.row };
}

export async function judgedAll(entries) {
  const found = [];
  for (const entry of entries) found.push(await judged(entry));
  return found;
}

export function keepAll(found, work) {
  for (const { row, ...entry } of work ? found : []) keep(entry, row, work);
}

/** A verdict can sharpen after its row was added, when the proof of the minimum comes in. */
export function refreshRow(entry, row) {
  const set = find(entry);
  if (set) set.row = row;
}

function source({ algorithm, settings }) {
  if (!algorithm || algorithm === "manual") return "hand";
  return settings?.seed == null ? algorithm : `${algorithm}, seed ${settings.seed}`;
}

/** A set as the server takes it (`Kept` in dashboard/question.py). */
export const kept = ({ question, pmus, label, algorithm, settings, brief }) => ({
  question,
  pmus,
  label,
  algorithm,
  settings: settings ?? brief,
});

export async function ticked() {
  const ids = (await table).getSelectedRows().map((row) => row.id);
  return desk().sets.filter((set) => ids.includes(set.id));
}

Object.assign(actions, {
  showSet(number) {
    const { pmus, question, algorithm, settings } = desk().sets.find(
      (set) => set.number === number,
    );
    actions.place(pmus, {
      question,
      algorithm,
      settings: algorithm in config.methods ? settings : null,
    });
  },
  async difference() {
    const pair = await ticked();
    if (pair.length !== 2)
      throw plainError("Tick exactly two placements to see them side by side.");
    const figures = ({ label, row }) =>
      `Set ${label}: ${row.count} PMUs, ${row.cost === row.count ? "" : `cost ${row.cost.toLocaleString("en", { maximumFractionDigits: 6 })}, `}SORI ${row.sori}`;
    actions.look({
      question: same(pair[0].question.edits, question().edits) ? undefined : pair[0].question,
      pmus: pair[0].pmus,
      against: pair[1].pmus,
      labels: pair.map(({ label }) => `Only in set ${label}`),
      caption: `${pair.map(figures).join(". ")}.`,
    });
  },
  keep() {
    const { id, origin, pmus: own } = desk();
    const { question, pmus } = examined();
    if (!pmus.length) throw plainError("There is no placement on the grid to keep.");
    const known = pmus === own && same(origin?.question, question) && origin;
    return judgedAll([{ ...known, question, pmus }]).then((found) =>
      change("keeping a placement", () => keepAll(found, scenarioWith(id))),
    );
  },
  async deleteSets() {
    const doomed = await ticked();
    if (!doomed.length) throw plainError("Tick the placements to delete first.");
    change("deleting placements", () => {
      desk().sets = desk().sets.filter((set) => !doomed.includes(set));
    });
  },
  /** The ticked sets, or with none ticked the placement on the grid. */
  async exportSets(kind) {
    let sets = await ticked();
    const { failed, opened, ...shown } = examined();
    if (!sets.length && shown.pmus.length) {
      sets = [find(shown) ?? { ...shown, label: "shown" }];
    }
    await download(`export/${kind}`, { question: question(), sets: sets.map(kept) });
  },
});

mirror("sets", "rowData", () => {
  if (desk().edited && !judging.current && !judging.refused) return undefined; // A click goes first.
  const { sets, pmus, origin } = desk();
  const own = { pmus, question: origin?.question ?? question() };
  const shown = study.run?.live ? null : find(lens()?.pmus ? examined() : own);
  return sets.toReversed().map((set) => ({
    ...set.row,
    id: set.id,
    label: Number(set.label) || set.label,
    source: source(set),
    buses:
      set.pmus
        .slice(0, 120)
        .map(([bus]) => bus)
        .join(", ") + (set.pmus.length > 120 ? "…" : ""),
    shown: set === shown,
  }));
});
