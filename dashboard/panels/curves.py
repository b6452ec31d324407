"""The convergence and diversity of a run."""

from dash import html
from dash.development.base_component import Component

from ..figures import BLUE, GREEN, GREY, chart_card, key
from ..widgets import slot, when


def layout() -> list[Component]:
    keys = key("Best", BLUE), key("Bound", GREEN, "dashed"), key("Fitness", GREY)
    best = "The best placement so far, dotted until it is observable, against the proven bound"
    return [
        chart_card("convergence", "Convergence", best, *keys),
        chart_card("diversity", "Diversity", "The particles' mean distance from their centre"),
        when(
            "live/replayable",
            html.Span("Replay"),
            slot("replay-slider", "spacer"),
            className="row card replay",
        ),
    ]
