"""The built-in grids: the IEEE systems as files here, and PEGASE from pandapower on demand."""

import json
from functools import cache
from pathlib import Path

from ..core.errors import InputError, listing
from ..core.formats.grid_json import GridData, from_data
from ..core.grid import Grid
from .from_pandapower import fetch

FOLDER = Path(__file__).parent
FAMILIES = {
    "IEEE transmission systems": {
        f"ieee{n}": f"IEEE {n}-bus" for n in (14, 24, 30, 39, 57, 118, 300)
    },
    "Distribution feeders": {f"ieee{n}": f"IEEE {n}-node feeder" for n in (13, 33, 34, 37, 123)},
    "European grids": {f"pegase{n}": f"PEGASE {n:,}-bus" for n in (1354, 2869, 9241)},
}
TITLES = {name: title for family in FAMILIES.values() for name, title in family.items()}


@cache
def load(name: str) -> Grid:
    if name not in TITLES:
        raise InputError(f"Unknown case {name!r}. The built-in cases are {listing(TITLES, 30)}.")
    if name.startswith("pegase"):
        return fetch(name, f"case{name.removeprefix('pegase')}pegase", offset=1)
    return from_data(GridData(**json.loads((FOLDER / f"{name}.json").read_text("utf-8"))))
