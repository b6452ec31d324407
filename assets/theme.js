// Light and dark, where the system's choice holds until the user makes one, and presentation mode.

import { actions, perform } from "./page.js";
import { live, mirror, study, watch } from "./study.js";

const KEY = "pmuplace-theme";

live.theme =
  localStorage.getItem(KEY) ??
  (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");

actions.switchTheme = () =>
  localStorage.setItem(KEY, (live.theme = live.theme === "dark" ? "light" : "dark"));

mirror("theme", "forceColorScheme", () => live.theme);

actions.present = () => (study.presenting = !study.presenting);

watch(() => document.documentElement.classList.toggle("presenting", Boolean(study.presenting)));
document.addEventListener(
  "keydown",
  ({ key }) => key === "Escape" && study.presenting && perform("present"),
);
