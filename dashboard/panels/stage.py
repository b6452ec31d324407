"""The grid, with the verdict above it and the legend below."""

import dash_cytoscape as cyto
import dash_mantine_components as dmc
from dash import html

from ...core.drawing.outline import CREDIT
from ..widgets import attributes, button, choices, place_for, slot, when
from . import map_controls, messages

_FIGURES = {
    "count": ("PMUs", "The number of PMUs"),
    "cost": ("Cost", "New PMUs and the substations that they open"),
    "observed": ("Observed", "Buses of the scope whose voltage is measured or inferred"),
    "sori": ("SORI", "The sum of BOI over the scope: higher is more redundant"),
    "twice": ("Seen twice", "Buses that more than one PMU sees"),
    "error": ("Worst error", "The largest expected error of a bus in the scope"),
}


def _warnings() -> html.Details:
    """assets/warnings.js fills this in, and hides it while there are none."""
    card = [html.H2("The problem solved may not be the one you meant"), html.Ul(id="warning-list")]
    return html.Details(
        [
            html.Summary(id="warning-count", className="button"),
            html.Div(card, className="card", tabIndex=0),
        ],
        id="warnings",
        className="menu warnings",
        hidden=True,
    )


def _headline() -> html.Div:
    figures = [
        html.Div([slot(f"figure-{key}", "value"), html.Div(label)], className="figure", title=help)
        for key, (label, help) in _FIGURES.items()
    ]
    verdict = html.Div(
        [slot("verdict"), html.Div([slot("reason", "hint"), _warnings()], className="row")],
        className="verdict",
        role="status",
    )
    return html.Div([slot("heading"), *figures, verdict], className="headline")


def _toolbar() -> html.Div:
    labels = {"place": "Place", "why": "Why?", "outage": "Outage", "edit": "Edit"}
    tools = choices("tool", "What a click does", labels)
    tools.children = [
        *tools.children[:-1],
        when("view=plan", tools.children[-1], className="through"),
    ]
    search = dmc.TextInput(
        id="search",
        placeholder="Find a bus",
        size="xs",
        w=128,
        autoComplete="off",
        leftSection=html.Span(className="icon icon-search"),
        **attributes(aria_label="Find a bus"),
    )
    return html.Div(
        [
            when(
                "live/editing",
                tools,
                slot("tool-help", "hint"),
                className="row tools",
            ),
            html.Div(className="spacer"),
            when(
                "live/editing",
                button("Undo", "undo", kind="icon", icon="undo"),
                button("Redo", "redo", kind="icon", icon="redo"),
                button("Remove all PMUs", "clear", kind="icon", icon="clear"),
                className="row edits",
            ),
            when("live/crowded live/chosen", button("Its neighbourhood", "centre", kind="quiet")),
            html.Div([search, slot("matches", "card matches")], className="search"),
            map_controls.view_menu(),
            button("Fit the grid to the view", "fit", kind="icon", icon="fit"),
        ],
        className="toolbar row",
    )


def layout() -> html.Div:
    graph = cyto.Cytoscape(
        id="grid",
        elements=[],
        layout={"name": "preset"},
        autoRefreshLayout=False,
        autounselectify=True,
        minZoom=0.005,
        maxZoom=4,
        style={"position": "absolute", "inset": 0},
    )
    lens = when(
        "live/caption",
        slot("caption"),
        slot("lens-slider"),
        button("Back to the placement", "closeLens", kind="icon", icon="close"),
        className="banner lens",
    )
    around = when(
        "live/partial",
        slot("around"),
        slot("depth-slider"),
        when("live/chosen", button("Centre on the chosen bus", "centre", kind="quiet")),
        when(
            "live/drawable", button("Show the whole grid", "showWhole", kind="icon", icon="close")
        ),
        className="banner lens",
    )
    canvas = html.Div(
        [
            graph,
            slot("tip", "tip"),
            slot("busy", "busy"),
            when("live/mapped", CREDIT, className="credit"),
        ],
        id="canvas",
        tabIndex=0,
        role="application",
        **attributes(aria_label="The grid. Arrow keys move between buses; Enter acts as a click."),
    )
    return html.Div(
        [
            _headline(),
            _toolbar(),
            lens,
            around,
            html.Div(canvas, className="frame"),
            place_for("selection", "live/selecting", "selection row"),
            messages.over(slot("legend", "legend")),
            slot("announce", "unseen", aria_live="polite"),
        ],
        className="stage card",
    )
