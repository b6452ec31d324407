// The table of distinct placements.

import { actions, mounted, byId, perform } from "./page.js";
import { ask, download, plainError } from "./server.js";
import { desk, mirror, question, same, study } from "./study.js";

const table = mounted(() => byId("sets")?.querySelector(".ag-root") && dash_ag_grid.getApi("sets"));

const find = ({ question, pmus }) =>
  desk(question.grid).sets.find((set) => same(set.pmus, pmus) && same(set.question, question));

/** Add a judged placement to its grid's table, unless it is there. */
export function keep(entry, row) {
  const work = desk(entry.question.grid);
  if (!entry.pmus.length || find(entry)) return;
  work.sets.push({ ...entry, id: `${entry.question.grid}/${++work.made}`, label: work.made, row });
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
  if (!algorithm) return "hand";
  return settings?.seed == null ? algorithm : `${algorithm}, seed ${settings.seed}`;
}

/** A set as the server takes it (`Kept` in dashboard/question.py). */
export const kept = ({ question, pmus, label, algorithm, settings }) =>
  ({ question, pmus, label, algorithm, settings: settings ?? undefined });

export async function ticked() {
  const ids = (await table).getSelectedRows().map((row) => row.id);
  return desk().sets.filter((set) => ids.includes(set.id));
}

Object.assign(actions, {
  showSet(id) {
    const { pmus, question, algorithm, settings } = desk().sets.find((set) => set.id === id);
    actions.place(pmus, { question, algorithm, settings });
  },
  keep() {
    const { pmus, origin } = desk();
    if (!pmus.length) throw plainError("There is no placement on the grid to keep.");
    return judgeAndKeep({ ...(same(origin?.question, question()) && origin), question: question(), pmus });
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
    await download(`export/${kind}`, { sets: sets.map(kept) });
  },
});

mirror("sets", "rowData", () => {
  const { sets, pmus, origin } = desk();
  const shown = study.run?.live ? null : find({ pmus, question: origin?.question ?? question() });
  return sets.toReversed().map((set) => ({
    ...set.row,
    id: set.id,
    label: set.label,
    source: source(set),
    buses: set.pmus.slice(0, 120).map(([bus]) => bus).join(", ") + (set.pmus.length > 120 ? "…" : ""),
    shown: set === shown,
  }));
});

table.then((api) => {
  const showRow = ({ data, column }) => column.getColDef().field && perform("showSet", data.id);
  api.addEventListener("cellClicked", showRow);
  api.addEventListener("cellKeyDown", (cell) => cell.event.key === "Enter" && showRow(cell));
});
