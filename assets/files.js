// Opening a file, by the button or by dropping it on the page.

import { redraw } from "./grid.js";
import { actions, make, perform, unsay, write } from "./page.js";
import { judging } from "./plan.js";
import { hooks, plainError, post } from "./server.js";
import { config, desk, mirror, study } from "./study.js";

/** Kept while the page is open, to send again if the server forgets them. */
const opened = new Map();
const chooser = make("input", { type: "file", hidden: true });

const send = (file) => post(`open?${new URLSearchParams({ name: file.name })}`, file);

Object.assign(actions, {
  chooseFile: () => chooser.click(),
  async openFile(file) {
    if (file.size > config.maxBytes) {
      throw plainError(`Cannot read ${file.name}. It is larger than the limit of ${config.maxBytes >> 20} MB.`);
    }
    write("busy", "Reading the file…");
    const { grid, title } = await send(file).finally(() => write("busy", ""));
    unsay("openFile");
    opened.set(grid, file);
    desk(grid).title = title;
    study.grid = grid;
    redraw();
    judging.again();
  },
});

hooks.regain = async (grid) => opened.has(grid) && Boolean(await send(opened.get(grid)));

mirror({ bind: "grid", is: "value" }, "data", () => {
  const files = Object.entries(study.desks).filter(([, work]) => work.title);
  const own = files.length ? { "Your files": Object.fromEntries(files.map(([key, work]) => [key, work.title])) } : {};
  return Object.entries({ ...own, ...config.cases }).map(([group, grids]) => ({
    group,
    items: Object.entries(grids).map(([value, label]) => ({ value, label })),
  }));
});

document.body.append(chooser);
chooser.addEventListener("change", () => {
  const [file] = chooser.files;
  if (file) perform("openFile", file);
  chooser.value = "";
});

const carriesFiles = (event) => event.dataTransfer.types.includes("Files");
const dropping = (on) => document.body.classList.toggle("dropping", on);
addEventListener("dragover", (event) => {
  if (!carriesFiles(event)) return;
  event.preventDefault();
  dropping(true);
});
addEventListener("dragleave", (event) => event.relatedTarget || dropping(false));
addEventListener("drop", (event) => {
  if (!carriesFiles(event)) return;
  event.preventDefault();
  dropping(false);
  perform("openFile", event.dataTransfer.files[0]);
});
