"""The View menu of the grid, and the bar that edits all selected buses at once."""

from dash import html
from dash.development.base_component import Component

from ..widgets import attributes, button, choices, slot, when

_EDITS = {
    "place": "Place a PMU at each",
    "remove": "Remove their new PMUs",
    "forbidden on": "Forbid",
    "forbidden off": "Allow",
    "required on": "Require a PMU",
    "required off": "Do not require a PMU",
    "existing on": "Mark as existing",
    "existing off": "Unmark as existing",
    "cost": "Set the PMU cost",
    "weight": "Set the weight",
    "min_boi": "Set the minimum BOI",
    "scope only": "Make them the scope",
    "scope on": "Add to the scope",
    "scope off": "Take out of the scope",
}
"""By the names that assets/selection.js reads."""


def view_menu() -> html.Details:
    """assets/view-menu.js fills in the filters, and hides what the grid has no data for."""

    def option(name: str, title: str, labels: dict[str, str]) -> html.Div:
        pills = choices(f"map-option/{name}", title, labels)
        return when(f"live/mapHas/{name}", html.H2(title), pills, className="")

    card = [
        option("labels", "Labels", {"ids": "Ids", "names": "Names"}),
        option("lines", "Lines", {"plain": "Plain", "voltage": "By voltage"}),
        option(
            "substations",
            "Substations",
            {"apart": "Apart", "grouped": "Grouped", "folded": "Folded"},
        ),
        slot("view-filters"),
        when(
            "live/filtered",
            button("Select the filtered buses", "selectFiltered"),
            button("Clear the filters", "clearFilters"),
            className="through",
        ),
        button("Select by box (Shift and drag)", "startBox"),
        when(
            "live/rearranged", button("Put moved buses back", "resetPositions"), className="through"
        ),
    ]
    summary = html.Summary(["View", slot("view-count", "count")], className="button")
    return html.Details(
        [summary, html.Div(card, className="card")], id="view", className="menu view"
    )


def selection_bar() -> list[Component]:
    """What is said of the selected buses, and the edit of them all."""
    edit = html.Select(
        [html.Option(label, value=name) for name, label in _EDITS.items()],
        id="selection-edit",
        **attributes(aria_label="Edit of the selected buses"),
    )
    return [
        slot("selection-count", role="status"),
        when(
            "view=plan live/editing",
            edit,
            slot("selection-value"),
            button("Apply", "editSelected", kind="strong"),
            className="row",
        ),
        slot("selection-note", "hint", role="status"),
        button("Clear the selection", "selectBuses", [], kind="icon", icon="close"),
    ]
