// Small ways into the page. Users' text only ever goes in through `textContent`.

import { commit, put } from "./study.js";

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

/** Show a message under the grid: a fault, or news. With no text, take it down. */
export function say(text = "", about = null, tone = "fault") {
  topic = about;
  byId("message").parentNode.dataset.tone = tone;
  write("message", text);
  document.dispatchEvent(new CustomEvent("said", { detail: { text, about, tone } }));
}

/** Take the message down if it was about this. */
export function unsay(about) {
  if (topic === about) say();
}

/** What buttons (`data-do`) and callbacks (`act`) can ask for. */
export const actions = { say, set: put };

/** The cards and scripts that a first visit gets after its first verdict, or once it needs them. */
export const features = async () => {
  await (await import("./parts.js")).mountCards();
  return import("./features.js");
};

export async function perform(name, ...values) {
  if (!(name in actions)) await features();
  try {
    if (name !== "say") unsay(name);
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

/** Run an action that is spelt `name/number`, as the rows of tables and the points of charts are. */
export function performId(id) {
  const [name, number] = id.split("/");
  if (Object.hasOwn(actions, name)) perform(name, Number(number));
}

function activateRow({ target }) {
  const cell = target.closest(".ag-cell:not([col-id=ag-Grid-SelectionColumn])");
  if (cell) performId(cell.closest("[row-id]").getAttribute("row-id"));
}

function closeMenus(except) {
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu === except;
}

document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-do]");
  closeMenus(button ? null : event.target.closest(".menu"));
  if (button) perform(button.dataset.do, ...JSON.parse(button.dataset.with));
  else activateRow(event);
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Enter") activateRow(event);
  if (event.key === "Escape") closeMenus();
});

/**
 * A slider in a slot. `moved(value)` names the action to run. The result shows it at
 * {min, max, value}, or hides it.
 */
export function slider(slot, label, moved) {
  const input = make("input", {
    type: "range",
    ariaLabel: label,
    oninput: () => perform(...moved(input.valueAsNumber)),
  });
  return (range) => {
    if (!input.isConnected) byId(slot)?.append(input);
    input.hidden = !range;
    if (range)
      Object.assign(
        input,
        { min: range.min, max: range.max },
        input.matches(":active") ? {} : { value: range.value },
      );
  };
}

/** True if a key press is meant for a field, not for the page. */
export const typing = (event) => event.target.closest("input, textarea, select, [role=slider]");
