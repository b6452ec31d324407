// Keeps the bound controls and the `when` blocks of dashboard/widgets.py in step with the study.

import { change } from "./history.js";
import { commit, get, put, same, watch } from "./study.js";

let controls = new Map();
let visits = 0;
// The keys typed in one visit to a field are one undo step.
document.addEventListener("focusin", () => visits++);
const typedIn = (path) =>
  document.activeElement?.matches("input[type=text]:not([readonly])") ? `${path} ${visits}` : "";

/** Dash adds buttons after the study has changed, so they are looked at when they come. */
export function watchForButtons(panel) {
  new MutationObserver(showBlocks).observe(panel, { childList: true });
}

export function controlsChanged(inputs, triggered) {
  const touched = triggered.map(({ prop_id }) => prop_id).join();
  const before = controls;
  controls = new Map();
  for (const { id, value } of inputs.filter(({ id }) => id.bind)) {
    const old = before.get(id.bind);
    const edited = old && touched.includes(JSON.stringify(id.bind)) && !same(old.value, value);
    if (edited) change("", () => put(id.bind, value), typedIn(id.bind));
    controls.set(id.bind, {
      id,
      value: old && !edited ? old.value : value,
      usual: old ? old.usual : value,
    });
  }
  commit();
}

function holds(condition) {
  if (condition.includes(" ")) return condition.split(" ").every(holds);
  if (condition.startsWith("!")) return !holds(condition.slice(1));
  if (condition.endsWith("?")) return get(condition.slice(0, -1)) != null;
  const [path, choices] = condition.split("=");
  return choices ? choices.split("|").includes(String(get(path))) : Boolean(get(path));
}

function showBlocks() {
  for (const button of document.querySelectorAll("[data-on]")) {
    const pressed = String(holds(button.dataset.on));
    if (button.ariaPressed !== pressed) button.ariaPressed = pressed;
  }
  for (const block of document.querySelectorAll("[data-when]")) {
    const shown = holds(block.dataset.when);
    if (shown === block.classList.contains("on")) continue;
    const hadFocus = !shown && block.contains(document.activeElement);
    block.classList.toggle("on", shown);
    // Run and Stop take each other's place, and so does the keyboard's focus.
    if (hadFocus)
      queueMicrotask(() => block.parentNode.querySelector(":scope > .on button")?.focus());
  }
}

watch(() => {
  for (const control of controls.values()) {
    const value = get(control.id.bind) ?? control.usual;
    if (same(value, control.value)) continue;
    control.value = value;
    dash_clientside.set_props(control.id, { [control.id.is]: value });
  }
  queueMicrotask(showBlocks); // After the other watchers, which may change what it reads.
});
