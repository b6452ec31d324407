"""A bus table: ZIBs, names, voltages, substations and coordinates, laid over any grid."""

from dataclasses import replace
from math import nan

import numpy as np

from ...electrical import PQ
from ...errors import InputError, counted, listing, named
from ...grid import Grid
from ..builder import NO_LOADS, Builder, if_known
from ..faults import blame
from ..table import Table
from ..values import BusFinder, bus_id, flag

COLUMNS = ("bus", "zib", "name", "kv", "substation", "x", "y")


def is_bus_table(table: Table) -> bool:
    return "bus" in table.columns and len(table.columns.intersection(COLUMNS)) > 1


def add_buses(builder: Builder, table: Table) -> None:
    """An edge list cannot name a bus that has no branch, but its bus table can."""
    finder = BusFinder(Grid.from_corridors((), buses=builder.buses))
    with blame(table.file.label), table.place() as place:
        cells = [row["bus"] for row in table.records(place, "bus") if bus_id(row["bus"])]
        new = [bus_id(cell) for cell in cells if finder.find(cell) is None]
        if len(new) < len(cells):
            for bus in new:
                builder.mention(bus)
                builder.report("bus", "Added from the bus table {} with no branch", bus)


def apply(grid: Grid, table: Table) -> Grid:
    """Blank cells keep what the grid has, except that a blank under `zib` means no."""
    finder, size = BusFinder(grid), grid.size
    names, substations = list(grid.names or [""] * size), list(grid.substations or [""] * size)
    kv = np.full(size, nan) if grid.kv is None else grid.kv.copy()
    xy = np.full((size, 2), nan)
    zib = grid.zib.copy()
    seen: dict[str, dict[str, str]] = {}
    listed: set[int] = set()
    unknown = []
    with blame(table.file.label), table.place() as place:
        for row in table.records(place, *COLUMNS):
            if (bus := finder.find(row["bus"])) is None:
                unknown.append(row["bus"])
                continue
            if seen.setdefault(bus_id(row["bus"]), row) != row:
                raise InputError(f"Bus {row['bus']} is listed twice, with different values.")
            i = grid.position[bus]
            if "zib" in table.columns:
                zib[i] = bool(flag(row["zib"], "ZIB")) and (i not in listed or zib[i])
            if i not in listed or row["bus"] == bus:
                names[i] = row["name"] or names[i]
            listed.add(i)
            substations[i] = row["substation"] or substations[i]
            if (level := table.amount(row["kv"], "The voltage")) is not None:
                if level < 0:
                    raise InputError(f"The voltage of bus {bus} is negative.")
                kv[i] = level or nan
            point = [table.amount(row[axis], f"The {axis} coordinate") for axis in "xy"]
            if None not in point:
                xy[i] = point
    if not listed:
        with blame(table.file.label):
            found = f" It names {named(unknown, 4)}." if unknown else ""
            raise InputError(f"The bus table has none of the buses of {grid.name}.{found}")

    notes = [note for note in grid.notes if note != NO_LOADS or "zib" not in table.columns]
    given = [column for column in COLUMNS[1:] if column in table.columns]
    notes.append(f"Took {listing(given)} for {counted(len(listed), 'bus')} from {table.label}.")
    if unused := table.unused(*COLUMNS):
        notes.append(f"Columns of the bus table that were not used: {listing(unused)}.")
    if unknown:
        notes.append(f"Skipped in the bus table, as not in the grid: {named(unknown)}.")
    model = grid.electrical
    if model and (silenced := zib & ~grid.zib).any():
        p, q = np.where(silenced, 0.0, model.p), np.where(silenced, 0.0, model.q)
        model = replace(model, p=p, q=q, kind=np.where(silenced, np.int32(PQ), model.kind))
        notes.append(
            f"The bus table makes ZIBs of {named(grid.ids(silenced))}, "
            "so what the grid file injects there is set to zero."
        )
    return replace(
        grid,
        zib=zib | grid.star,
        names=tuple(names) if any(names) else None,
        kv=if_known(kv),
        substations=tuple(substations) if any(substations) else None,
        xy=xy if np.isfinite(xy).any() else grid.xy,
        notes=tuple(notes),
        electrical=model,
    )
