"""Bounds a block that is too large to branch on, by solving it a region at a time.

Each row belongs to one region. A column that several regions share is copied, and the linear
program's duals divide its cost among them. The regions' optima then add up to a bound that is at
least the linear one. This is a Lagrangian decomposition.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, diags_array

from ..basics.arrays import Floats
from ..compiled.timing import Deadline
from . import highs
from .program import Program, incidence
from .regions import joined, merged

SIZES = (150, 500, 1500)
"""The most columns in a region, on each pass. A pass joins regions of the one before."""


def bounds(program: Program, start: Floats | None, deadline: Deadline) -> Iterator[float]:
    """Rising bounds on the objective, as long as there is time."""
    if (priced := highs.prices(program, deadline)) is None:
        return
    values, duals = priced
    matrix = program.matrix
    reduced = program.objective.astype(float) - matrix.T @ duals
    owner, home = np.arange(len(values)), None
    proven = np.minimum(reduced, 0) * program.upper
    links = _links(program, values, duals)
    for size in SIZES:
        joins = joined(links, np.bincount(owner), size)
        links, owner, proven = merged(links, joins), joins[owner], np.bincount(joins, proven)
        if home is None:
            shape = (len(owner), len(proven))
            home = (abs(matrix) @ incidence(np.arange(len(owner)), owner, shape)).argmax(axis=1)
            proven += np.bincount(home, duals * program.floor, len(proven))
        else:
            home = joins[home]
        for region in range(len(proven)):
            yield float(proven.sum())
            if not deadline.left:
                return
            rows = np.flatnonzero(home == region)
            columns = np.union1d(matrix[rows].indices, np.flatnonzero(owner == region))
            part = program.part(rows, columns)
            cost = part.matrix.T @ duals[rows] + reduced[columns] * (owner[columns] == region)
            known = None if start is None else start[columns]
            proven[region] = max(proven[region], highs.root_bound(part, cost, known, deadline))
    yield float(proven.sum())


def _links(program: Program, values: Floats, duals: Floats) -> csr_array:
    """How much it matters that two columns share a region: most in short, tight, dear rows."""
    matrix = abs(program.matrix)
    slack = program.matrix @ values - program.floor
    worth = duals / (duals.max() or 1) + 0.15
    worth /= np.diff(matrix.indptr) ** 1.5 * (1 + slack) ** 2
    return csr_array(matrix.T @ diags_array(worth) @ matrix)
