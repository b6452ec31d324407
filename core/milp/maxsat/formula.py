"""A program's rows as clauses, and counters of how many literals are true.

A **variable** is a number from 1 up. A **literal** is a variable, which says that it is true, or
its negative, which says that it is false. A **clause** lists literals of which one must hold.
"""

from itertools import combinations
from math import comb

import numpy as np
from pysat.card import CardEnc, EncType, ITotalizer

from ...basics.arrays import Ints
from ...compiled.ragged import Ragged
from ..program import EPSILON, Program

FEW_CLAUSES = 16
"""A row that needs several columns gets further variables if it would take more clauses."""

Clause = list[int]


def has_clauses(program: Program) -> bool:
    """Whether all columns are binary, and all rows only count them."""
    binary = program.integer.all() and (program.upper == 1).all()
    return bool(binary and (np.abs(program.matrix.data) == 1).all())


class Formula:
    """Column k of the program is variable k + 1. Clauses and further variables are only added."""

    def __init__(self, columns: int) -> None:
        self.home: list[int] = [0, *range(columns)]
        """For each variable: a column that it lies beside."""
        self.clauses: list[Clause] = []
        self._packed = Ragged.empty(0)

    @property
    def packed(self) -> Ragged:
        """The clauses as arrays."""
        if self._packed.length < len(self.clauses):
            newer = Ragged.of(self.clauses[self._packed.length :])
            self._packed = Ragged.joined([self._packed, newer])
        return self._packed

    def add_rows(self, program: Program) -> None:
        """Add the rows of a program that `has_clauses`."""
        matrix = program.matrix
        literals: Ints = ((matrix.indices + 1) * matrix.data).astype(np.int32)
        # -x is (not x) - 1, so each negative term raises the number of literals that must hold.
        needs = np.ceil(program.floor - matrix.minimum(0).sum(axis=1) - EPSILON).astype(int)
        every, start = literals.tolist(), matrix.indptr.tolist()
        for row, need in enumerate(needs.tolist()):
            self._add_at_least(every[start[row] : start[row + 1]], need)

    def _add_at_least(self, literals: list[int], need: int) -> None:
        size = len(literals)
        if need > size:
            self.clauses.append([])
        elif need == 1:
            self.clauses.append(literals)
        elif need > 1 and (need == size or comb(size, need - 1) <= FEW_CLAUSES):
            self.clauses += map(list, combinations(literals, size - need + 1))
        elif need > 1:
            encoded = CardEnc.atleast(literals, need, self._top, encoding=EncType.seqcounter)
            self._adopt(encoded.clauses, encoded.nv, literals[0])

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
