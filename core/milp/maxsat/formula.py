"""A program's rows as clauses, and counters of how many literals are true.

A **variable** is a number from 1 up. A **literal** is a variable, which says that it is true, or
its negative, which says that it is false. A **clause** lists literals of which one must hold.
"""

from itertools import combinations
from math import comb

import numpy as np
from pysat.card import CardEnc, EncType, ITotalizer

from ...basics.arrays import Flags, Floats, Ints
from ...compiled.ragged import Ragged
from ..program import EPSILON, Program

FEW_CLAUSES = 16
"""A row that needs several columns gets further variables if it would take more clauses."""

Clause = list[int]


class Formula:
    """Clauses and variables are only ever added.

    A column with the upper bound u is the sum of u variables, which turn true in their order.
    """

    def __init__(self, upper: Floats) -> None:
        self._units = Ragged.sized(upper.astype(int), np.arange(1, int(upper.sum()) + 1))
        """For each column: its variables."""
        self.column: Ints = self._units.owner
        """For each of those variables, from the first."""
        self.home: list[int] = [0, *self.column.tolist()]
        """For each variable: a column that it lies beside."""
        later = np.flatnonzero(self.column[1:] == self.column[:-1]) + 2
        self.clauses: list[Clause] = [[-variable, variable - 1] for variable in later.tolist()]
        self._packed = Ragged.empty(0)
        self._covering_rows: set[int] = set()
        """A hash of each clause that is a row of the program and has no negative literal."""

    def truth_of(self, values: Floats | None) -> Flags:
        """Values of the columns as flags by variable."""
        rank = self._units.items - self._units.start[self.column]
        return np.append(False, rank <= (0 if values is None else values[self.column]))

    def values_of(self, truth: Flags) -> Floats:
        return self._units.sums(truth).astype(float)

    @property
    def packed(self) -> Ragged:
        """The clauses as arrays."""
        if self._packed.length < len(self.clauses):
            newer = Ragged.of(self.clauses[self._packed.length :])
            self._packed = Ragged.joined([self._packed, newer])
        return self._packed

    def add_rows(self, program: Program) -> None:
        """A term with the coefficient c counts as c times the same literal."""
        matrix = program.matrix
        entries = Ragged(matrix.indptr, np.arange(matrix.nnz, dtype=np.int32))
        entries = entries.repeated(np.abs(matrix.data).astype(np.int32))
        columns = entries.mapped(matrix.indices)
        signs = np.repeat(np.sign(matrix.data[entries.items]), self._units.sizes[columns.items])
        variables = columns.expanded(self._units)
        # -x is (not x) - 1, so each negative literal raises the number of those that must hold.
        needs = np.ceil(program.floor + variables.where(signs < 0).sizes - EPSILON).astype(int)
        every, start = (variables.items * signs).astype(int).tolist(), variables.start.tolist()
        for row, need in enumerate(needs.tolist()):
            self._add_at_least(every[start[row] : start[row + 1]], need)

    def _add_at_least(self, literals: list[int], need: int) -> None:
        size = len(literals)
        if need > size:
            self.clauses.append([])
        elif need == 1:
            self.clauses.append(literals)
            if min(literals) > 0:
                self._covering_rows.add(hash(frozenset(literals)))
        elif need > 1 and (need == size or comb(size, need - 1) <= FEW_CLAUSES):
            self.clauses += map(list, combinations(literals, size - need + 1))
        elif need > 1:
            encoded = CardEnc.atleast(literals, need, self._top, encoding=EncType.seqcounter)
            self._adopt(encoded.clauses, encoded.nv, literals[0])

    def is_covering_row(self, literals: list[int]) -> bool:
        """Whether a row asks for one of just these. Two sets with one hash give a false yes."""
        return hash(frozenset(literals)) in self._covering_rows

    @property
    def _top(self) -> int:
        return len(self.home) - 1

    def _adopt(self, clauses: list[Clause], top: int, beside: int) -> None:
        """Take on clauses that use new variables up to `top`."""
        self.home += [self.home[abs(beside)]] * (top - self._top)
        self.clauses += clauses

    def counter(self, literals: list[int]) -> ITotalizer:
        """A totalizer, for `more_than` to ask."""
        counter = ITotalizer(literals, 1, self._top)
        self._adopt(counter.cnf.clauses, counter.top_id, literals[0])
        return counter

    def more_than(self, counter: ITotalizer, count: int) -> int:
        """A literal that holds if more than so many of a counter's literals do."""
        if count >= len(counter.rhs):
            known = len(counter.cnf.clauses)
            counter.increase(count, self._top)
            self._adopt(counter.cnf.clauses[known:], counter.top_id, counter.lits[0])
        return int(counter.rhs[count])
