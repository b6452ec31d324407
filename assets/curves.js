// Fills the convergence and diversity charts (dashboard/figures.py) from the run's points.

import { judging, lens } from "./board.js";
import { byId, write } from "./page.js";
import { points as runPoints, runOnView } from "./run.js";
import { afterFrame, config, live, same, study, track } from "./study.js";

const titled = (text) => ({ ...config.figures.diversity.layout.xaxis.title, text });

function fill(name, xs, series, titles, empty, marker) {
  const figure = structuredClone(config.figures[name]);
  for (const trace of figure.data) {
    const y = series[trace.meta];
    const values = y.filter((value) => value != null).length;
    Object.assign(trace, {
      x: xs,
      iterations: series.iterations,
      y,
      visible: values > 0,
      mode: values === 1 ? "markers" : "lines",
    });
  }
  if (study.presenting) figure.layout.margin = { l: 66, r: 20, t: 8, b: 44 };
  const shown = figure.data.some((trace) => trace.visible);
  for (const axis of ["xaxis", "yaxis", "yaxis2"].filter((axis) => figure.layout[axis])) {
    Object.assign(figure.layout[axis], { visible: shown }, titles[axis]);
    if (study.presenting) figure.layout[axis].title.standoff = 16; // The type is larger.
  }
  // Without a fitness, the count takes the whole height.
  if (titles.yaxis2?.visible === false) {
    figure.layout.yaxis.domain = [0, 1];
    figure.layout.xaxis.anchor = "y";
  }
  const card = byId(`${name}-empty`).closest(".chart-card");
  for (const { name, visible } of figure.data)
    card.querySelector(`[data-line="${name}"]`).hidden = !visible;
  const at = Math.max(marker, 0.7);
  if (marker != null)
    figure.layout.shapes = [
      { type: "line", x0: at, x1: at, yref: "paper", y0: 0, y1: 1, line: { color: "#8792a5" } },
    ];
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
  return {
    title: titled(priced ? "Cost" : "PMUs"),
    tickformat: ",~r",
    range: [low - margin, high + margin],
    ...ticks,
  };
}

function provenBound() {
  const { answer } = judging;
  return answer && same(answer.request.question, study.run?.question) ? answer.bound : undefined;
}

track(
  () => {
    if (!live.complete) return undefined;
    const { run } = study;
    if (run && provenBound() != null) run.bound = provenBound();
    return [run?.token, runOnView() && runPoints.length, run?.bound, lens()?.iteration, study.presenting];
  },
  ([, length, bound, replayed]) => {
    const points = length ? runPoints : [];
    const swarm = length > 0 && !study.run.proves;
    const column = (name) => points.map((point) => point[name]);
    // Most of a swarm's change comes in its first iterations, which a linear axis would hide.
    const xs = swarm ? points.map((point) => Math.max(point.iteration, 0.7)) : column("seconds");
    const xaxis = swarm
      ? { type: "log", dtick: 1 }
      : { title: titled("Seconds"), range: [0.96 * (xs[0] ?? 0), 1.04 * (xs.at(-1) ?? 1)] };
    const series = {
      iterations: swarm ? column("iteration") : undefined,
      best: points.map((point) => (point.valid ? point.cost : null)),
      trying: points.map((point) => (point.valid ? null : point.cost)),
      bound: points.map((point) => point.bound || (swarm ? bound : null)),
      fitness: column("fitness"),
      diversity: column("diversity"),
    };
    // A proof's first bounds are far too low, and would squeeze the rest into a corner.
    const telling = series.bound.filter((value) => 2 * value > series.bound.at(-1));
    const yaxis = countAxis([...column("cost"), ...telling], judging.answer?.headline.cost);
    byId("curves").classList.toggle(
      "swarmless",
      length > 0 && series.diversity.every((value) => value == null),
    );
    const waiting = "It appears when you run.";
    fill(
      "convergence",
      xs,
      series,
      { xaxis, yaxis, yaxis2: { visible: series.fitness.some((value) => value != null) } },
      waiting,
      replayed,
    );
    // One chart a frame, so that the page stalls for half as long.
    const empty = length ? "This method has no swarm." : waiting;
    afterFrame().then(() => fill("diversity", xs, series, { xaxis }, empty, replayed));
  },
);
