// Opens the page where it was left. The view is all of `study` but its documents: each tab keeps
// its own for a reload, and a new tab takes the one that changed last.

import { showDocument } from "./document.js";
import { lookingAt } from "./history.js";
import { fromRelease } from "./release.js";
import { load, storeRescued } from "./saving.js";
import { storedSummaries } from "./storage.js";
import { config, desk, newDocument, study, watch } from "./study.js";

const KEY = "pmuplace-view-1";
const PAUSE_MS = 200;

/** @param {"sessionStorage" | "localStorage"} where */
function readView(where) {
  try {
    return JSON.parse(window[where].getItem(KEY) ?? "null");
  } catch {
    return null;
  }
}

let lastView = "";
/** @type {number | undefined} */
let timer;

function saveView() {
  timer = undefined;
  const { id, current } = study.open;
  const view = JSON.stringify({ id, current, study, looking: lookingAt(desk()) });
  if (view === lastView) return;
  lastView = view;
  try {
    sessionStorage.setItem(KEY, view);
    localStorage.setItem(KEY, view);
  } catch {
    // The work is stored apart from this, and saving.js reports a store that fails.
  }
}

/** True if there was a study to come back to. */
async function comeBack() {
  const own = readView("sessionStorage");
  if (!own && fromRelease()) return true;
  await storeRescued().catch(() => {}); // In a full store they wait for another time.
  const view = own ?? readView("localStorage");
  const viewed = view && (await load(view.id));
  const [newest] = viewed ? [] : await storedSummaries();
  const doc = viewed || (newest && (await load(newest.id)));
  if (!doc) return false;
  showDocument(doc);
  if (!viewed) return true;
  Object.assign(study, view.study);
  if (!own && doc.borrowed) Object.assign(study, { run: null, jobs: {} }); // The other tab's.
  if (doc.scenarios.some((/** @type {any} */ one) => one.id === view.current)) {
    doc.current = view.current;
    Object.assign(desk(), view.looking);
  }
  return true;
}

/**
 * Open a document. True if it is earlier work.
 * @param {object} served
 */
export async function restore(served) {
  Object.assign(config, served);
  const returning = await comeBack().catch(() => false);
  const { grid, algorithm } = config.start;
  if (!returning) showDocument(newDocument(grid, undefined, { algorithm }));
  watch(() => {
    if (timer === undefined) timer = setTimeout(saveView, PAUSE_MS);
  });
  addEventListener("pagehide", saveView);
  return returning;
}
