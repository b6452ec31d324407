// The table of distinct placements.

import { actions, byId, mounted } from "./page.js";
import { ask, download, plainError } from "./server.js";
import { config, desk, mirror, question, same, study } from "./study.js";

const table = mounted(() => byId("sets")?.querySelector(".ag-root") && dash_ag_grid.getApi("sets"));

const find = ({ question, pmus }) =>
  desk(question.grid).sets.find((set) => same(set.pmus, pmus) && same(set.question, question));

/** Add a judged placement to its grid's table, unless it is there. */
export function keep(entry, row) {
  const work = desk(entry.question.grid);
  if (!entry.pmus.length || find(entry)) return;
  work.made = Math.max(work.made, ...work.sets.map((set) => Number(set.label) || 0)); // A study brings its labels.
  work.sets.push({
    ...entry,
    id: `showSet/${++work.made}/${entry.question.grid}`,
    number: work.made,
    label: entry.label ?? work.made,
    row,
  });
}

export async function judgeAndKeep({ question, pmus, ...origin }) {
  const answer = await ask("judge", { question, pmus });
  keep({ question, pmus: answer.pmus, ...origin }, answer.row);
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
export const kept = ({ question, pmus, label, algorithm, settings }) => ({
  question,
  pmus,
  label,
  algorithm,
  settings: settings ?? undefined,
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
      `Set ${label}: ${row.count} PMUs, ${row.cost === row.count ? "" : `cost ${row.cost}, `}SORI ${row.sori}`;
    actions.look({
      pmus: pair[0].pmus,
      against: pair[1].pmus,
      labels: pair.map(({ label }) => `Only in set ${label}`),
      caption: `${pair.map(figures).join(". ")}.`,
    });
  },
  keep() {
    const { pmus, origin } = desk();
    if (!pmus.length) throw plainError("There is no placement on the grid to keep.");
    return judgeAndKeep({
      ...(same(origin?.question, question()) && origin),
      question: question(),
      pmus,
    });
  },
  async deleteSets() {
    const doomed = await ticked();
    if (!doomed.length) throw plainError("Tick the placements to delete first.");
    desk().sets = desk().sets.filter((set) => !doomed.includes(set));
  },
  /** The ticked sets, or with none ticked the placement on the grid. */
  async exportSets(kind) {
    let sets = await ticked();
    if (!sets.length && desk().pmus.length) {
      const shown = { question: question(), pmus: desk().pmus };
      sets = [find(shown) ?? { ...shown, label: "shown" }];
    }
    await download(`export/${kind}`, { question: question(), sets: sets.map(kept) });
  },
});

mirror("sets", "rowData", () => {
  const { sets, pmus, origin } = desk();
  const shown = study.run?.live ? null : find({ pmus, question: origin?.question ?? question() });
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
