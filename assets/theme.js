// Light and dark. The system's choice holds until the user makes one.

import { actions } from "./page.js";
import { live, mirror } from "./study.js";

const KEY = "pmuplace-theme";

live.theme = localStorage.getItem(KEY) ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");

actions.switchTheme = () => localStorage.setItem(KEY, (live.theme = live.theme === "dark" ? "light" : "dark"));

mirror("theme", "forceColorScheme", () => live.theme);
