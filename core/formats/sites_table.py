"""The sites table: a row a bus, with what is there already and what a PMU would cost."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from ..errors import InputError, listing
from ..grid import Grid
from ..problem import star_point_error
from ..rules import Constraints
from .cells import Row
from .faults import blame, quoted
from .files import File
from .table import Table, tables_of
from .values import BusFinder, flag

COLUMNS = (
    *("bus", "cost", "substation", "existing", "forbidden", "min_boi", "weight"),
    *("injection_meter", "flow_meters"),
)
_FLAGS = {"existing": "existing", "forbidden": "forbidden", "injection_meter": "injection_meters"}
_HIGHEST = {"cost": 10**12, "weight": 10**12, "min_boi": 100}


def read_sites(name: str, data: bytes, grid: Grid) -> Constraints:
    file = File(name, data)
    file.check()
    with blame(file.label):
        fitting = [t for t in tables_of(file) if "bus" in t.columns]
        table = max(fitting, key=lambda t: len(t.columns.intersection(COLUMNS)), default=None)
        if table is None or table.columns.isdisjoint(COLUMNS[1:]):
            raise InputError(
                f"A sites table needs a column headed bus, and any of {listing(COLUMNS[1:])}."
            )
        return _constraints(table, grid)


def _constraints(table: Table, grid: Grid) -> Constraints:
    finder = BusFinder(grid)
    by_bus: dict[str, dict[str, Any]] = {
        column: {} for column in (*_HIGHEST, "substation", *_FLAGS)
    }
    meters: dict[frozenset[str], tuple[str, str]] = {}
    with table.place() as place:
        for row in table.records(place, *COLUMNS):
            bus = finder(row["bus"])
            for column, given in by_bus.items():
                value = _value(table, column, row[column]) if row[column] else None
                if value is not None and given.setdefault(bus, value) != value:
                    raise InputError(f"Bus {bus} has a different {column} in an earlier row.")
            if by_bus["existing"].get(bus) and grid.star[grid.position[bus]]:
                raise star_point_error(grid, grid.mask([bus]))
            for far in finder.several(row["flow_meters"]) if row["flow_meters"] else ():
                if grid.position[far] not in grid.neighbours(grid.position[bus]):
                    raise InputError(f"No corridor joins buses {bus} and {far} for a flow meter.")
                meters.setdefault(frozenset((bus, far)), (bus, far))
    flagged = {
        field: tuple(bus for bus, on in by_bus.pop(column).items() if on)
        for column, field in _FLAGS.items()
    }
    return Constraints(**by_bus, **flagged, flow_meters=tuple(meters.values()))


def _value(table: Table, column: str, cell: str) -> object:
    if column == "substation":
        return cell
    if column in _FLAGS:
        return flag(cell, f"The column {column}")
    value, whole = table.amount(cell, f"The {column}"), column == "min_boi"
    if value is not None and (not 0 <= value <= _HIGHEST[column] or (whole and value % 1)):
        raise InputError(
            f"The {column} should be a {'whole ' * whole}number from 0 to {_HIGHEST[column]:,}, "
            f"not {quoted(cell)}."
        )
    return value


def sites_rows(grid: Grid, constraints: Constraints) -> Iterator[Row]:
    """A row for every bus, blank where the default holds. Prices for all buses are not in it."""
    cells: defaultdict[int, dict[str, object]] = defaultdict(dict)
    for column in (*_HIGHEST, "substation"):
        given = getattr(constraints, column)
        for i, value in zip(grid.locate(given).tolist(), given.values(), strict=True):
            cells[i][column] = value
    for column, field in _FLAGS.items():
        for i in grid.locate(getattr(constraints, field)).tolist():
            cells[i][column] = True
    ends = grid.locate(bus for pair in constraints.flow_meters for bus in pair).reshape(-1, 2)
    for near, far in ends.tolist():
        before = cells[near].get("flow_meters")
        cells[near]["flow_meters"] = f"{before}; {grid.buses[far]}" if before else grid.buses[far]
    yield COLUMNS
    for i, bus in enumerate(grid.buses):
        yield bus, *(cells.get(i, {}).get(column, "") for column in COLUMNS[1:])
