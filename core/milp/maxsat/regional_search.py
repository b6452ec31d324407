"""Minimises by cores, in small regions first and then in ever larger ones.

A core of some clauses is a core of them all. So each **region** of the variables is solved with
just the clauses inside it, and what it has proven stays true when regions join or rows are added.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from ...basics.arrays import Flags, Floats, Ints, Wholes
from ...compiled.ragged import Ragged
from ...compiled.timing import Deadline
from ..program import Program
from .core_guided import CoreGuided, Counted
from .formula import Formula
from .oracle import NoAnswerError, Oracle
from .regions import joined, merged

FEW_PRICES = 8
"""With more different prices, each core raises the bound by too little to be worth seeking."""
FIRST_SIZE, GROWTH = 100, 4
"""The most columns in a region at first, and the factor by which that grows."""
ONE_REGION = 400
"""A program with no more columns is solved sooner than it is parted."""
LONG_ROW = 40
"""A row of more columns has too many pairs to link them all."""
ROUNDS = 4
"""How often the caller may add rows before the regions grow."""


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
    """Solves a program whose columns and coefficients are all small whole numbers."""

    def __init__(self, program: Program, start: Floats | None, patience: float = math.inf) -> None:
        """It gives up once the SAT solver spends `patience` conflicts on one question."""
        self._width, self._patience = len(program.objective), patience
        self._formula, self._rows = Formula(program.upper), csr_array((0, self._width))
        self._truth: Flags = self._formula.truth_of(start)
        self.add_rows(program)
        self._set_objective(program.objective, program.offset)

    def add_rows(self, program: Program) -> None:
        """Add the rows of a program that has the same columns."""
        self._formula.add_rows(program)
        self._rows = vstack([self._rows, abs(program.matrix).minimum(1)], format="csr")

    def then_minimise(self, objective: Wholes, offset: int) -> None:
        """Go on with another objective, among the solutions that meet the present bound."""
        self._formula.clauses += [[-one] for region in self._regions for one in region.prices]
        self._set_objective(objective, offset)

    def _set_objective(self, objective: Wholes, offset: int) -> None:
        self._counted: Counted = {}
        self._size, self._region_of = self._width, np.zeros(self._width, int)
        """The region of each column."""
        if self._width > ONE_REGION:
            self._size = FIRST_SIZE
            self._region_of = joined(self._links(), np.ones(self._width, int), self._size)
        self._regions = [_Region() for _ in range(self._region_of.max(initial=-1) + 1)]
        costs, numbers = (
            own[self._formula.column].tolist() for own in (objective, self._region_of)
        )
        self.bound: float = offset + sum(cost for cost in costs if cost < 0)
        """On the objective. Infinite if there is no solution."""
        for variable, (cost, number) in enumerate(zip(costs, numbers, strict=True), 1):
            if cost:
                self._regions[number].prices[variable if cost > 0 else -variable] = abs(cost)

    @property
    def values(self) -> Floats:
        """The regions' solutions side by side. They may break rows that cross between regions."""
        return self._formula.values_of(self._truth)

    @property
    def optimal(self) -> bool:
        """The values break no row, and meet the bound."""
        return all(region.solved for region in self._regions) and not self._broken().any()

    def rounds(self, deadline: Deadline, watch: Callable[[float], None]) -> Iterator[bool]:
        """Solve until the values are `optimal`, or time or patience ends. `watch` gets each bound.

        It pauses after each round, so that the caller may add rows that the values break, and says
        whether that round was the last with regions of its size.
        """
        count = 0
        while True:
            try:
                busy, count = self._solve(deadline, watch), count + 1
            except NoAnswerError:
                return
            watch(self.bound)
            if self.bound == math.inf:
                return
            last = self._size >= self._width or count == ROUNDS or not busy or self.optimal
            yield last
            if self.optimal or not deadline.left:
                return
            if last:
                self._widen()
                count = 0

    def _widen(self) -> None:
        """Join the regions that share the most rows."""
        self._size = min(GROWTH * self._size, self._width)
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
        """How much it matters that two columns share a region: most if they share short rows.

        A long row links only its first column to the others.
        """
        rows = self._rows
        sizes = np.diff(rows.indptr)
        heads = rows.copy()
        heads.data[np.repeat(sizes > LONG_ROW, sizes)] = 0
        heads.data[rows.indptr[:-1][sizes > 0]] = 1
        heads.eliminate_zeros()
        links = heads.T @ diags_array(sizes.clip(1) ** -2.5) @ rows
        return csr_array(links + links.T)

    def _make_room(self) -> None:
        """For the values of the formula's newest variables."""
        self._truth = np.pad(self._truth, (0, len(self._formula.home) - len(self._truth)))

    def _broken(self) -> Flags:
        """The clauses that the values break."""
        clauses = self._formula.packed
        self._make_room()
        holds = self._truth[np.abs(clauses.items)] == (clauses.items > 0)
        return np.asarray(clauses.where(holds).sizes == 0)

    def _solve(self, deadline: Deadline, watch: Callable[[float], None]) -> bool:
        """Solve each region whose values need it, and say if any did."""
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
        for number in due:
            region, own = self._regions[number], inside.at(number)
            if region.oracle is None:
                region.oracle = Oracle(variables.at(number), clauses.take(own), self._truth)
            else:
                for k in np.setdiff1d(own, region.held).tolist():
                    region.oracle.add(formula.clauses[k])
            known, oracle = len(formula.clauses), region.oracle
            search = CoreGuided(formula, oracle, region.prices, self._counted, deadline)
            for gain in search.gains(self._patience):
                self.bound += gain
                watch(self.bound)
            if self.bound == math.inf:
                break
            region.held = np.append(own, np.arange(known, len(formula.clauses), dtype=np.int32))
            self._make_room()
            oracle.write_values(self._truth)
            region.solved = True
        return bool(due)
