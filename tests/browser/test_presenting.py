"""Every lesson on a projector and on a phone. Set SCREENSHOTS to a folder to keep each page."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import expect

from ..helpers.servers import Server, Visitor, until
from .driver import CY

PROJECTOR = {"width": 1366, "height": 768}
PHONE = {"width": 390, "height": 844}
_SETTLED = """async ([name, page]) => {
    const [{ study }, { judging }, { drawn }] = await Promise.all(
        ["study", "board", "grid"].map((script) => import(`./assets/${script}.js`)));
    const there = study.lesson?.name === name && study.lesson.page === page;
    return there && judging.current && drawn.picture === judging.answer.picture;
}"""
_UNCOVERED = """(element) => {
    const { left, right, top, bottom } = element.getBoundingClientRect();
    const column = Array.from({ length: Math.floor(bottom - top) }, (_, k) => top + k + 0.5);
    return column.filter((y) => element.contains(document.elementFromPoint((left + right) / 2, y)))
        .length;
}"""


def state(tab, expression):
    return tab.page.evaluate(f"import('./assets/study.js').then((m) => m.{expression})")


def catalogue(tab):
    """Each page of each lesson that the server has, as [name, page]."""
    lessons = state(tab, "config.lessons")
    return [[name, page] for name, count in lessons.items() for page in range(count)]


def open_page(tab, server, name, page):
    tab.page.goto(f"{server.url}#v=1&lesson={name}&page={page + 1}")
    tab.until(_SETTLED, [name, page])


def in_view(tab, selector):
    """How many pixels of an element's height are on the screen with nothing over them."""
    return tab.page.locator(selector).locator("visible=true").first.evaluate(_UNCOVERED)


def hidden_words(tab):
    """The pixels of the lesson's text that have to be scrolled to."""
    words = tab.page.locator(".lesson .words:visible")
    return words.evaluate("(words) => words.scrollHeight - words.clientHeight")


def plot_height(tab, chart):
    """Of the area inside the axes."""
    area = f"document.querySelector('#{chart} .nsewdrag')"
    return tab.page.evaluate(f"{area}?.getBoundingClientRect().height ?? 0")


def keep_picture(tab, name):
    if folder := os.environ.get("SCREENSHOTS"):
        tab.page.wait_for_timeout(300)
        tab.page.screenshot(path=Path(folder) / f"{name}.png")


def run_if_asked(tab):
    if not state(tab, "study.lesson.order"):
        return
    tab.page.evaluate("import('./assets/study.js').then((m) => (m.study.pace = 'full'))")
    tab.press("Run it")
    tab.until("/^(Fini|Proven)/.test(document.getElementById('watched-status').textContent)")
    expect(tab.page.locator("#watched-status")).to_be_in_viewport(ratio=1)
    until(lambda: any(tab.curve("convergence", "bound")))
    if not tab.page.locator("#curves.swarmless").count():
        until(lambda: any(tab.curve("diversity", "diversity")))
        until(lambda: plot_height(tab, "diversity") >= 150, 10)
        assert in_view(tab, "#diversity") >= 190


def check_either_screen(tab):
    assert tab.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    expect(tab.page.locator("#message")).to_be_hidden()
    expect(tab.button("Next")).to_be_in_viewport(ratio=1)
    text = tab.page.locator("#lesson-text").inner_text()
    assert text.strip()
    assert [mark for mark in ("**", "$", "\\", "`") if mark in text] == []
    inside = f"""() => {{
        const cy = {CY}, shown = cy.nodes().map((node) => node.renderedPosition());
        return shown.some(({{ x, y }}) => x > 0 && y > 0 && x < cy.width() && y < cy.height());
    }}"""
    tab.until(inside)


def check_projector(tab):
    check_either_screen(tab)
    assert in_view(tab, "#canvas") >= 260
    assert hidden_words(tab) <= 1 or in_view(tab, ".lesson .words") >= 240
    assert tab.page.locator("main").evaluate("(main) => main.scrollHeight <= main.clientHeight")
    if state(tab, "live.chosen") and state(tab, "live.inspecting"):
        expect(tab.page.locator("#inspector h2")).to_contain_text("Bus ")
        assert in_view(tab, ".inspector") >= 220


def check_phone(tab):
    check_either_screen(tab)
    assert in_view(tab, "#canvas") >= 200
    whole = tab.page.locator(".lesson .words:visible").bounding_box()["height"]
    assert in_view(tab, ".lesson .words") >= min(whole - 2, 240)


def test_present_shows_the_bus_panel_and_gives_the_charts_room(tab, server):
    tab.press("Present")
    tab.tap(4)
    tab.says("Bus 4", "#inspector")
    until(lambda: plot_height(tab, "diversity") >= 80, 10)
    keep_picture(tab, "present-plan")

    open_page(tab, server, "channels", 1)
    check_projector(tab)
    expect(tab.field("Corridor 2 of the PMU")).to_be_in_viewport(ratio=1)
    tab.choose("Corridor 2 of the PMU", "to 9")
    tab.wait_marked("shade1", [3, 4, 9])

    open_page(tab, server, "swarms", 0)
    run_if_asked(tab)
    check_projector(tab)


def test_a_phone_keeps_the_grid_in_view_of_the_text_and_the_player(tab, server):
    tab.page.set_viewport_size(PHONE)
    open_page(tab, server, "seeing", 0)
    check_phone(tab)
    tab.press("Step on")
    tab.says("Ohm's law", "#step-text")
    tab.page.locator("#step-equations").scroll_into_view_if_needed()
    assert in_view(tab, "#step-equations") > 20
    assert in_view(tab, "#canvas") >= 200
    keep_picture(tab, "phone-player")
    tab.page.get_by_role("button", name="Channel limits").click()  # From the foot of the page.
    tab.until(_SETTLED, ["channels", 0])
    check_phone(tab)


@pytest.mark.slow
def test_a_lessons_run_tells_its_place_in_the_queue(visit):
    with Server("--workers", "1") as server:
        tab = visit(server.url).solved()
        open_page(tab, server, "swarms", 0)
        others = [Visitor(server), Visitor(server)]
        runs = [other.run("ieee118", "mbpso", iterations=100_000) for other in others]
        tab.press("Run it")
        for other, run, place in zip(others, runs, ("number 2", "next"), strict=True):
            tab.says(f"Waiting: {place} in the queue.", "#watched-status")
            expect(tab.page.locator("#watched-status")).to_be_in_viewport(ratio=1)
            keep_picture(tab, f"queue-{place}")
            other.ask("follow", token=run["token"], stop=True)
            tab.press("Present")
        tab.says("at iteration", "#watched-status")
        tab.page.close()


@pytest.mark.slow
@pytest.mark.parametrize("screen", ["projector", "phone"])
def test_every_page_of_every_lesson(visit, server, screen):
    phone = screen == "phone"
    tab = visit(viewport=PHONE if phone else PROJECTOR, has_touch=phone, is_mobile=phone)
    tab.shows(verdict="Proven minimum")
    tab.press("Learn")
    if not phone:
        tab.press("Present")
    pages = catalogue(tab)
    assert len(pages) > 20
    for number, (name, page) in enumerate(pages):
        if number:
            tab.press("Next")
        tab.until(_SETTLED, [name, page])
        try:
            (check_phone if phone else check_projector)(tab)
            run_if_asked(tab)
        finally:
            keep_picture(tab, f"{screen}-{number:02}-{name}-{page + 1}")
    expect(tab.button("Next")).to_be_disabled()
