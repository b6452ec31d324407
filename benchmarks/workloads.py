"""Times work in whichever release of pmuplace is on the path, through the public API alone.

`beside_release.py` runs this file in each checkout. A line of input is a call of one of the
functions below, as JSON. A line of output is the seconds that it took.
"""

import gc
import json
import logging
import sys
import time
import warnings
from functools import cache
from typing import Any

import pmuplace


@cache
def _grid(name: str) -> pmuplace.Grid:
    """A built-in grid, or one of pandapower's, as in `pandapower:case3120sp`."""
    if not name.startswith("pandapower:"):
        return pmuplace.load(name)
    logging.getLogger("pandapower").setLevel(logging.ERROR)
    with warnings.catch_warnings(action="ignore"):
        import pandapower.networks

        return pmuplace.load(getattr(pandapower.networks, name.partition(":")[2])())


def solve(name: str, rules: dict[str, Any], settings: dict[str, Any]) -> float:
    grid, began = _grid(name), time.perf_counter()
    pmuplace.solve(grid, pmuplace.Rules(**rules), **settings)
    return time.perf_counter() - began


def read(path: str) -> float:
    began = time.perf_counter()
    pmuplace.load(path)
    return time.perf_counter() - began


if __name__ == "__main__":
    for line in sys.stdin:
        function, *arguments = json.loads(line)
        print(globals()[function](*arguments), flush=True)
        gc.freeze()  # Collecting the grids that are kept should not slow the later work.
