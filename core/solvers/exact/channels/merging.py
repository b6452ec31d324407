"""Combines the best parts of several annealed solutions, by a small integer program."""

import math

import numpy as np

from ....basics.arrays import Floats
from ....compiled.timing import Deadline
from ....milp import highs, stoppable
from ....milp.program import Program


def merged(program: Program, solutions: list[Floats], deadline: Deadline) -> Floats:
    """The best solution that keeps each value on which these agree. It is no worse than the first.

    Runs of annealing go wrong in different places, and agree on most columns.
    """
    best = solutions[0].copy()
    agreed = (np.array(solutions) == best).all(axis=0)
    if agreed.all():
        return best
    part = program.without(agreed, best)
    found = stoppable.solve(
        part, best[~agreed], -math.inf, deadline, lambda _: None, highs.QUICK
    ).values
    if found is not None:
        best[~agreed] = found
    return best
