// Small ways into the page. Users' text only ever goes in through `textContent`.

import { commit } from "./study.js";

export const byId = (id) => document.getElementById(id);
export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export function write(id, text) {
  const element = byId(id);
  if (element && element.textContent !== text) element.textContent = text;
}

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Wait for something that Dash has yet to mount. */
export async function mounted(find) {
  for (;;) {
    const found = find();
    if (found) return found;
    await sleep(20);
  }
}

let topic;

/** Show a message over the grid. With no text, take it down. */
export function say(text = "", about = null) {
  topic = about;
  write("message", text);
}

/** Take the message down if it was about this. */
export function unsay(about) {
  if (topic === about) say();
}

/** What buttons (`data-do`) and callbacks (`act`) can ask for. */
export const actions = { say };

export async function perform(name, ...values) {
  try {
    const outcome = actions[name](...values);
    commit();
    await outcome;
  } catch (error) {
    if (!error.plain) throw error;
    say(error.message, name);
  } finally {
    commit();
  }
}

document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-do]");
  if (button) perform(button.dataset.do, ...JSON.parse(button.dataset.with));
});

/** True if a key press is meant for a field, not for the page. */
export const typing = (event) => event.target.closest("input, textarea, select, [role=slider]");
