// Draws a grid in Cytoscape and paints pictures on it (core/drawing/picture.py).
// Elements are numbered, never named after buses, so no bus id reaches a selector.

import { instanceIn, panAsBitmap, styleNew, zoomGently } from "./cytoscape-internals.js";
import { badgeImage, classes, showLegend } from "./marks.js";
import { paintFromAfar } from "./overview.js";
import { actions, byId, mounted, say, sleep, slider, unsay, write } from "./page.js";
import { ask } from "./server.js";
import { afterFrame, commit, config, desk, live, same, study, track, watch } from "./study.js";
import { captionsOf, hostsOf, sitesOf } from "./substations.js";
import { movedOn, viewOf } from "./view.js";
import { keepInSight } from "./viewport.js";

const LARGE = 1000;
const MOST_SCENES = 12;
const scenes = new Map();

/**
 * What is on the screen. `nodes` and `links` are indexed as the scene's buses and corridors.
 * The buses of a folded substation share the node of one of them, which `hosts` names.
 * @type {Record<string, any>}
 */
export const drawn = { grid: null, scene: null, picture: null, nodes: [], links: [], cursor: -1 };
let wanted = null;
let drawing = false;
let userMoved = false;
let framed = [];

export const ready = mounted(() => instanceIn(byId("grid"))).then((cy) => {
  // dash-cytoscape reports every one of these to Dash, which a large grid cannot afford.
  cy.off("tap tapstart mouseover mouseout select unselect add remove dragfree resize viewport");
  cy.on("dragpan scrollzoom pinchzoom", () => (userMoved = true));
  cy.on("dragfree", "node", ({ target }) => {
    if (!live.partial && drawn.grid === study.grid) {
      const { x, y } = target.position();
      const bus = drawn.scene.ids[target.data("at")];
      study.positions = { ...movedOn(drawn.scene, study.positions), [bus]: [x, y] };
    }
    commit();
  });
  new ResizeObserver(() => {
    cy.resize();
    if (!userMoved) fit();
  }).observe(byId("canvas"));
  drawn.cy = cy;
  paintFromAfar(drawn);
  zoomGently(cy);
  keepInSight(drawn);
  return cy;
});

/** Equal for questions about the same grid with the same edits. */
export const gridKey = ({ grid, edits }) => JSON.stringify([grid, edits]);

function sceneOf({ key, grid, edits }) {
  if (!scenes.has(key)) {
    const request = ask("scene", { grid, edits });
    request.catch(() => scenes.delete(key));
    scenes.set(key, request);
    if (scenes.size > MOST_SCENES) scenes.delete(scenes.keys().next().value);
  }
  return scenes.get(key);
}

/** The zoom and pan that show these nodes. */
function viewportOf(nodes) {
  const { cy } = drawn;
  const points = nodes.map((node) => node.position());
  const span = (axis) =>
    points.reduce(
      ([low, high], point) => [Math.min(low, point[axis] - 40), Math.max(high, point[axis] + 40)],
      [Infinity, -Infinity],
    );
  const [[left, right], [top, bottom]] = [span("x"), span("y")];
  const margin = drawn.outline ? 0.94 : 1;
  const zoom = Math.min(
    (margin * cy.width()) / (right - left),
    (margin * cy.height()) / (bottom - top),
    Math.max(1.5, cy.height() / 190),
  );
  return {
    zoom,
    pan: {
      x: (cy.width() - zoom * (left + right)) / 2,
      y: (cy.height() - zoom * (top + bottom)) / 2,
    },
  };
}

function fit() {
  const { cy, nodes } = drawn;
  const [every, chosen] = [nodes.filter(Boolean), framed.map((at) => nodes[at]).filter(Boolean)];
  if (!cy?.width() || !cy.height() || !every.length) return;
  const whole = viewportOf(every);
  cy.minZoom(Math.min(whole.zoom / 2, 0.5));
  cy.viewport(chosen.length ? viewportOf(chosen) : whole);
  userMoved = false;
}

/** Fit these buses to the view, and fade the others; with none, show the whole grid. */
export function frame(buses) {
  framed = buses;
  fit();
  commit();
}

/** Bring a bus to the middle, close enough to read. */
export function centreOn(at) {
  if (!drawn.nodes[at]) return actions.centre(drawn.scene.ids[at]);
  drawn.cy.zoom(Math.max(drawn.cy.zoom(), 0.9));
  drawn.cy.center(drawn.nodes[at]);
  userMoved = true;
}

export function bringIntoView(at) {
  const { cy, nodes, scene } = drawn;
  if (!scene || at >= scene.ids.length) return;
  const { x, y } = nodes[at]?.renderedPosition() ?? { x: -1 };
  if (x < 0 || y < 0 || x > cy.width() || y > cy.height() || cy.zoom() < 0.25) centreOn(at);
}

/** `xy` places the buses to draw: all of them, or a neighbourhood. */
function build(xy, state) {
  const { cy, scene } = drawn;
  const sites = sitesOf(scene, xy);
  const hosts = state.view.folded ? hostsOf(sites) : null;
  const host = (at) => hosts?.[at] ?? at;
  const captions = captionsOf(scene, sites, state.view);
  const placed = Object.entries(xy).filter(([at]) => host(Number(at)) === Number(at));
  const large = Object.keys(xy).length > LARGE;
  Object.assign(drawn, { nodes: [], links: [], large, sites, hosts, captions });
  const [busClasses, corridorClasses] = classes(drawn, state, framed);
  const definitions = placed.map(([key, [x, y]]) => {
    const at = Number(key);
    const own = busClasses(at);
    return {
      data: { id: `b${at}`, at, label: scene.ids[at], caption: captions[at], badges: badgeImage(own) },
      position: { x, y },
      classes: own,
    };
  });
  scene.edges.forEach(([a, b], at) => {
    if (xy[a] && xy[b] && host(a) !== host(b))
      definitions.push({
        data: { id: `c${at}`, at, source: `b${host(a)}`, target: `b${host(b)}` },
        classes: corridorClasses(at),
      });
  });
  panAsBitmap(cy, drawn.large);
  cy.batch(() => {
    cy.elements().remove();
    cy.add(definitions).forEach((element, k) => {
      (element.isNode() ? drawn.nodes : drawn.links)[element.data("at")] = element;
      element.scratch().classes = definitions[k].classes;
    });
  });
  hosts?.forEach((shownAs, at) => (drawn.nodes[at] = drawn.nodes[shownAs]));
  styleNew(cy, cy.elements());
}

/** Where the buses of the whole grid are, with those that the user has moved. */
function arranged(scene, positions) {
  const moved = movedOn(scene, positions);
  return scene.ids.map((id, at) => (Object.hasOwn(moved, id) ? moved[id] : scene.xy[at]));
}

function move(xy) {
  drawn.cy.batch(() =>
    drawn.cy.nodes().forEach((node) => {
      const [x, y] = xy[node.data("at")];
      if (x !== node.position("x") || y !== node.position("y")) node.position({ x, y });
    }),
  );
}

function paint(state) {
  const [busClasses, corridorClasses] = classes(drawn, state, framed);
  const restyle = (classesOf) => (element, at) => {
    if (drawn.hosts && element.data("at") !== at) return;
    const now = classesOf(at);
    if (element.scratch().classes === now) return;
    if (now.includes("badged")) element.data("badges", badgeImage(now));
    element.classes((element.scratch().classes = now));
  };
  drawn.cy.batch(() => {
    drawn.nodes.forEach(restyle(busClasses));
    drawn.links.forEach(restyle(corridorClasses));
  });
  if (state.view.grouped !== drawn.view?.grouped) drawn.cy.forceRender();
  Object.assign(drawn, state);
}

export function position(scene, bus) {
  scene.position ??= new Map(scene.ids.map((id, at) => [id, at]));
  return scene.position.get(bus) ?? -1;
}

/** Show a grid with a picture on it, and a cursor on one bus. The newest request wins. */
export function show({ grid, edits }, picture, bus) {
  const request = {
    key: gridKey({ grid, edits }),
    ...{ picture, bus, framed, around: desk(grid).around },
    positions: grid === study.grid ? study.positions : undefined,
    options: JSON.stringify(study.map),
    selection: live.selection,
  };
  if (wanted && Object.keys(request).every((key) => wanted[key] === request[key])) return;
  wanted = { ...request, grid, edits };
  if (grid !== drawn.grid) live.arriving = true;
  if (!drawing) draw();
}

async function drawOnce(request) {
  const { key, grid, edits, around, positions } = request;
  const elsewhere = grid !== drawn.grid || !same(around, drawn.around);
  const anew = elsewhere || key !== drawn.key;
  if (grid !== drawn.grid) write("busy", "Drawing the grid…");
  const scene = await sceneOf(request);
  const part =
    anew &&
    (!scene.xy || around) &&
    (await ask("neighbourhood", { grid, edits, ...neighbourhood(grid, scene) }));
  unsay("scene");
  if (key !== wanted.key) return;
  const selection = (wanted.selection ?? []).map((bus) => position(scene, bus));
  const view = { ...viewOf(scene, grid), selection };
  const state = { picture: wanted.picture, cursor: position(scene, wanted.bus), view, positions };
  if (anew) {
    const outline = part ? null : scene.outline;
    Object.assign(drawn, { key, grid, edits, scene, around, part, outline, cut: part?.cut });
  }
  if (anew || view.folded !== drawn.view.folded || view.names !== drawn.view.names)
    build(drawn.part ? drawn.part.xy : arranged(scene, positions), state);
  else if (positions !== drawn.positions && !drawn.part) move(arranged(scene, positions));
  if (elsewhere || part) fit();
  else if (anew) userMoved = true; // An edit leaves the view as it is.
  paint(state);
}

async function draw() {
  drawing = true;
  await ready;
  for (let done; done !== wanted;) {
    try {
      await drawOnce((done = wanted));
    } catch (error) {
      if (!error.plain) throw error;
      say(error.message, "scene");
      drawn.cy.elements().remove();
      Object.assign(drawn, { grid: null, scene: null, picture: null, nodes: [], links: [] });
    }
  }
  write("busy", "");
  drawing = false;
  if (live.arriving) arrive();
  else await afterFrame(); // The colours of a click go before all that follows from them.
  commit();
}

/** Wait until Cytoscape next paints, but no longer than this. */
export const nextRender = (ms) =>
  Promise.race([new Promise((painted) => drawn.cy.one("render", painted)), sleep(ms)]);

/** Panels that list a grid's buses wait until another grid has had its first frames. */
async function arrive() {
  await nextRender(1000);
  await sleep(150);
  if (drawing && wanted.grid !== drawn.grid) return;
  live.arriving = false;
  commit();
}

/** Draw again from the start, as after a failure. */
export function redraw() {
  wanted = { key: wanted?.key, grid: wanted?.grid, edits: wanted?.edits };
}

function neighbourhood(grid, scene) {
  const { centre, depth = 5 } = desk(grid).around ?? {};
  return { centre: position(scene, centre) < 0 ? scene.ids[0] : centre, depth };
}

const depthSlider = slider("depth-slider", "Depth of the neighbourhood", (depth) => [
  "moveAround",
  { depth },
]);

Object.assign(actions, {
  fit: () => frame([]),
  moveAround: (change) =>
    (desk(drawn.grid).around = { ...neighbourhood(drawn.grid, drawn.scene), ...change }),
  showWhole: () => delete desk(drawn.grid).around,
  centre: (bus = wanted.bus) => actions.moveAround({ centre: bus }),
});

watch(() => {
  live.partial = Boolean(drawn.scene && (!drawn.scene.xy || drawn.around));
  live.crowded = drawn.large && !live.partial;
  live.mapped = Boolean(drawn.scene && drawn.outline);
  live.drawable = Boolean(drawn.scene?.xy);
  if (!live.partial) return;
  const { centre, depth } = neighbourhood(drawn.grid, drawn.scene);
  write(
    "around",
    `${live.drawable ? "Showing" : "Too large to draw whole:"} ${drawn.cut ? "the nearest" : "the"} ${drawn.cy.nodes().length} buses within ${depth} of bus ${centre}`,
  );
  depthSlider({ min: 1, max: 20, value: depth });
});

track(
  () => live.theme,
  (theme) => ready.then((cy) => cy.style().fromJson(config.looks[theme].stylesheet).update()),
);

track(
  () => [
    live.theme,
    { ...drawn.picture?.legend, ...(drawn.view?.voltages && drawn.scene?.voltages.legend) },
  ],
  ([theme, legend]) => showLegend(theme, legend),
);
