// Starts a run and follows it by cursor, with one request in flight.

import { actions, byId, say, sleep, unsay, write } from "./page.js";
import { checkpoint } from "./plan.js";
import { drawn } from "./grid.js";
import { ask } from "./server.js";
import { judgeAndKeep } from "./sets.js";
import { commit, desk, live, question, settings, study, watch } from "./study.js";

/** The run that `study.run` names: its points so far, and the last word on it. */
export const progress = { points: [], state: null };

const ENDED = ["done", "stopped", "failed"];
let wake = () => {};

/** A large grid repaints slowly, so it is asked about less often. */
function interval() {
  const buses = drawn.nodes.length;
  return buses > 5000 ? 1000 : buses > 1000 ? 500 : 200;
}

function status() {
  const { state, place, points, notes = [] } = progress;
  const last = points.at(-1);
  const seconds = last && `${last.seconds.toFixed(last.seconds < 1 ? 2 : 1)} s`;
  const reached = last?.fitness == null ? `after ${seconds}` : `at iteration ${last.iteration.toLocaleString("en")}`;
  const words = {
    queued: place > 1 ? `Waiting: number ${place} in the queue.` : "Waiting: next in the queue.",
    starting: "Starting a worker…",
    compiling: "Compiling the solver. This happens once after installing.",
    running: last ? `Running, ${reached}.` : "Running…",
    stopped: last ? `Stopped ${reached}. The best so far is kept.` : "Stopped.",
    failed: "The run failed.",
    done: progress.status === "optimal" ? `Proven optimal in ${seconds}.` : `Finished in ${seconds}.`,
  };
  return [words[state], ...(progress.status === "infeasible" ? [] : notes)].join(" ").trim();
}

/** Follow `study.run` to its end. After a reload this also fetches the curves again. */
export async function follow() {
  const run = study.run;
  const { token, question, algorithm, settings } = run;
  const origin = { question, algorithm, settings };
  Object.assign(progress, { points: [], state: null, notes: [], status: null, done: 0 });
  while (study.run === run && !ENDED.includes(progress.state)) {
    try {
      const pace = run.live && !run.opening ? study.pace : "full";
      const poll = { token, pace, cursor: progress.points.length, stop: Boolean(run.stop) };
      const { points, pmus, ...news } = await ask("follow", poll);
      if (study.run !== run) return;
      unsay("follow");
      Object.assign(progress, news, { points: progress.points.concat(points) });
      if (pmus && run.live) {
        run.pmus = pmus;
        Object.assign(desk(question.grid), { pmus, origin, edited: false });
      }
    } catch (error) {
      if (!error.plain) throw error;
      if (!error.offline) Object.assign(progress, { state: run.live ? "failed" : null, error: error.message });
      if (!error.offline && !run.live) study.run = null;
      if (error.offline) say(error.message, "follow");
      if (error.offline && run.stop) progress.state = "stopped";
    }
    commit();
    if (ENDED.includes(progress.state)) break;
    await Promise.race([sleep(progress.points.length ? interval() : 80), new Promise((done) => (wake = done))]);
  }
  if (study.run !== run || !run.live) return;
  run.live = false;
  unsay("run");
  if (progress.state === "failed") say(`${progress.error} Your placements are kept.`, "run");
  if (run.pmus) await judgeAndKeep({ ...origin, pmus: run.pmus });
}

async function start(route, more) {
  if (study.run?.live || live.ordering) return;
  const order = { question: question(), algorithm: study.algorithm, settings: settings() };
  live.ordering = true;
  const { token } = await ask(route, order).finally(() => (live.ordering = false));
  unsay("run");
  if (!more?.opening) checkpoint();
  study.run = { ...order, token, live: true, ...more };
  commit();
  await follow();
}

Object.assign(actions, {
  run: () => start("run"),
  openSolved: () => start("opening", { opening: true }),
  resume: () => study.run && follow(),
  stop() {
    study.run.stop = true;
    wake();
  },
});

watch(() => {
  const here = study.run?.live || study.run?.question.grid === study.grid;
  write("run-status", here ? status() : "");
  byId("run-progress").value = !here ? 0 : progress.state === "done" ? 1 : (progress.done ?? 0);
});
