"""Charts, as plain Plotly data. Their colours read on both themes; style.css sets the text's."""

from typing import Any

from dash import dcc, html

Figure = dict[str, Any]
BLUE, ORANGE, GREEN, GREY = "#2f7ed8", "#d9730d", "#1a9a6c", "#8792a5"
_RULED = "rgba(135, 146, 165, 0.2)"


def axis(title: str, **more: Any) -> dict[str, Any]:
    label = {"text": title, "standoff": 4, "font": {"size": 11}}
    return {"title": label, "gridcolor": _RULED, "zeroline": False, "automargin": True} | more


def chart(
    traces: list[dict[str, Any]], x: dict[str, Any], y: dict[str, Any], **more: Any
) -> Figure:
    layout = {
        "margin": {"l": 40, "r": 10, "t": 6, "b": 34},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "font": {"size": 11},
        "showlegend": False,
        "dragmode": False,
        "xaxis": x,
        "yaxis": y,
    }
    return {"data": traces, "layout": layout | more}


def line(name: str, colour: str, **style: Any) -> dict[str, Any]:
    look = {"color": colour, "width": 2} | style
    return {"name": name, "mode": "lines", "x": [], "y": [], "line": look}


def graph(name: str | dict[str, str], figure: Figure | None = None) -> dcc.Graph:
    return dcc.Graph(
        id=name,
        figure=figure or chart([], {"visible": False}, {"visible": False}),
        className="chart",
        responsive=True,
        config={"displayModeBar": False},
        style={"height": None},
    )


def key(label: str, colour: str, style: str = "") -> html.Span:
    """An entry of a chart's legend. Plotly's own takes too much of a small chart."""
    return html.Span([html.Span(className=f"stroke {style}", style={"color": colour}), label])


def chart_card(
    name: str, title: str, help: str, *keys: html.Span, figure: Figure | None = None
) -> html.Section:
    heading = [html.H2(title, title=help), html.Div(list(keys), className="hint")]
    plot = html.Div(
        [graph(name, figure), html.Div(id=f"{name}-empty", className="empty")], className="plot"
    )
    return html.Section([html.Div(heading, className="row spread"), plot], className="card")


def blanks() -> dict[str, Figure]:
    """The live charts without data. assets/curves.js fills each trace by its `meta`."""
    convergence = [
        line("Fitness", GREY, width=1.3) | {"meta": "fitness", "yaxis": "y2", "connectgaps": True},
        line("Bound", GREEN, dash="dash", shape="hv") | {"meta": "bound"},
        line("Not yet observable", BLUE, shape="hv", dash="dot", width=1.3) | {"meta": "trying"},
        line("Best", BLUE, shape="hv") | {"meta": "best"},
    ]
    fitness = axis(
        "Fitness", overlaying="y", side="right", showgrid=False, tickmode="auto", nticks=4
    )
    diversity = [line("Diversity", ORANGE) | {"meta": "diversity", "connectgaps": True}]
    return {
        "convergence": chart(convergence, axis("Iteration"), axis("PMUs"), yaxis2=fitness),
        "diversity": chart(diversity, axis("Iteration"), axis("Spread", rangemode="tozero")),
    }
