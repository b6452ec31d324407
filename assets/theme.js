// Light and dark, where the system's choice holds until the user makes one, and presentation mode.

import { actions, perform } from "./page.js";
import { live, study, track, watch } from "./study.js";

const KEY = "pmuplace-theme";

live.theme =
  localStorage.getItem(KEY) ??
  (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");

actions.switchTheme = () =>
  localStorage.setItem(KEY, (live.theme = live.theme === "dark" ? "light" : "dark"));

// Mantine's styles go by this attribute. Telling its provider would render every control again.
track(
  () => live.theme,
  (theme) => (document.documentElement.dataset.mantineColorScheme = theme),
);

actions.present = () => (study.presenting = !study.presenting);

watch(() => document.documentElement.classList.toggle("presenting", Boolean(study.presenting)));
document.addEventListener(
  "keydown",
  ({ key }) => key === "Escape" && study.presenting && perform("present"),
);
