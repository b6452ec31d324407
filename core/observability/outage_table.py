"""Every single outage of a placement, whatever contingency was asked for."""

import numpy as np

from ..placement import wire
from ..problem import Problem
from .judge import outages
from .report import Outage, Report


def ranked_outages(problem: Problem, report: Report) -> list[Outage]:
    """Those that lose the most buses come first, and those that lose none last."""
    grid, placement = problem.grid, report.placement
    corridors = np.arange(len(grid.edges), dtype=np.int32)
    harmful = outages(problem, wire(problem, placement), report.observed, True, corridors)
    every = [
        *(Outage("pmu", (bus,), k, ()) for k, bus in enumerate(placement.buses)),
        *(Outage("line", pair, k, ()) for k, pair in enumerate(grid.corridors)),
    ]
    by_key = {(outage.kind, outage.index): outage for outage in (*every, *harmful)}
    return sorted(by_key.values(), key=lambda outage: -len(outage.lost))
