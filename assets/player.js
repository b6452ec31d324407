// Steps through the judge's derivation, with each equation typeset as MathML.

import { board, judging } from "./board.js";
import { bringIntoView } from "./grid.js";
import { actions, byId, make, perform, slider, typing, write } from "./page.js";
import { live, study, track, watch } from "./study.js";

const STEP_MS = 1700;
const INVITATION = "Press Play, or the right arrow key, to see how each bus becomes known.";
let timer;

const told = () => (study.view === "learn" && board().step != null ? judging.answer?.step : null);
const total = () => told()?.total ?? Infinity;

function math(tag, ...children) {
  const element = document.createElementNS("http://www.w3.org/1998/Math/MathML", tag);
  element.append(...children);
  return element;
}

/** A part is an operator or a word, or [letter, subscript, unknown] (core/observability/wording.py). */
function typeset(part) {
  if (typeof part === "string")
    return math(/^[\w+]/.test(part) ? "mtext" : "mo", part === "+" ? "+\u2005" : part);
  const symbol = math("msub", math("mi", part[0]), math("mtext", part[1]));
  symbol.firstChild.setAttribute("mathvariant", "normal"); // Slanted by CSS, which needs no math font.
  symbol.classList.toggle("unknown", part[2]);
  return symbol;
}

Object.assign(actions, {
  goToStep: (number) => (board().step = Math.max(0, Math.min(number, total()))),
  step(by) {
    actions.pause();
    actions.goToStep((board().step ?? 0) + by);
  },
  play() {
    if (board().step == null || board().step >= total()) board().step = 0;
    live.playing = true;
    actions.advance();
  },
  advance() {
    clearTimeout(timer);
    live.playing &&= study.view === "learn" && board().step < total();
    if (!live.playing) return;
    if (judging.current || board().step === 0) actions.goToStep(board().step + 1);
    timer = setTimeout(() => perform("advance"), STEP_MS);
  },
  pause: () => (live.playing = false),
  leaveSteps() {
    actions.pause();
    board().step = null;
  },
});

const stepSlider = slider("step-slider", "Step", (number) => [
  "step",
  number - (board().step ?? 0),
]);

watch(() => {
  live.stepping = Boolean(told());
  stepSlider(told() && { min: 0, max: total(), value: Math.min(board().step, total()) });
});

track(
  () => told() ?? null,
  (step) => {
    write("step-title", step?.title ?? "Step by step");
    write("step-text", step?.text ?? INVITATION);
    write("step-place", step ? `Step ${step.taken} of ${step.total}` : "");
    const lines = (step?.equations ?? []).map((terms) =>
      make("div", {}, ...terms.map((term) => math("math", ...term.map(typeset)))),
    );
    byId("step-equations").replaceChildren(...lines);
    if (step?.buses) bringIntoView(step.buses[0]);
  },
);

document.addEventListener("keydown", (event) => {
  const elsewhere = typing(event) || event.target.closest(".table") || event.defaultPrevented;
  if (study.view !== "learn" || elsewhere || event.altKey || event.ctrlKey || event.metaKey) return;
  const paging =
    live.board === "lesson" ? { PageUp: ["turnPage", -1], PageDown: ["turnPage", 1] } : {};
  const action = { ArrowLeft: ["step", -1], ArrowRight: ["step", 1], ...paging }[event.key];
  if (!action) return;
  event.preventDefault();
  perform(...action);
});
