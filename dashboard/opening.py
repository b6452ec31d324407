"""The run that a first visit opens on.

It is a plain run with the method's defaults. A swarm on a grid of this size takes a fraction of a
second, yet needs enough iterations for its curves to show something.
PMUPLACE_OPENING names another built-in grid and method, as in `ieee30:bpso`.
"""

import os

from .. import cases
from ..core.basics.errors import InputError
from ..core.solvers import registry

USUAL_METHOD = "memetic"
"""For the user's own work. It takes constraints that the published swarms refuse."""


def read_opening(text: str) -> tuple[str, str]:
    """The grid and the method of `grid:method`. The method may be left out."""
    grid, _, method = (part.strip() for part in text.partition(":"))
    method = method or USUAL_METHOD
    built_in = any(grid in family for family in cases.FAMILIES.values())
    if not built_in or method not in registry.NAMES:
        raise InputError(
            "PMUPLACE_OPENING must name a built-in grid and a method, "
            f"as ieee30:bpso does, not {text!r}."
        )
    return grid, method


OPENING_GRID, OPENING_METHOD = read_opening(os.environ.get("PMUPLACE_OPENING") or "ieee57:mbpso")
