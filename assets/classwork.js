// What handing out, handing in and marking share: their dialogs, links, and the teacher's copies.

import { byId, make, mounted, sleep } from "./page.js";
import { ask } from "./server.js";
import { config, live } from "./study.js";

const COPIES_KEY = "pmuplace-assignments-1";
/** In characters, over all copies. The rest of localStorage is needed for unsaved work. */
const ROOM_FOR_COPIES = 1_000_000;

/** @type {(id: string, ...children: (Node | string)[]) => void} */
export const fill = (id, ...children) => byId(id)?.replaceChildren(...children);

/** @param {string} id */
export const field = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @param {string} name */
export async function showDialog(name) {
  await mounted(() => live.complete);
  dash_clientside.set_props(name, { opened: true });
  await mounted(() => byId(`${name}-form`));
  fill(`${name}-news`);
}

/**
 * Do a dialog's work. The page's own banner is behind it, so a refusal is told in the dialog.
 * @param {string} name
 * @param {() => Promise<(Node | string)[] | undefined>} work Gives what to tell when it is done.
 */
export async function inDialog(name, work) {
  fill(`${name}-news`, "Working…");
  try {
    fill(`${name}-news`, ...((await work()) ?? []));
  } catch (error) {
    if (!Object(error).plain) throw error;
    fill(`${name}-news`, make("p", { className: "refuted" }, Object(error).message));
  }
}

/** @param {[string, string][]} terms Each label, with its words. */
export const termList = (terms) =>
  make(
    "dl",
    { className: "terms" },
    ...terms.flatMap(([label, words]) => [make("dt", {}, label), make("dd", {}, words)]),
  );

/** @type {(id: string, question: object) => Promise<void>} */
export async function showTerms(id, question) {
  fill(id, termList((await ask("assignment/terms", { question })).terms));
}

/**
 * Repeat a request while the server is proving the minimum, and the answer is still `wanted`.
 * @param {string} route
 * @param {object} body
 */
export async function askUntilProven(route, body, wanted = () => true) {
  for (let pause = 150; ; pause = Math.min(2 * pause, 1500)) {
    const reply = await ask(route, body);
    if (!reply.pending || !wanted()) return reply;
    await sleep(pause);
  }
}

/**
 * A file or a text, as the server takes it.
 * @param {string} name
 * @param {Blob | string} content
 * @returns {Promise<{name: string, data?: string, fault?: string}>}
 */
export const item = (name, content) =>
  new Promise((resolve) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name, data: String(reader.result).split(",")[1] ?? "" });
    reader.onerror = () => resolve({ name, fault: "It cannot be read. It may be a folder." });
    reader.readAsDataURL(new Blob([content]));
  });

/** @param {string} fragment From its `#` on. */
export function address(fragment) {
  const access = config.token ? `?${new URLSearchParams({ token: config.token })}` : "";
  return `${location.origin}${location.pathname}${access}${fragment}`;
}

/** False where the browser allows no copying, as over plain HTTP. */
export const copy = async (/** @type {string} */ text) =>
  Boolean(
    await navigator.clipboard?.writeText(text).then(
      () => true,
      () => false,
    ),
  );

/**
 * Copy a link, and give the words and the field that show it.
 * @param {string} fragment
 * @param {string} advice
 */
export async function offeredLink(fragment, advice) {
  const value = address(fragment);
  const shown = make("input", { value, readOnly: true, ariaLabel: "The link" });
  shown.onfocus = () => shown.select();
  return [make("p", {}, `${(await copy(value)) ? "Copied." : "Copy this link."} ${advice}`), shown];
}

/**
 * The assignments that were handed out from this page, as the ends of their links.
 * @type {string[]}
 */
const copiesHere = [];

/** The teacher's own copies, the newest first. An assignment that was only opened is not one. */
export function ownCopies() {
  try {
    const stored = JSON.parse(localStorage.getItem(COPIES_KEY) ?? "[]");
    return [...new Set([...copiesHere, ...stored])];
  } catch {
    return copiesHere;
  }
}

/** @param {string} fragment */
export function keepOwnCopy(fragment) {
  copiesHere.unshift(fragment);
  let room = ROOM_FOR_COPIES;
  const fitting = ownCopies().filter(({ length }) => {
    if (length > room) return false;
    room -= length;
    return true;
  });
  try {
    localStorage.setItem(COPIES_KEY, JSON.stringify(fitting));
  } catch {
    // Marking then asks for the teacher's file or link.
  }
}
