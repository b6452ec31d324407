// Draws a grid in Cytoscape and paints pictures on it (core/drawing/picture.py).
// Elements are numbered, never named after buses, so no bus id reaches a selector.

import { actions, byId, make, mounted, say, unsay, write } from "./page.js";
import { ask } from "./server.js";
import { commit, config, desk, live, track } from "./study.js";

const LARGE = 1000;
const scenes = new Map();

/** What is on the screen: `nodes` and `links` are indexed as the scene's buses and corridors. */
export const drawn = { grid: null, scene: null, picture: null, nodes: [], links: [], cursor: -1 };
let wanted = null;
let drawing = false;
let userMoved = false;

export const ready = mounted(() => byId("grid")?._cyreg?.cy).then((cy) => {
  // dash-cytoscape reports every one of these to Dash, which a large grid cannot afford.
  cy.off("tap tapstart mouseover mouseout select unselect add remove dragfree resize viewport");
  cy.on("dragpan scrollzoom pinchzoom", () => (userMoved = true));
  cy.on("dragfree", "node", ({ target }) => {
    desk(drawn.grid).moved[target.data("at")] = [target.position("x"), target.position("y")];
    commit();
  });
  new ResizeObserver(() => {
    cy.resize();
    if (!userMoved) fit();
  }).observe(byId("canvas"));
  return (drawn.cy = cy);
});

export function sceneOf(grid) {
  if (!scenes.has(grid)) {
    const request = ask("scene", { grid });
    request.catch(() => scenes.delete(grid));
    scenes.set(grid, request);
  }
  return scenes.get(grid);
}

export function fit() {
  const { cy, nodes } = drawn;
  if (!cy?.width() || !nodes.length) return;
  const box = { x1: Infinity, y1: Infinity, x2: -Infinity, y2: -Infinity };
  nodes.forEach((node) => {
    const { x, y } = node.position();
    Object.assign(box, {
      x1: Math.min(box.x1, x - 34), y1: Math.min(box.y1, y - 30),
      x2: Math.max(box.x2, x + 34), y2: Math.max(box.y2, y + 34),
    });
  });
  const most = Math.max(1.5, cy.height() / 260);
  const zoom = Math.min(cy.width() / (box.x2 - box.x1), cy.height() / (box.y2 - box.y1), most);
  const pan = { x: (cy.width() - zoom * (box.x1 + box.x2)) / 2, y: (cy.height() - zoom * (box.y1 + box.y2)) / 2 };
  cy.viewport({ zoom, pan });
  userMoved = false;
}

/** Bring a bus to the middle, close enough to read. */
export function centreOn(at) {
  drawn.cy.zoom(Math.max(drawn.cy.zoom(), 0.9));
  drawn.cy.center(drawn.nodes[at]);
  userMoved = true;
}

function marksByElement(table = {}) {
  const found = [];
  for (const [mark, elements] of Object.entries(table)) {
    for (const at of elements) found[at] = `${found[at] ?? ""} ${mark}`;
  }
  return found;
}

/** Classes for every bus and every corridor, as two functions of its number. */
function classes(scene, picture, cursor) {
  const longest = scene.longest ??= scene.ids.reduce((most, id) => Math.max(most, id.length), 0);
  const buses = marksByElement(picture?.buses);
  const corridors = marksByElement(picture?.corridors);
  const label = (at) => (longest > 5 ? "outer-label" : scene.ids[at].length > 3 ? "small-label" : "");
  const plain = drawn.large ? "plain" : "";
  return [
    (at) => `${label(at)}${buses[at] ?? ""}${at === cursor ? " cursor" : ""}`,
    (at) => `${plain}${corridors[at] ?? ""}`,
  ];
}

function build(grid, scene, { picture, cursor }) {
  const { cy } = drawn;
  const { moved } = desk(grid);
  Object.assign(drawn, { grid, scene, nodes: [], links: [], large: scene.ids.length > LARGE });
  const [busClasses, corridorClasses] = classes(scene, picture, cursor);
  const nodes = scene.ids.map((label, at) => {
    const [x, y] = moved[at] ?? scene.xy[at];
    return { data: { id: `b${at}`, at, label }, position: { x, y }, classes: busClasses(at) };
  });
  const links = scene.edges.map(([a, b], at) => ({
    data: { id: `c${at}`, at, source: `b${a}`, target: `b${b}` },
    classes: corridorClasses(at),
  }));
  cy.renderer().textureOnViewport = drawn.large; // Pan a bitmap instead of redrawing.
  cy.batch(() => {
    cy.elements().remove();
    const definitions = [...nodes, ...links];
    cy.add(definitions).forEach((element, k) => {
      (element.isNode() ? drawn.nodes : drawn.links)[element.data("at")] = element;
      element.scratch().classes = definitions[k].classes;
    });
  });
  fit();
}

function paint({ picture, cursor }) {
  const [busClasses, corridorClasses] = classes(drawn.scene, picture, cursor);
  const restyle = (classesOf) => (element, at) => {
    const now = classesOf(at);
    if (element.scratch().classes !== now) element.classes((element.scratch().classes = now));
  };
  drawn.cy.batch(() => {
    drawn.nodes.forEach(restyle(busClasses));
    drawn.links.forEach(restyle(corridorClasses));
  });
  Object.assign(drawn, { picture, cursor });
}

function position(scene, bus) {
  scene.position ??= new Map(scene.ids.map((id, at) => [id, at]));
  return scene.position.get(bus) ?? -1;
}

/** Show a grid with a picture on it, and a cursor on one bus. The newest request wins. */
export function show(grid, picture, bus) {
  if (wanted?.grid === grid && wanted.picture === picture && wanted.bus === bus) return;
  wanted = { grid, picture, bus };
  if (!drawing) draw();
}

async function draw() {
  drawing = true;
  await ready;
  for (let done; done !== wanted; ) {
    done = wanted;
    try {
      if (done.grid !== drawn.grid) write("busy", "Drawing the grid…");
      const scene = await sceneOf(done.grid);
      unsay("scene");
      if (done.grid !== wanted.grid) continue;
      done = wanted;
      const state = { picture: done.picture, cursor: position(scene, done.bus) };
      if (done.grid !== drawn.grid) build(done.grid, scene, state);
      paint(state);
    } catch (error) {
      if (!error.plain) throw error;
      say(error.message, "scene");
      drawn.cy.elements().remove();
      Object.assign(drawn, { grid: null, scene: null, picture: null, nodes: [], links: [] });
    }
  }
  write("busy", "");
  drawing = false;
  commit();
}

/** Draw again from the start, as after a failure. */
export function redraw() {
  wanted = null;
}

track(
  () => live.theme,
  (theme) => ready.then((cy) => cy.style().fromJson(config.looks[theme].stylesheet).update()),
);

track(
  () => [live.theme, drawn.picture?.legend ?? {}],
  ([theme, legend]) => {
    const entries = Object.entries(legend).map(([mark, label]) => {
      const symbol = `<svg viewBox="-24 -24 48 48" aria-hidden="true">${config.looks[theme].swatches[mark]}</svg>`;
      return make("span", { className: "key" }, make("span", { innerHTML: symbol }), label);
    });
    byId("legend").replaceChildren(...entries);
  },
);

actions.fit = fit;
