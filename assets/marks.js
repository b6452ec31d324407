// A picture's marks (core/drawing/marks.py) as Cytoscape classes, badges and a legend.

import { byId, make } from "./page.js";
import { config } from "./study.js";

function marksByElement(table = {}) {
  const found = [];
  for (const [mark, elements] of Object.entries(table)) {
    for (const at of elements)
      found[at] = `${found[at] ?? ""} ${mark}${mark in config.looks.badges ? " badged" : ""}`;
  }
  return found;
}

export function badgeImage(classes) {
  if (!classes.includes("badged")) return "none";
  const { badges, badgeBox: box } = config.looks;
  const parts = classes
    .split(" ")
    .map((mark) => badges[mark] ?? "")
    .join("");
  const size = `width="${4 * box}" height="${4 * box}" viewBox="${-box / 2} ${-box / 2} ${box} ${box}"`;
  return `data:image/svg+xml,${encodeURIComponent(`<svg xmlns="http://www.w3.org/2000/svg" ${size}>${parts}</svg>`)}`;
}

/** Classes for every bus and every corridor, as two functions of its number. */
export function classes({ scene, large }, { picture, cursor }, framed) {
  const { ids, edges } = scene;
  const longest = (scene.longest ??= ids.reduce((most, id) => Math.max(most, id.length), 0));
  const buses = marksByElement(picture?.buses);
  const corridors = marksByElement(picture?.corridors);
  const label = (at) => (longest > 4 ? "outer-label" : ids[at].length > 3 ? "small-label" : "");
  const plain = large ? "plain" : "";
  const aside = (...ends) =>
    framed.length && !ends.every((at) => framed.includes(at)) ? " aside" : "";
  return [
    (at) => `${label(at)}${buses[at] ?? ""}${at === cursor ? " cursor" : ""}${aside(at)}`,
    (at) => `${plain}${corridors[at] ?? ""}${aside(...edges[at])}`,
  ];
}

export function showLegend(theme, legend) {
  const entries = Object.entries(legend).map(([mark, label]) => {
    const symbol = `<svg viewBox="-24 -24 48 48" aria-hidden="true">${config.looks[theme].swatches[mark]}</svg>`;
    return make("span", { className: "key" }, make("span", { innerHTML: symbol }), label);
  });
  byId("legend").replaceChildren(...entries);
}
