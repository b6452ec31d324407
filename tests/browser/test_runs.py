"""Running, watching, stopping and coming back."""

import pytest
from playwright.sync_api import expect

from ..helpers.servers import until

pytestmark = pytest.mark.long


def endless_swarm(tab):
    tab.grid("IEEE 118", 118)
    tab.choose("Algorithm", "MBPSO")
    tab.says("Transfer", ".left")
    tab.type("Iterations", 100_000)
    tab.start()
    until(lambda: len(tab.curve("diversity", "diversity")) > 1)


def test_it_opens_on_a_solved_grid_with_its_curves(tab):
    tab.shows(count="4", observed="14 / 14", sori="19")
    assert tab.marked("pmu") == ["2", "6", "7", "9"]
    assert tab.marked("shade3") == ["4"]
    for entry in ("BOI 1", "BOI 4+", "PMU", "Measured", "Unobserved"):
        tab.says(entry, "#legend")
    until(lambda: set(tab.curve("convergence", "bound")) == {4})
    for part in ("#canvas", "#convergence", "#diversity"):
        expect(tab.page.locator(part)).to_be_in_viewport(ratio=1)
    expect(tab.button("Run")).to_be_in_viewport(ratio=1)


def test_the_page_works_before_its_charts_and_table_have_loaded(tab):
    with tab.holding("**/dash_ag_grid/async-*"):
        tab.page.reload()
        tab.shows(count="4", verdict="Proven minimum")
        tab.tap("1")
        tab.shows(count="5")
        tab.toggle("Zero-injection buses")
        tab.press("Full speed")
        tab.run()
        tab.shows(count="3", verdict="Proven minimum")
        expect(tab.rows()).to_have_count(0)
    expect(tab.rows()).to_have_count(3)  # The opening run, the sketch and this run.
    until(lambda: tab.curve("convergence", "best")[-1:] == [3])


def test_a_view_that_is_opened_before_its_cards_have_come_fills_in(tab, profile, server):
    tab.page.goto(f"{server.url}health")
    tab.page.evaluate("sessionStorage.clear()")
    profile.forget(server.url)  # Only a first visit draws its grid before the cards come.
    with tab.holding("**/api/parts"):
        tab.page.goto(server.url)
        tab.shows(count="4", verdict="Proven minimum")
        tab.page.get_by_role("button", name="Compare", exact=True).click()
        expect(tab.page.locator("#compare-progress")).to_have_count(0)
    expect(tab.button("Run the comparison")).to_be_visible()
    tab.press("Learn")
    expect(tab.page.locator("#lesson-title")).not_to_be_empty()


def test_curves_stream_and_stop_keeps_the_best_so_far(tab, server):
    tab.press("Slow")
    endless_swarm(tab)
    early = len(tab.curve("convergence", "fitness"))
    until(lambda: len(tab.curve("convergence", "fitness")) > early)
    assert tab.marked("pmu")
    tab.press("Stop")
    tab.says("The best so far is kept", "#run-status")
    expect(tab.rows()).to_have_count(1)
    until(lambda: server.health()["running"] == 0)
    last = tab.curve("convergence", "best")[-1] or tab.curve("convergence", "trying")[-1]
    tab.shows(count=str(int(last)))


def test_a_reload_picks_the_run_up_and_another_browser_is_left_alone(tab, visit):
    endless_swarm(tab)
    other = visit().solved()
    other.press("Full speed")
    other.toggle("Zero-injection buses")
    other.run()
    other.shows(count="3", sori="16", verdict="Proven minimum")

    before = tab.curve("convergence", "fitness")
    tab.page.reload()
    expect(tab.button("Stop")).to_be_visible()
    expect(tab.field("Iterations")).to_have_value("100000")
    until(lambda: len(tab.curve("convergence", "fitness")) > len(before))
    assert tab.curve("convergence", "fitness")[: len(before)] == before
    assert tab.marked("zib") == []
    tab.press("Stop")
    tab.finished()
    other.shows(count="3", observed="14 / 14")


def test_a_crashed_worker_gets_a_message_and_the_work_stays(tab, server):
    endless_swarm(tab)
    for worker in server.workers():
        worker.kill()
    tab.says("The worker process stopped unexpectedly")
    expect(tab.rows()).to_have_count(1)
    assert tab.marked("pmu")
    tab.choose("Algorithm", "Exact")
    tab.run()
    tab.shows(count="32", sori="164", verdict="Proven minimum")


def test_exact_proves_ieee300_with_zibs(tab):
    tab.grid("IEEE 300", 300)
    tab.toggle("Zero-injection buses")
    tab.choose("Algorithm", "Exact")
    tab.run()
    tab.shows(count="68", sori="391", verdict="Proven minimum")
    tab.says("Proven optimal", "#run-status")
    until(lambda: tab.curve("convergence", "bound")[-1] == 68)
    assert "9533" in tab.marked("shade1") + tab.marked("shade2")


def test_a_methods_fields_go_at_once_when_another_is_chosen(tab):
    limit = tab.page.locator("[data-controls=rules]").get_by_label("Time limit (s)", exact=True)
    expect(limit).to_be_visible()
    with tab.holding("**/_dash-update-component*"):
        tab.choose("Algorithm", "Exact")
        expect(limit).to_be_hidden()
    expect(limit).to_be_visible()
    tab.type("Time limit (s)", 7)
    with tab.page.expect_request("**/api/run") as asked:
        tab.press("Run")
    order = asked.value.post_data_json
    assert (order["algorithm"], order["settings"]["time_limit"]) == ("exact", 7)
    tab.finished()
