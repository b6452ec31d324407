// Fills the convergence and diversity charts (dashboard/figures.py) from the run's points.

import { write } from "./page.js";
import { judging } from "./plan.js";
import { progress } from "./run.js";
import { config, same, study, track } from "./study.js";

const titled = (text) => ({ ...config.figures.diversity.layout.xaxis.title, text });

function fill(name, xs, series, titles, empty) {
  const figure = structuredClone(config.figures[name]);
  for (const trace of figure.data) {
    const y = series[trace.meta];
    const values = y.filter((value) => value != null).length;
    Object.assign(trace, { x: xs, y, visible: values > 0, mode: values === 1 ? "markers" : "lines" });
  }
  const shown = figure.data.some((trace) => trace.visible);
  for (const axis of ["xaxis", "yaxis", "yaxis2"].filter((axis) => figure.layout[axis])) {
    Object.assign(figure.layout[axis], { visible: shown }, titles[axis]);
  }
  dash_clientside.set_props(name, { figure });
  write(`${name}-empty`, shown ? "" : empty);
}

/** Whole ticks, with room under the bound so that it does not hide on the axis. */
function countAxis(values, priced) {
  const known = values.filter((value) => value != null);
  const low = known.reduce((a, b) => Math.min(a, b), Infinity);
  const high = known.reduce((a, b) => Math.max(a, b), 0);
  const margin = Math.max((high - low) * 0.12, 0.7);
  const ticks = high - low < 6 && !priced ? { dtick: 1 } : {};
  return { title: titled(priced ? "Cost" : "PMUs"), range: [low - margin, high + margin], ...ticks };
}

function provenBound() {
  const { answer } = judging;
  return answer && same(answer.request.question, study.run?.question) ? answer.bound : undefined;
}

track(
  () => {
    const { run, grid } = study;
    if (run && provenBound() != null) run.bound = provenBound();
    return [run?.token, run?.question.grid === grid && progress.points.length, run?.bound];
  },
  ([, length, bound]) => {
    const points = length ? progress.points : [];
    const swarm = length > 0 && !config.methods[study.run.algorithm].proves;
    const column = (name) => points.map((point) => point[name]);
    // Most of a swarm's change comes in its first iterations, which a linear axis would hide.
    const xs = swarm ? points.map((point) => Math.max(point.iteration, 0.7)) : column("seconds");
    const xaxis = swarm ? { type: "log", dtick: 1 } : { title: titled("Seconds"), rangemode: "tozero" };
    const series = {
      best: points.map((point) => (point.valid ? point.cost : null)),
      trying: points.map((point) => (point.valid ? null : point.cost)),
      bound: points.map((point) => point.bound ?? (swarm ? bound : null)),
      fitness: column("fitness"),
      diversity: column("diversity"),
    };
    const yaxis = countAxis([...column("cost"), ...series.bound], judging.answer?.headline.cost);
    const waiting = "Press Run to see it.";
    fill("convergence", xs, series, { xaxis, yaxis, yaxis2: { visible: swarm } }, waiting);
    fill("diversity", xs, series, { xaxis }, length ? "This method has no swarm." : waiting);
  },
);
