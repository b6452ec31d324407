// The challenge (dashboard/panels/challenge.py): its score and its hints. A link or an assignment
// leaves `set` on the challenge's board, and the board is then judged under `set.question` alone.

import { asked, board, boardName, judging } from "./board.js";
import { fill, showTerms } from "./classwork.js";
import { endings, launch } from "./following.js";
import { amend } from "./history.js";
import { actions, mounted, write } from "./page.js";
import { ask } from "./server.js";
import { live, same, scenarioWith, study, track, watch } from "./study.js";

const HINTS_KEY = "pmuplace-hints-1";

/**
 * Hints are counted for each question and apart from any study, so that neither undo nor a fresh
 * start takes one back. These are this page's own counts, for a browser that stores nothing.
 * @type {Record<string, number>}
 */
const hintsHere = {};

/** @returns {Record<string, number>} */
function storedHints() {
  try {
    return JSON.parse(localStorage.getItem(HINTS_KEY) ?? "{}");
  } catch {
    return {};
  }
}

/**
 * A board that the first release saved has a count of its own.
 * @param {object} question
 * @param {{hints?: number}} work
 */
export function hintsTaken(question, work) {
  const key = JSON.stringify(question);
  return Math.max(storedHints()[key] ?? 0, hintsHere[key] ?? 0, work.hints ?? 0);
}

/** @type {(question: object, work: {hints?: number}) => void} */
function countHint(question, work) {
  const key = JSON.stringify(question);
  hintsHere[key] = hintsTaken(question, work) + 1;
  try {
    localStorage.setItem(HINTS_KEY, JSON.stringify({ ...storedHints(), [key]: hintsHere[key] }));
  } catch {
    // saving.js reports a store that fails.
  }
}

/** The judge's answer on the board as it stands, or null if it was refused. */
export async function settledAnswer() {
  await mounted(() => judging.current || judging.refused);
  return /** @type {any} */ (judging.refused ? null : judging.answer);
}

const position = () => JSON.stringify([asked(), board().pmus]);
const standingHint = () => (board().hint?.about === position() ? board().hint : null);

Object.assign(actions, {
  async askHint() {
    await settledAnswer(); // The judge gives a new PMU its corridors.
    if (boardName() !== "challenge" || study.jobs.hint?.live || standingHint()?.counted) return;
    const order = { question: asked(), pmus: board().pmus, kind: "hint" };
    await launch("hint", "inquire", order, { about: position() });
  },
  clearChallenge() {
    Object(actions).clear();
    board().selected = null;
  },
});

Object.assign(endings, {
  /** @param {{token: string, scenario: string, question: object, about: string}} job */
  async hint({ token, scenario, question, about }) {
    const { notes, bus } = await ask("finding", { token });
    const work = scenarioWith(scenario)?.challenge;
    if (!work) return;
    const hint = { text: notes.join(" "), about, counted: bus !== null };
    if (hint.counted) countHint(question, work);
    amend(() => Object.assign(work, { hint, selected: bus }));
  },
});

/** @type {(count: number, what: string) => string} */
export const counted = (count, what) => `${count || "no"} ${what}${count === 1 ? "" : "s"}`;

/**
 * The share is worked out as `mark_of` in core/exports/marking.py does it.
 * @param {any} answer The judge's.
 * @param {number} hints
 */
function score({ valid, row, bound, minimum, headline, existing }, hints) {
  const helped = counted(hints, "hint");
  if (!valid) return hints ? `${helped} so far.` : "";
  const pmus = counted(row.cost, existing.length ? "new PMU" : "PMU");
  const own = headline.cost ? `a cost of ${headline.cost}` : pmus;
  if (!minimum) return `All observed with ${own} and ${helped}. The minimum is not proven yet.`;
  if (row.cost <= bound) {
    const least = headline.cost || existing.length ? own : row.count;
    return `Score 100%: ${least} is the proven minimum, reached with ${helped}.`;
  }
  const share = Math.min(99, Math.floor((100 * bound) / row.cost + 1e-9));
  const enough = bound.toLocaleString("en", { maximumFractionDigits: 4 });
  return `Score ${share}%: ${own}, where ${enough} will do. Keep going, with ${helped} so far.`;
}

/** @param {boolean} priced */
const usualTask = (priced) =>
  priced
    ? "Observe the grid at the lowest cost. Your score is the proven minimum, as a share of yours."
    : "Observe the grid with as few PMUs as you can. Your score is the proven minimum, as a share of your count.";

const setWork = () => (boardName() === "challenge" ? board().set : undefined);

watch(() => {
  const set = setWork();
  Object.assign(live, { setWork: Boolean(set), assigned: Boolean(set?.id), hinting: set?.hints });
  document.documentElement.classList.toggle("set-work", Boolean(set));
  if (boardName() !== "challenge") return;
  const last = /** @type {any} */ (judging.answer);
  const answer = same(last?.request.question, asked()) ? last : null;
  write("challenge-title", set?.title ?? "The challenge");
  write("challenge-task", set?.task || usualTask(Boolean(answer?.headline.cost)));
  write("challenge-rules", answer ? `${set ? "Locked rules" : "Rules"}: ${answer.row.rules}` : "");
  if (!answer || judging.refused) write("score", "");
  else if (judging.current) write("score", score(answer, hintsTaken(asked(), board())));
  write("hint", study.jobs.hint?.live ? "Thinking…" : (standingHint()?.text ?? ""));
});

track(
  () => (judging.current && live.complete ? (setWork()?.question ?? null) : undefined),
  async (/** @type {object | null} */ question) => {
    fill("locked-terms");
    // The judge has just taken this question, and reports it if the server goes away.
    if (question) await showTerms("locked-terms", question).catch(() => {});
  },
);
