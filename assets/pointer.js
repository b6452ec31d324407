// Ways to reach a bus: hover, click, the arrow keys and the search box.

import { bringIntoView, centreOn, drawn, ready } from "./grid.js";
import { byId, make, perform, say, unsay, write } from "./page.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

function labels(table, at) {
  const { legend } = drawn.picture;
  const marks = Object.keys(table).filter((mark) => legend[mark] && table[mark].includes(at));
  return marks
    .filter((mark) => !mark.startsWith("shade") || !Object.keys(drawn.picture.figures).length)
    .map((mark) => legend[mark]);
}

function aboutBus(at) {
  const { scene, picture } = drawn;
  const joined = scene.edges
    .filter((ends) => ends.includes(at))
    .map(([a, b]) => scene.ids[a + b - at]);
  const figures = Object.entries(picture?.figures ?? {})
    .filter(([, values]) => values[at] !== "")
    .map(([title, values]) => `${title} ${values[at]}`);
  return [
    `Bus ${scene.ids[at]}`,
    [scene.names?.[at], scene.kv?.[at] && `${+scene.kv[at].toFixed(3)} kV`]
      .filter(Boolean)
      .join(" · "),
    [...figures, ...(picture ? labels(picture.buses, at) : [])].join(" · "),
    joined.length
      ? `Joined to ${joined.slice(0, 12).join(", ")}${joined[12] ? "…" : ""}`
      : "No corridor",
  ].filter(Boolean);
}

function aboutCorridor(at) {
  const [a, b] = drawn.scene.edges[at].map((end) => drawn.scene.ids[end]);
  return [`Corridor ${a} to ${b}`, ...(drawn.picture ? labels(drawn.picture.corridors, at) : [])];
}

function showTip({ target, renderedPosition: { x, y } }) {
  const lines = (target.isNode() ? aboutBus : aboutCorridor)(target.data("at"));
  const tip = byId("tip");
  tip.replaceChildren(...lines.map((textContent) => make("div", { textContent })));
  const left = x + tip.offsetWidth + 24 > drawn.cy.width() ? x - tip.offsetWidth - 18 : x + 18;
  const top = Math.min(y + 12, drawn.cy.height() - tip.offsetHeight - 4);
  tip.style.translate = `${Math.max(left, 0)}px ${top}px`;
}

const hideTip = () => byId("tip").replaceChildren();

function choose(at) {
  perform("select", drawn.scene.ids[at]);
  write("announce", aboutBus(at).join(". "));
}

/** The nearest bus in a direction, favouring those straight ahead. */
function towards(from, [dx, dy]) {
  const here = drawn.nodes[from].position();
  let best = from;
  let least = Infinity;
  drawn.nodes.forEach((node, at) => {
    const [x, y] = [node.position("x") - here.x, node.position("y") - here.y];
    const ahead = x * dx + y * dy;
    const score = ahead + 2 * Math.abs(x * dy - y * dx);
    if (ahead > 0 && score < least) [best, least] = [at, score];
  });
  return best;
}

function onGridKey(event) {
  const { cursor, cy, nodes, scene } = drawn;
  if (!scene || event.ctrlKey || event.metaKey || event.altKey) return;
  const zoom = { "+": 1.3, "=": 1.3, "-": 1 / 1.3 }[event.key];
  if (event.key in ARROWS) {
    const at = nodes[cursor] ? towards(cursor, ARROWS[event.key]) : nodes.findIndex(Boolean);
    bringIntoView(at);
    choose(at);
  } else if ((event.key === "Enter" || event.key === " ") && cursor >= 0) {
    perform("tapBus", scene.ids[cursor]);
  } else if (zoom) {
    cy.zoom({
      level: cy.zoom() * zoom,
      renderedPosition: { x: cy.width() / 2, y: cy.height() / 2 },
    });
  } else {
    return;
  }
  event.preventDefault();
}

function find(text) {
  const { ids, names, aliases, name } = drawn.scene;
  const lower = text.toLowerCase();
  const at = [
    ids.indexOf(Object.hasOwn(aliases, text) && !ids.includes(text) ? aliases[text] : text),
    ids.findIndex((id) => id.toLowerCase() === lower),
    names?.findIndex((label) => label.toLowerCase() === lower),
    names?.findIndex((label) => label.toLowerCase().includes(lower)),
  ].find((found) => found >= 0);
  if (at === undefined) return say(`Unknown bus ${text}: not in the grid ${name}.`, "find");
  unsay("find");
  centreOn(at);
  choose(at);
  byId("canvas").focus();
}

ready.then((cy) => {
  cy.on("mouseover", "node, edge", showTip);
  cy.on("mouseout tapstart", hideTip);
  cy.on("tap", ({ target }) => {
    if (target === cy) perform("select", null);
    else if (target.isNode()) perform("tapBus", drawn.scene.ids[target.data("at")]);
    else perform("tapCorridor", target.data("at"));
  });
  byId("canvas").addEventListener("mouseleave", hideTip);
  byId("canvas").addEventListener("keydown", onGridKey);
  document.addEventListener("keydown", ({ key, target }) => {
    if (key === "Enter" && target.id === "search" && target.value.trim() && drawn.scene)
      find(target.value.trim());
  });
});
