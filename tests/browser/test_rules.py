"""Each control, and bad input to it."""

from playwright.sync_api import expect


def test_each_rule_changes_the_answer(tab):
    tab.choose("Algorithm", "Exact")
    tab.says("other method settings", "#stale")
    tab.toggle("Zero-injection buses")
    tab.says("Found under other rules", "#stale")
    tab.shows(count="4", verdict="1 above the minimum")
    tab.run()
    tab.shows(count="3", sori="16", verdict="Proven minimum")
    expect(tab.page.locator("#stale")).to_be_hidden()
    assert (tab.marked("zib"), tab.marked("inferred")) == (["7"], ["8"])

    tab.choose("Contingency", "Loss of any one line")
    tab.run()
    tab.shows(count="7", sori="25")
    tab.toggle("Skip radial outages")
    tab.run()
    tab.shows(count="7", sori="34")
    tab.choose("Contingency", "Loss of any one PMU")
    tab.toggle("Zero-injection buses")
    tab.toggle("Radial handling")
    tab.run()
    tab.shows(count="9", sori="39")
    tab.says("Radial handling stands aside at bus 8", "#run-status")
    tab.choose("Contingency", "None")
    tab.type("Channel limit", 3)
    tab.run()
    tab.shows(count="5", sori="15")
    assert "8" not in tab.marked("pmu")


def test_the_zib_rule_and_the_list_can_be_changed(tab):
    tab.grid("IEEE 118", 118)
    tab.choose("Algorithm", "Exact")
    tab.toggle("Zero-injection buses")
    tab.run()
    tab.shows(count="28", verdict="Proven minimum")
    tab.choose("ZIB rule", "Sequential")
    tab.shows(verdict="2 buses unobserved")
    assert tab.marked("unobserved") == ["63", "64"]
    tab.type("ZIB list", "5, 9")
    tab.wait_marked("zib", [5, 9])
    tab.press("Restore its settings")
    tab.shows(verdict="Proven minimum")
    expect(tab.field("ZIB list")).to_have_value("5, 9, 30, 37, 38, 63, 64, 68, 71, 81")


def test_bad_input_gets_a_plain_message_and_the_work_stays(tab):
    tab.type("Channel limit", 1)
    tab.says("A channel limit of 1 is too low")
    tab.shows(verdict="Not judged")
    tab.type("Channel limit", "")
    expect(tab.page.locator("#message")).to_be_hidden()
    tab.toggle("Zero-injection buses")
    tab.type("ZIB list", "7, 99")
    tab.says("Unknown bus 99")
    tab.press("Use the grid's own list")
    tab.open("nothing.csv", "")
    tab.says("Cannot read nothing.csv. The file is empty.")
    tab.type("Iterations", 0)
    tab.press("Run")
    tab.says("Iterations must be a whole number")
    assert tab.marked("pmu") == ["2", "6", "7", "9"]
    expect(tab.rows()).to_have_count(1)
