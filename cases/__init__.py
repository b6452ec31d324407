"""The built-in grids."""

import json
from functools import cache
from pathlib import Path

from ..core.errors import InputError, listing
from ..core.grid import Grid

TITLES = {f"ieee{n}": f"IEEE {n}" for n in (13, 14, 24, 30, 33, 34, 37, 39, 57, 118, 123, 300)}


@cache
def load(name: str) -> Grid:
    if name not in TITLES:
        raise InputError(f"Unknown case {name!r}. The built-in cases are {listing(TITLES, 30)}.")
    data = json.loads((Path(__file__).parent / f"{name}.json").read_text("utf-8"))
    return Grid.from_corridors(data["corridors"], zibs=data["zibs"], name=name)
