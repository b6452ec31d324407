"""Uses the page as a person does: by labels, and by clicking where a bus is drawn."""

import csv
import io
import os
import shutil
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect

from ..helpers.servers import until

PATIENCE = 1000 * float(os.environ.get("PATIENCE", 90))
"""Long enough for a first run to compile. Set it lower to see failures sooner."""
expect.set_options(timeout=PATIENCE)
CY = "document.getElementById('grid')._cyreg.cy"
NODE = f"{CY}.nodes().filter((node) => node.data('label') === bus)[0]"
VIEWPORT = {"width": 1366, "height": 768}
_HIDING_TAB = """(matches) => {
    const shown = (element) => element.checkVisibility();
    if (matches.some(shown) || !shown(document.querySelector(".control-tabs") ?? document.head))
        return null;
    const tabs = matches.map((match) => match.closest("[data-controls]"));
    return tabs.find((tab) => tab && !shown(tab))?.dataset.controls;
}"""


def _chromium():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    found = next(filter(None, map(shutil.which, names)), None)
    return {"executable_path": found, "args": ["--disable-gpu"]}


def launch(playwright):
    return playwright.chromium.launch(**_chromium())


class Profile:
    """Stands for a browser whose cache lasts from tab to tab, which halves the time to load."""

    def __init__(self, playwright, folder):
        launching = playwright.chromium.launch_persistent_context
        self.context = launching(folder, viewport=VIEWPORT, **_chromium())

    def new_context(self, viewport):
        """Its one context, as a new person's."""
        self.context.clear_cookies()
        return self.context

    def forget(self, url):
        """Clear the work that the page at this address has kept. Its tabs must be closed."""
        blank = self.context.new_page()
        kept = {"origin": url.rstrip("/"), "storageTypes": "indexeddb,local_storage"}
        self.context.new_cdp_session(blank).send("Storage.clearDataForOrigin", kept)
        blank.close()


class Tab:
    def __init__(self, browser, url, **options):
        self.context = browser.new_context(**{"viewport": VIEWPORT} | options)
        self.page = page = self.context.new_page()
        self.faults = []
        page.set_default_timeout(PATIENCE)
        origin = "/".join(url.split("/")[:3])
        inside = (origin, "data:", "blob:")
        page.on("console", lambda m: m.type == "error" and self.faults.append(m.text))
        page.on("pageerror", lambda error: self.faults.append(f"{error}\n{error.stack}"))
        page.on("request", lambda r: r.url.startswith(inside) or self.faults.append(r.url))
        page.goto(url)

    def solved(self):
        self.shows(verdict="Proven minimum")
        expect(self.rows()).to_have_count(1)
        return self

    def until(self, script, arg=None):
        """Playwright's own wait needs `eval`, which the page's security policy forbids."""
        if CY in script:  # Dash mounts the grid some time after the page has loaded.
            self.page.locator("#grid canvas").first.wait_for(state="attached")
        until(lambda: self.page.evaluate(script, arg), PATIENCE / 1000)

    def shows(self, **texts):
        """Wait for figures above the grid, or the verdict."""
        for name, text in texts.items():
            target = "#verdict" if name == "verdict" else f"#figure-{name}"
            expect(self.page.locator(target)).to_have_text(text)

    @contextmanager
    def holding(self, pattern):
        """Requests that match wait until the block ends."""
        held, released = [], False
        # The route stays, since a request that came while it was being removed would be lost.
        self.page.route(pattern, lambda route: route.fallback() if released else held.append(route))
        yield
        released = True
        for route in held:
            route.continue_()

    def says(self, text, where="#message"):
        expect(self.page.locator(where)).to_contain_text(text)

    def reach(self, matches):
        """The first visible match. If it is on another tab of the controls, that tab is opened."""
        if not matches.count():  # The tabs behind the first are mounted late.
            self.page.locator("[data-controls=questions] details").first.wait_for(state="attached")
        if name := matches.evaluate_all(_HIDING_TAB):
            self.page.locator(f"[data-on='live/controls={name}']").click()
        return matches.locator("visible=true").first

    def field(self, label):
        return self.reach(self.page.get_by_label(label, exact=True))

    def choose(self, label, option):
        self.field(label).click()
        self.page.get_by_role("option", name=option).locator("visible=true").first.click()

    def type(self, label, text):
        self.field(label).fill(str(text))
        self.field(label).blur()

    def click(self, text):
        self.reach(self.page.get_by_text(text, exact=True)).click()

    def toggle(self, label):
        self.switch(label).click()

    def switch(self, label):
        return self.reach(self.page.get_by_role("switch", name=label, include_hidden=True))

    def button(self, name):
        self.reach(
            self.page.get_by_text(name, exact=True).or_(self.page.get_by_label(name, exact=True))
        )
        return self.page.get_by_role("button", name=name, exact=True).locator("visible=true").first

    def press(self, name):
        self.button(name).click()

    def grid(self, title, buses):
        self.choose("Grid", title)
        self.drawn(buses)

    def drawn(self, buses):
        self.until(f"{CY}.nodes().length === {buses}")
        expect(self.page.locator("#figure-observed")).to_contain_text(f"/ {buses:,}")

    def start(self):
        self.press("Run")
        expect(self.button("Stop")).to_be_visible()

    def run(self):
        with self.page.expect_response("**/api/follow"):
            self.press("Run")
        self.finished()

    def finished(self):
        self.until(
            "/^(Fini|Proven|Stopped)/.test(document.getElementById('run-status').textContent)"
        )
        expect(self.button("Run")).to_be_visible()

    def where(self, bus):
        canvas = self.page.locator("#canvas")
        canvas.scroll_into_view_if_needed()
        box = canvas.bounding_box()
        at = self.page.evaluate(f"(bus) => {NODE}.renderedPosition()", str(bus))
        return box["x"] + at["x"], box["y"] + at["y"]

    def tap(self, *buses):
        for bus in buses:
            self.page.mouse.click(*self.where(bus))

    def tap_line(self, a, b):
        (x1, y1), (x2, y2) = self.where(a), self.where(b)
        self.page.mouse.click((x1 + x2) / 2, (y1 + y2) / 2)

    def ask(self, question):
        """Press a planner's question, and wait for its whole answer."""
        with self.page.expect_response("**/api/finding"):
            self.press(question)

    def saved(self, item):
        self.click("Save")
        return self.download(item)

    def marked(self, mark):
        labels = f"{CY}.nodes('.{mark}').map((node) => node.data('label'))"
        return sorted(self.page.evaluate(labels), key=lambda bus: (len(bus), bus))

    def wait_marked(self, mark, buses):
        labels = f"{CY}.nodes('.{mark}').map((node) => node.data('label')).sort().join('|')"
        self.until(f"(ids) => {labels} === ids.map(String).sort().join('|')", arg=buses)

    def corridors(self, selector=""):
        ends = "(edge) => [edge.source().data('label'), edge.target().data('label')]"
        return {tuple(pair) for pair in self.page.evaluate(f"{CY}.edges('{selector}').map({ends})")}

    def curve(self, chart, trace):
        plot = f"document.querySelector('#{chart} .js-plotly-plot')"
        return self.page.evaluate(f"{plot}?.data?.find((t) => t.meta === '{trace}')?.y ?? []")

    def rows(self, table="sets"):
        return self.page.locator(f"#{table} .ag-center-cols-container .ag-row")

    def open(self, name, data):
        with self.page.expect_file_chooser() as chooser:
            self.press("Open")
        content = data.encode() if isinstance(data, str) else data
        chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})

    def open_table(self, name, data):
        """Open a table, and accept its preview."""
        self.open(name, data)
        self.press("Open it")

    def role(self, column):
        return self.field(f"Role of {column}")

    def under(self, label):
        """A field with its echo or its error."""
        return self.page.locator(
            ".mantine-InputWrapper-root", has=self.page.get_by_label(label, exact=True)
        )

    def download(self, name):
        with self.page.expect_download() as download:
            self.page.get_by_text(name, exact=True).locator("visible=true").first.click()
        return download.value.suggested_filename, Path(download.value.path()).read_bytes()


def records(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))
