"""Charts, as plain Plotly data. Their colours read on both themes; base.css sets the text's."""

from typing import Any

from dash import dcc, html

from .widgets import attributes, icon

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
        "margin": {"l": 40, "r": 10, "t": 4, "b": 30},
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
    stroke = html.Span(className=f"stroke {style}", style={"color": colour})
    return html.Span([stroke, label], **attributes(data_line=label))


def _chart_button(label: str, does: str, *children: Any, className: str = "button") -> html.Button:
    """assets/charts.js acts on the card that holds the button."""
    return html.Button(
        list(children),
        type="button",
        className=className,
        title=label,
        **attributes(data_chart=does, aria_label=label),
    )


def _chart_tools(title: str) -> html.Div:
    """A small chart only offers to enlarge. The rest shows once it is large."""
    saves = [
        _chart_button(f"Save the chart as {kind}", kind.lower(), icon("download"), kind)
        for kind in ("PNG", "SVG", "CSV")
    ]
    enlarge = _chart_button(
        f"Enlarge {title}", "enlarge", icon("enlarge"), className="button square"
    )
    close = _chart_button("Close the chart", "close", icon("close"), className="button square")
    return html.Div([enlarge, *saves, close], className="row chart-tools")


def chart_card(
    name: str | dict[str, str],
    title: str,
    help: str,
    *keys: html.Span,
    figure: Figure | None = None,
) -> html.Section:
    heading = html.Div([html.H2(title, title=help), _chart_tools(title)], className="row spread")
    empty = [html.Div(id=f"{name}-empty", className="empty")] if isinstance(name, str) else []
    parts = [
        heading,
        html.P(f"{help}.", className="hint chart-help"),
        html.Div(list(keys), className="hint chart-keys"),
        html.Div([graph(name, figure), *empty], className="plot"),
    ]
    return html.Section(parts, className="card chart-card")


def blanks() -> dict[str, Figure]:
    """The live charts without data. assets/curves.js fills each trace by its `meta`.

    Fitness is a swarm's own score, which no bound limits, so it has a plot below the count's.
    """
    convergence = [
        line("Fitness", GREY, width=1.5) | {"meta": "fitness", "yaxis": "y2", "connectgaps": True},
        line("Not yet observable", BLUE, shape="hv", dash="dot", width=1.3) | {"meta": "trying"},
        line("Best", BLUE, shape="hv") | {"meta": "best"},
        # Last, so that its dashes show on top where the best placement has reached it.
        line("Bound", GREEN, dash="dash", shape="hv") | {"meta": "bound"},
    ]
    diversity = [line("Diversity", ORANGE) | {"meta": "diversity", "connectgaps": True}]
    return {
        "convergence": chart(
            convergence,
            axis("Iteration", anchor="y2"),
            axis("PMUs", domain=[0.42, 1]),
            yaxis2=axis("Fitness", domain=[0, 0.32], nticks=4),
        ),
        "diversity": chart(
            diversity, axis("Iteration"), axis("Spread", rangemode="tozero", nticks=4)
        ),
    }
