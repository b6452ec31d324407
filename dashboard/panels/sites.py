"""The editable table of buses, with their costs and constraints."""

from typing import Any

from dash import Dash, Input, State
from dash_ag_grid import AgGrid

from ...core.problem import Problem
from ...core.rules import Constraints
from ..question import Question
from ..services import problem_of
from ..tables import column, table
from ..widgets import act

_FLAGS = {"existing": "Existing", "forbidden": "Forbidden", "injection_meters": "Injection meter"}
_VALUES = {"cost": "PMU cost", "min_boi": "Minimum BOI", "weight": "Weight"}


def sheet(problem: Problem) -> AgGrid:
    grid, given = problem.grid, problem.constraints
    rows: list[dict[str, Any]] = [
        {"id": str(at), "bus": bus, "name": grid.names and grid.names[at]}
        | {"substation": given.substation.get(bus) or (grid.substations and grid.substations[at])}
        | {field: getattr(given, field).get(bus) for field in _VALUES}
        for at, bus in enumerate(grid.buses)
    ]
    for field in _FLAGS:
        for row, flag in zip(rows, grid.mask(getattr(given, field)).tolist(), strict=True):
            row[field] = flag
    columns = [
        column("bus", "Bus", 110, filter=True, sortable=False),
        column("name", "Name", filter=True, hide=not grid.names),
        column("substation", "Substation", editable=True, filter=True, cellDataType="text"),
        *(
            column(f, title, 125, editable=True, cellDataType="number")
            for f, title in _VALUES.items()
        ),
        *(
            column(f, title, 125, editable=True, cellDataType="boolean")
            for f, title in _FLAGS.items()
        ),
    ]
    return table(
        "sites", columns, "", rows, singleClickEdit=True, stopEditingWhenCellsLoseFocus=True
    )


def edited(constraints: Constraints, bus: str, field: str, value: Any) -> Constraints:
    """An empty cell goes back to the default."""
    data = constraints.model_dump()
    if field in _FLAGS:
        data[field] = [other for other in data[field] if other != bus] + [bus] * bool(value)
    elif field in (*_VALUES, "substation"):
        data[field].pop(bus, None)
        data[field] |= {} if value in (None, "") else {bus: value}
    return Constraints(**data)


def register(app: Dash) -> None:
    @app.callback(
        Input("sites", "cellValueChanged"), State("sheet-of", "data"), prevent_initial_call=True
    )
    def edit(changes: list[dict[str, Any]] | None, shown: dict[str, Any]) -> None:
        constraints = problem_of(Question(**shown["question"])).constraints
        for change in changes or ():
            constraints = edited(
                constraints, change["data"]["bus"], change["colId"], change.get("value")
            )
        if changes:
            act("constrain", constraints.model_dump(exclude_defaults=True))
