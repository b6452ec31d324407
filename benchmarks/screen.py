"""The page in headless Chromium at 1366 by 768, without a graphics card."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from typing import Any

from playwright.sync_api import sync_playwright

from tests.browser.driver import CY, Tab, launch
from tests.helpers.servers import ROOT, Server

from .report import Row, show

_FRAME = "await new Promise((next) => requestAnimationFrame(() => setTimeout(next)))"
_CLICK = f"""(bus) => new Promise((done) => {{
    const cy = {CY}, node = cy.nodes()[bus], had = node.hasClass("pmu"), began = performance.now();
    const shown = () => node.hasClass("pmu") === had || done(performance.now() - began);
    cy.off("render").on("render", shown);
    node.emit({{ type: "tap", position: node.position() }});
}})"""
_RESTYLE = f"""async () => {{
    const cy = {CY}, began = performance.now();
    await (await fetch("health")).json();
    cy.style().update();
    await new Promise((next) => cy.one("render", next).forceRender());
    return performance.now() - began;
}}"""
_PLAIN_DRAW = f"""async () => {{
    const cy = {CY}, elements = cy.elements().jsons(), began = performance.now();
    cy.elements().remove();
    cy.add(elements).edges().removeClass("plain");
    await new Promise((next) => cy.one("render", next).forceRender());
    return performance.now() - began;
}}"""
_WATCH_FRAMES = """() => {
    window.gaps = [];
    let last = performance.now();
    const tick = () => {
        gaps.push(performance.now() - last);
        last = performance.now();
        window.watching = requestAnimationFrame(tick);
    };
    cancelAnimationFrame(window.watching);
    tick();
}"""
_STOPWATCH = """window.passed = Promise.all([%s].map((test) => new Promise((done, failed) => {
    const look = () => (test() ? setTimeout(() => done(Date.now())) : requestAnimationFrame(look));
    look();
    setTimeout(failed, 120000);
})))"""
_BARE_APP = """
import dash, dash_ag_grid, dash_cytoscape, dash_mantine_components as dmc, waitress
app = dash.Dash()
parts = [dash_cytoscape.Cytoscape(id="grid"), dash.dcc.Graph(), dash_ag_grid.AgGrid()]
app.layout = dmc.MantineProvider(parts)
server = waitress.create_server(app.server, host="127.0.0.1", port=0)
print(f"http://127.0.0.1:{server.effective_port}/", flush=True)
server.run()
"""


def _start(browser: Any, command: list[str], *tests: str) -> list[float]:
    """Seconds from the command to the first frame that passes each test, with an empty cache."""
    page = browser.new_page()
    page.add_init_script(_STOPWATCH % ", ".join(f"() => {test}" for test in tests))
    page.wait_for_timeout(1000)  # The last start has ended, and this tab is open.
    # Warm means that Python has cached its bytecode, too.
    cached = {name: value for name, value in os.environ.items() if "DONTWRITEBYTECODE" not in name}
    began = time.time()
    with subprocess.Popen(command, cwd=ROOT, env=cached, stdout=subprocess.PIPE, text=True) as run:
        try:
            assert run.stdout
            link = next(word for word in run.stdout.readline().split() if "//" in word)
            page.goto(link, wait_until="commit")
            return [moment / 1000 - began for moment in page.evaluate("passed")]
        finally:
            page.close()
            run.terminate()


def _warm_start(browser: Any) -> Iterator[Row]:
    solved = "document.getElementById('verdict')?.textContent === 'Proven minimum'"
    drawn = f"{solved} && {CY}.nodes('.pmu').length"
    charted = "document.querySelector('#convergence .trace') && document.querySelector('.ag-row')"
    ours = [sys.executable, "app.py", "--no-browser", "--port", "0"]
    bare = [sys.executable, "-c", _BARE_APP], "document.getElementById('grid')?._cyreg"
    starts = [_start(browser, ours, drawn, charted) + _start(browser, *bare) for _ in range(16)]
    usable, whole, base = map(statistics.median, zip(*starts[1:], strict=True))
    yield Row(
        "Warm start to a solved page, median of 15",
        f"{usable:.1f} s",
        f"an empty Dash page with the same components: {base:.1f} s",
        f"{usable / base:.2f}",
        "at most 1.5",
        usable <= 1.5 * base,
    )
    yield Row(
        "and until its charts and table are there", f"{whole:.1f} s", "", f"{whole / base:.2f}"
    )


def solve_ieee300(tab: Tab) -> None:
    tab.grid("IEEE 300", 300)
    tab.toggle("Zero-injection buses")
    tab.choose("Algorithm", "Exact")
    tab.run()


def click_ms(tab: Tab, bus: int, script: str = _CLICK) -> float:
    tab.page.wait_for_timeout(400)
    return float(tab.page.evaluate(script, bus))


def _click(tab: Tab) -> Row:
    solve_ieee300(tab)
    times = [(click_ms(tab, bus), click_ms(tab, bus, _RESTYLE)) for bus in range(0, 300, 15)]
    ours, base = map(statistics.median, zip(*times, strict=True))
    return Row(
        "Click to recolour, ieee300 with ZIBs, median",
        f"{ours:.0f} ms",
        f"an empty request and a full restyle: {base:.0f} ms",
        f"{ours / base:.2f}",
        "under 100 ms",
        ours < 100,
    )


def _panning(tab: Tab, seconds: float = 3) -> float:
    """Frames drawn a second while the mouse drags the background."""
    box, mouse = tab.page.locator("#canvas").bounding_box(), tab.page.mouse
    mouse.move(box["x"] + 8, box["y"] + box["height"] - 30)
    mouse.down()
    mouse.move(box["x"] + 30, box["y"] + box["height"] - 30, steps=3)
    tab.page.evaluate(_FRAME.replace("await ", ""))
    tab.page.evaluate(
        f"() => {{ window.frames_ = 0; {CY}.off('render').on('render', () => frames_++) }}"
    )
    began, moves = time.perf_counter(), 0
    while time.perf_counter() - began < seconds:
        moves += 1
        mouse.move(box["x"] + 30 + moves % 40, box["y"] + box["height"] - 30)
    rate = float(tab.page.evaluate("frames_")) / (time.perf_counter() - began)
    mouse.up()
    return rate


def pick_large_grid(tab: Tab) -> float:
    """Seconds to draw pegase9241. It then lets the page come to rest."""
    tab.field("Grid").click()
    began = time.perf_counter()
    tab.page.get_by_role("option", name="PEGASE 9,241").click()
    tab.until(f"{CY}.nodes('.unobserved').length === 9241")
    tab.page.evaluate(f"async () => {{ {_FRAME}; {_FRAME} }}")
    drawn = time.perf_counter() - began
    tab.page.wait_for_timeout(4000)
    return drawn


def use_large_grid(tab: Tab) -> tuple[float, float]:
    """A run's longest stall in ms, and frames a second in a pan."""
    tab.choose("Algorithm", "Memetic")
    tab.page.locator("[data-when='algorithm=memetic'] input").first.wait_for()
    tab.type("Time limit (s)", 12)
    tab.press("Full speed")
    tab.start()
    tab.until(f"{CY}.nodes('.pmu').length")
    tab.page.wait_for_timeout(3000)
    tab.page.evaluate(_WATCH_FRAMES)
    tab.finished()
    stall = max(tab.page.evaluate("gaps"))
    tab.page.wait_for_timeout(3000)
    return stall, _panning(tab)


def _large(tab: Tab) -> Iterator[Row]:
    drawn = pick_large_grid(tab)
    stall, ours = use_large_grid(tab)
    # The baselines are Cytoscape's own painting, without assets/overview.js.
    tab.page.evaluate(f"delete {CY}.renderer().drawLayeredElements")
    restyle = tab.page.evaluate(_RESTYLE)
    plain_draw = tab.page.evaluate(_PLAIN_DRAW) / 1000
    tab.page.evaluate(f"{CY}.renderer().textureOnViewport = false")
    base = _panning(tab)
    yield Row(
        "Pick pegase9241 for the first time, until it is drawn",
        f"{drawn:.1f} s",
        f"Cytoscape alone, styled as a small grid: {plain_draw:.1f} s",
        f"{drawn / plain_draw:.2f}",
        "under 5 s",
        drawn < 5,
    )
    yield Row(
        "Pan pegase9241",
        f"{ours:.0f} frames/s",
        f"redrawing every frame: {base:.1f}",
        f"{ours / base:.0f}",
        "30 frames/s",
        ours >= 30,
    )
    yield Row(
        "Longest stall while a run streams on pegase9241",
        f"{stall:.0f} ms",
        f"a full restyle: {restyle:.0f} ms",
        f"{stall / restyle:.2f}",
        "under 1 s",
        stall < 1000,
    )


def measure() -> Iterator[Row]:
    with sync_playwright() as playwright:
        browser = launch(playwright)
        with Server() as server:
            tab = Tab(browser, server.url).solved()
            yield _click(tab)
            yield from _large(tab)
            tab.context.close()
        yield from _warm_start(browser)
        browser.close()


if __name__ == "__main__":
    show(measure())
