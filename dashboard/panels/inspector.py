"""The chosen bus: what it is, who sees it, and the corridors of its PMUs."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.development.base_component import Component

from ...core.errors import InputError, counted, listing
from ...core.observability import Report
from ...core.placement import Placement, Pmu, wire
from ...core.problem import Problem
from ..question import Shown
from ..services import problem_of
from ..widgets import act, attributes, button, hint, options


class Focus(Shown):
    bus: str | None = None


def layout() -> html.Section:
    return html.Section(
        [html.Div(id="inspector", className="fields"), dcc.Store("focus")],
        className="card inspector",
    )


def _grid_facts(problem: Problem) -> list[Component]:
    grid = problem.grid
    facts = [
        counted(grid.size, "bus"),
        counted(len(grid.edges), "corridor"),
        counted(int(grid.zib.sum()), "ZIB"),
        counted(len(grid.radial), "radial bus"),
    ]
    if islands := int(grid.island.max()):
        facts.append(counted(islands + 1, "island"))
    return [
        html.H2(grid.name, className="own-case"),
        html.P(f"{listing(facts)}."),
        *map(hint, grid.notes),
        hint("Click a bus, or find one, to see how it is observed."),
    ]


def _channels(problem: Problem, number: int, pmu: Pmu) -> Component:
    """A picker for each channel. Its choices are the corridors that no other channel has."""
    grid = problem.grid
    around = grid.ids(grid.neighbours(grid.position[pmu.bus]))
    pickers = [
        dmc.Select(
            id={"pmu": number, "channel": channel},
            value=end,
            data=options({b: f"to {b}" for b in around if b == end or b not in pmu.measures}),
            allowDeselect=False,
            size="xs",
            w=92,
            **attributes(aria_label=f"Corridor {channel + 1} of the PMU"),
        )
        for channel, end in enumerate(pmu.measures)
    ]
    remove = button("Remove this PMU", "removePmu", number, kind="icon", icon="close")
    return html.Div([html.Span("Measures"), *pickers, remove], className="row wrap")


def bus_details(problem: Problem, report: Report, bus: str) -> list[Component]:
    grid, pmus = problem.grid, report.placement.pmus
    at = int(grid.locate([bus])[0])
    facts = [
        grid.names and grid.names[at],
        grid.kv is not None and grid.kv[at] > 0 and f"{grid.kv[at]:g} kV",
        grid.substations and grid.substations[at],
        problem.zib[at] and "ZIB",
        grid.degree[at] == 1 and "radial",
        f"BOI {report.boi_array[at]}",
    ]
    parts = [
        html.H2(f"Bus {bus}", className="own-case"),
        hint(" · ".join(str(fact) for fact in facts if fact)),
    ]
    if seers := [pmu.bus for pmu in pmus if bus == pmu.bus or bus in pmu.measures]:
        parts.append(html.P(f"Seen by the {'PMUs' if seers[1:] else 'PMU'} at {listing(seers)}."))
    else:
        parts.append(html.P("Inferred." if report.observed[at] else "Not observed."))
    here = {number: pmu for number, pmu in enumerate(pmus) if pmu.bus == bus}
    has_choice = problem.capacity[at] < grid.degree[at]
    if has_choice:
        parts += [_channels(problem, number, pmu) for number, pmu in here.items()]
    if here and not has_choice:
        parts.append(button("Remove the PMU", "togglePmu", bus))
    elif not grid.star[at]:
        parts.append(button("Add another PMU" if here else "Add a PMU", "addPmu", bus))
    return parts


def rewired(
    problem: Problem, placement: Placement, number: int, channel: int, end: str
) -> Placement:
    pmus = list(placement.pmus)
    bus, ends = pmus[number]
    pmus[number] = Pmu(bus, (*ends[:channel], end, *ends[channel + 1 :]))
    changed = Placement(tuple(pmus))
    wire(problem, changed)
    return changed


def register(app: Dash) -> None:
    @app.callback(
        Output("inspector", "children"), Input("focus", "data"), prevent_initial_call=True
    )
    def show(data: dict[str, Any]) -> Any:
        focus = Focus(**data)
        try:
            problem = problem_of(focus.question)
            if focus.bus is None:
                return _grid_facts(problem)
            return bus_details(problem, focus.report(problem), focus.bus)
        except InputError:
            return no_update  # The banner over the grid has the message.

    @app.callback(
        Input({"pmu": ALL, "channel": ALL}, "value"),
        State("focus", "data"),
        prevent_initial_call=True,
    )
    def choose_corridor(_: list[str], data: dict[str, Any]) -> None:
        if len(ctx.triggered) != 1 or not ctx.triggered_id:
            return
        focus, end = Focus(**data), ctx.triggered[0]["value"]
        problem = problem_of(focus.question)
        placement = focus.report(problem).placement
        number, channel = ctx.triggered_id["pmu"], ctx.triggered_id["channel"]
        if number < len(placement) and end not in placement.pmus[number].measures:
            act("place", rewired(problem, placement, number, channel, end).pmus)
