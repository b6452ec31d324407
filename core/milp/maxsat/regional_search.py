"""Minimises by cores, in small regions first and then in ever larger ones.

A core of some clauses is a core of them all. So each **region** of the columns is solved with just
the clauses inside it, and what it has proven stays true when regions join or rows are added.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from ...basics.arrays import Flags, Floats, Ints
from ...compiled.ragged import Ragged
from ...compiled.timing import Deadline
from ..program import Program
from ..regions import joined, merged
from .core_guided import CoreGuided, Counted
from .formula import Formula
from .oracle import Oracle, OutOfTimeError

FIRST_SIZE, GROWTH = 100, 4
"""The most columns in a region at first, and the factor by which `widen` raises that."""


@dataclass(eq=False)
class _Region:
    prices: dict[int, int] = field(default_factory=dict)
    """By literal."""
    oracle: Oracle | None = None
    held: Ints = field(default_factory=lambda: np.zeros(0, np.int32))
    """The numbers of the clauses that the oracle has."""
    solved: bool = False
    """Its variables' values make none of its priced literals true."""


class RegionalSearch:
    """A program that `has_clauses`. Call `solve` and `widen` in turn, until it is `optimal`."""

    def __init__(self, program: Program, start: Floats | None) -> None:
        self._width = width = len(program.objective)
        self._formula, self._rows = Formula(width), csr_array((0, width))
        self._truth: Flags = np.append(False, np.zeros(width, bool) if start is None else start > 0)
        self.add_rows(program)
        costs = program.objective.tolist()
        self.bound: float = program.offset + sum(cost for cost in costs if cost < 0)
        """On the objective. Infinite if there is no solution."""
        self._counted: Counted = {}
        self._size = FIRST_SIZE
        self._region_of = joined(self._links(), np.ones(self._width, int), self._size)
        """For each column."""
        self._regions = [_Region() for _ in range(self._region_of.max(initial=-1) + 1)]
        for column, (cost, number) in enumerate(zip(costs, self._region_of.tolist(), strict=True)):
            if cost:
                self._regions[number].prices[column + 1 if cost > 0 else -column - 1] = abs(cost)

    def add_rows(self, program: Program) -> None:
        """Add the rows of a program that has the same columns."""
        self._formula.add_rows(program)
        self._rows = vstack([self._rows, abs(program.matrix)], format="csr")

    @property
    def values(self) -> Floats:
        """The regions' solutions side by side. They may break rows that cross between regions."""
        return self._truth[1 : self._width + 1].astype(float)

    @property
    def optimal(self) -> bool:
        """The values break no row, and meet the bound."""
        return all(region.solved for region in self._regions) and not self._broken().any()

    @property
    def whole(self) -> bool:
        """Regions may be as large as the program."""
        return self._size >= self._width

    def widen(self) -> None:
        """Join the regions that share the most rows."""
        self._size *= 1 if self.whole else GROWTH
        links = merged(self._links(), self._region_of)
        joins = joined(links, np.bincount(self._region_of), self._size)
        groups, regions = Ragged.grouped(joins, np.arange(len(joins)), 0), []
        for k in range(groups.length):
            parts = [self._regions[number] for number in groups.at(k).tolist()]
            prices = {one: price for part in parts for one, price in part.prices.items()}
            solved = all(part.solved for part in parts)
            regions.append(parts[0] if len(parts) == 1 else _Region(prices, solved=solved))
        self._regions, self._region_of = regions, joins[self._region_of]

    def _links(self) -> csr_array:
        """How much it matters that two columns share a region: most if they share short rows."""
        rows = self._rows
        return csr_array(rows.T @ diags_array(np.diff(rows.indptr).clip(1) ** -2.5) @ rows)

    def _make_room(self) -> None:
        """For the values of the formula's newest variables."""
        self._truth = np.pad(self._truth, (0, len(self._formula.home) - len(self._truth)))

    def _broken(self) -> Flags:
        """The clauses that the values break."""
        clauses = self._formula.packed
        self._make_room()
        holds = self._truth[np.abs(clauses.items)] == (clauses.items > 0)
        return np.asarray(clauses.where(holds).sizes == 0)

    def solve(self, deadline: Deadline, watch: Callable[[float], None]) -> bool:
        """Solve each region whose values need it, and say if any did. `watch` gets each bound."""
        formula, count = self._formula, len(self._regions)
        broken, clauses = self._broken(), formula.packed
        if (clauses.sizes == 0).any():
            self.bound = math.inf
            return False
        owner = self._region_of[formula.home[1:]]
        variables = Ragged.grouped(owner, np.arange(1, len(owner) + 1), count)
        owners = owner[np.abs(clauses.items) - 1]
        low, high = (end.reduceat(owners, clauses.start[:-1]) for end in (np.minimum, np.maximum))
        inside = Ragged.grouped(low[low == high], np.flatnonzero(low == high), count)
        for number in np.flatnonzero(inside.sums(broken)).tolist():
            self._regions[number].solved = False
        due = [number for number, region in enumerate(self._regions) if not region.solved]
        with suppress(OutOfTimeError):
            for number in due:
                region, own = self._regions[number], inside.at(number)
                if region.oracle is None:
                    region.oracle = Oracle(variables.at(number), clauses.take(own), self._truth)
                else:
                    for k in np.setdiff1d(own, region.held).tolist():
                        region.oracle.add(formula.clauses[k])
                known, oracle = len(formula.clauses), region.oracle
                for gain in CoreGuided(
                    formula, oracle, region.prices, self._counted, deadline
                ).gains():
                    self.bound += gain
                    watch(self.bound)
                if self.bound == math.inf:
                    break
                region.held = np.append(own, np.arange(known, len(formula.clauses), dtype=np.int32))
                self._make_room()
                oracle.write_values(self._truth)
                region.solved = True
        return bool(due)
