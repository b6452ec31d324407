// The entry point. dashboard/shell.py forwards Dash's callbacks to the exports here.

import "./history.js";
import "./theme.js";
import "./tools.js";
import "./stage.js";
import "./pointer.js";
import "./run.js";
import "./typed.js";
import "./scenarios.js";
import "./panes.js";
import { judging } from "./board.js";
import { drawn, nextRender, ready } from "./grid.js";
import { byId, features, mounted, perform, performId, say, sleep, unsay } from "./page.js";
import { parts } from "./parts.js";
import { nameMovedBuses } from "./release.js";
import { restore } from "./returning.js";
import { hooks, noteBoot } from "./server.js";
import { commit, config, live, start, study } from "./study.js";

export { controlsChanged } from "./controls.js";

const HEARTBEAT_MS = 5000;
const OPENING_MS = 200;
const COMPILING =
  "Compiling the solvers. This happens once after installing, and takes up to a minute.";

/** Tells of compiling, and notices a restart of the server even while nobody clicks. */
async function listen() {
  for (;;) {
    const response = await fetch("health").catch(() => null);
    const status = response?.ok ? (await response.json()).status : "away";
    noteBoot(response?.headers.get("X-Pmuplace-Boot"));
    if (status === "compiling") say(COMPILING, "warm", "news");
    else unsay("warm");
    await sleep(["ok", "away"].includes(status) ? HEARTBEAT_MS : 600);
  }
}

/** Mount the charts, the table and the folded controls, once the grid has had its turn. */
async function complete() {
  const latest = performance.now() + 2500;
  const settled = () =>
    judging.current &&
    drawn.picture &&
    !live.ordering &&
    !(study.run?.opening && study.run.live);
  await mounted(() => settled() || performance.now() > latest);
  await nextRender(150);
  await sleep(30);
  live.painted = true;
  await features();
  commit();
  for (const [id, children] of (await parts()).rest) {
    dash_clientside.set_props(id, { children });
    await sleep(0); // A click need not wait for the rest.
  }
  live.complete = Boolean(await mounted(() => byId("replay-slider") && byId("variants")));
  commit();
}

hooks.restarted = () => {
  say(
    "The server has restarted. Your rules and placements are kept; runs that were going have ended.",
    "restart",
    "news",
  );
  judging.again(); // It hands an uploaded grid back to the server.
  for (const job of Object.values(study.jobs)) perform("reviveJob", job);
};

export async function boot([{ value: served }]) {
  await ready;
  const returning = await restore(served);
  const linked = (returning || location.hash) && (await features()).linked();
  // With its placement at hand, the grid is painted once and not twice.
  if (!linked && !returning) await Promise.race([perform("openSolved"), sleep(OPENING_MS)]);
  start();
  if (linked) perform("followLink");
  if (returning) ["resume", "resumeJobs"].forEach((action) => perform(action));
  commit();
  nameMovedBuses();
  listen();
  complete();
}

export function actionSent([{ value }]) {
  if (value) perform(value[0], ...value[1]);
}

export function pointClicked(_, [trigger]) {
  if (trigger?.value) performId(trigger.value.points[0].customdata);
}
