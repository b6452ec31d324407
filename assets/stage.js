// Puts the board on the screen: the picture, the headline, the banners and the panels around them.

import { asked, board, boardName, examined, judging, lens } from "./board.js";
import { drawn, gridKey, show } from "./grid.js";
import { showHeadline } from "./headline.js";
import { actions, slider, write } from "./page.js";
import {
  adopt,
  adoptMethod,
  computed,
  desk,
  live,
  mirror,
  question,
  same,
  settings,
  study,
  watch,
} from "./study.js";

const UNJUDGED = {
  verdict: "Not judged",
  tone: "none",
  reason: "The figures are from before the last change.",
};

/** A question without the rules that cannot change the verdict on a placement. */
function asJudged({ rules: { partial, depth_rule, noise, ...rules }, ...rest }) {
  return { ...rest, rules, noise: rules.max_error || rules.prefer ? noise : null };
}

/** Why the result on the grid no longer matches the controls, if it does not. */
function staleness() {
  const { origin } = desk();
  if (!origin || boardName() !== "plan" || lens() || judging.refused) return "";
  if (!same(asJudged(origin.question), asJudged(question())))
    return "Found under other rules. It is judged here under the current ones.";
  const method = study.view === "plan" && origin.settings && [origin.algorithm, origin.settings];
  return method && !same(method, [study.algorithm, settings()])
    ? "Found with other method settings."
    : "";
}

function request() {
  const { selected, step } = board();
  const { against, labels, merges } = lens() ?? {};
  return {
    ...examined(),
    ...{ against, labels, merges },
    bus: study.tool === "why" ? selected : null,
    step: study.view === "learn" ? step : null,
    prove: !study.run?.live || !study.run.proves, // An exact run proves its own bound.
  };
}

function caption(answer) {
  const { failed, opened } = examined();
  const out = [
    [failed.length, "failed PMU"],
    [opened.length, "open line"],
  ].filter(([count]) => count);
  if (out.length)
    return `With ${out.map(([count, what]) => `${count} ${what}${count > 1 ? "s" : ""}`).join(" and ")}`;
  const words = lens()?.caption ?? "";
  return typeof words === "function" ? words(answer) : words;
}

const lensSlider = slider("lens-slider", "Stage", (value) => [lens().slider.action, value]);

watch(() => {
  const { grid } = asked();
  judging.want(request());
  const shown = examined().question;
  const judged = judging.answer?.request.question;
  const answer = judged && gridKey(judged) === gridKey(shown) ? judging.answer : null;
  show(shown, lens()?.picture ?? answer?.picture, board().selected);
  showHeadline(
    lens()?.headline ?? (answer && { ...answer.headline, ...(judging.refused && UNJUDGED) }),
  );
  write("stale", (live.stale = staleness()));
  write("caption", (live.caption = caption(answer)));
  lensSlider(lens()?.slider);

  const answering = study.view === "plan" && study.jobs.answer?.question.grid === grid;
  const swarming = boardName() === "lesson" && study.lesson?.order;
  Object.assign(live, {
    board: boardName(),
    side: answering ? "answer" : study.view === "plan" || swarming ? "curves" : "none",
    editing: study.view !== "compare" && !lens()?.picture,
    inspecting: !swarming,
    sheet: study.view === "learn" ? "outages" : study.sheets[study.view],
    billed:
      study.sheets.plan === "bill" ||
      Boolean(asked().rules.channels || Object.keys(asked().constraints).length),
    chosen: board().selected != null,
  });
  document.documentElement.dataset.view = study.view;
});

// The panels wait until the grid has its colours, so that a click never waits for them.
const painted = () =>
  judging.current && drawn.picture === (lens()?.picture ?? judging.answer.picture);

mirror("focus", "data", () => {
  if (!painted()) return undefined;
  const bus = board().selected ?? null;
  return bus === null ? { question: asked() } : { ...examined(), bus, tool: study.tool };
});

mirror("sheet-of", "data", () => {
  const { sheet } = live;
  if (!painted() || !["sites", "outages", "bill", "papers"].includes(sheet)) return undefined;
  const { question, pmus } = examined();
  if (sheet === "outages" || sheet === "bill")
    return study.run?.live ? undefined : { sheet, question, pmus };
  return { sheet, question: sheet === "sites" ? question : { grid: question.grid } };
});

mirror("chosen-method", "data", () => study.algorithm);

// Filling a control keeps Dash busy for a moment, so this one waits for the first picture.
const ownZibs = () => (drawn.grid === study.grid && live.painted ? drawn.scene.zibText : "");
computed.zibText = {
  get: () => desk().zibText ?? ownZibs(),
  set: (text) => (desk().zibText = text === ownZibs() ? undefined : text),
};

Object.assign(actions, {
  resetZibs: () => delete desk().zibText,
  restoreSettings() {
    const { question, algorithm, settings } = desk().origin;
    adopt(question);
    if (settings) adoptMethod(algorithm, settings);
  },
});
