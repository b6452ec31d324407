// The entry point. dashboard/app.py forwards three Dash callbacks to the exports here.

import "./theme.js";
import "./plan.js";
import "./pointer.js";
import "./files.js";
import "./curves.js";
import { ready } from "./grid.js";
import { perform, say, sleep, unsay } from "./page.js";
import { commit, restore } from "./study.js";

export { controlsChanged } from "./controls.js";

async function reportCompiling() {
  for (let status; status !== "ok"; await sleep(700)) {
    ({ status } = await (await fetch("health")).json());
    if (status === "compiling") say("Compiling the solvers. This happens once after installing, and takes about a minute.", "warm");
  }
  unsay("warm");
}

export async function boot([{ value: served }]) {
  await ready;
  const returning = restore(served);
  commit();
  perform(returning ? "resume" : "openSolved");
  reportCompiling();
}

export function actionSent([{ value }]) {
  if (value) perform(value[0], ...value[1]);
}
