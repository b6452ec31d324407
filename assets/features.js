// All that a first visit can do without until its grid is on the screen.

import "./files.js";
import "./exports.js";
import "./curves.js";
import "./inquiries.js";
import "./compare.js";
import "./lessons.js";
import "./player.js";
import "./warnings.js";
import "./recent.js";
import "./results.js";
import "./editing.js";
import "./map.js";
import "./reporting.js";

export { linked } from "./links.js";
