"""The one place that calls the SAT solver.

It is MapleSAT. Of the others in PySAT, Glucose overruns a budget of conflicts, and so a time limit;
CaDiCaL lets no other thread run; and MiniSat stalls on the largest grids.
"""

from collections.abc import Iterator
from operator import neg

import numpy as np
from pysat.solvers import Maplesat

from ...basics.arrays import Flags, Ints
from ...compiled.ragged import Ragged
from ...compiled.timing import Deadline
from .formula import Clause

CONFLICTS = 1000
"""Dead ends that the solver may meet between two looks at the clock."""


class NoAnswerError(Exception):
    """The time, or the effort that was allowed, has run out."""


class _Numbering(dict[int, int]):
    """The solver's literal for each of the formula's. Its variables are numbered without gaps."""

    def __init__(self, variables: Ints) -> None:
        own = np.arange(1, len(variables) + 1)
        signed = np.append(variables, -variables).tolist(), np.append(own, -own).tolist()
        super().__init__(zip(*signed, strict=True))
        self.outer: list[int] = [0, *variables.tolist()]
        """The way back: the formula's variable for each of the solver's."""

    def __missing__(self, literal: int) -> int:
        self[abs(literal)], self[-abs(literal)] = len(self.outer), -len(self.outer)
        self.outer.append(abs(literal))
        return self[literal]

    def of(self, literals: list[int]) -> Iterator[int]:
        return map(self.__getitem__, literals)


class Oracle:
    """Says whether some clauses can all hold."""

    def __init__(self, variables: Ints, clauses: Ragged, truth: Flags) -> None:
        """`variables` is sorted. The search begins at the values in `truth`."""
        self._inner, self._solver = _Numbering(variables), Maplesat()
        own = np.arange(1, len(variables) + 1)
        literals = (np.searchsorted(variables, np.abs(clauses.items)) + 1) * np.sign(clauses.items)
        every, start = literals.tolist(), clauses.start.tolist()
        for k in range(clauses.length):
            self._solver.add_clause(every[start[k] : start[k + 1]])
        self._solver.set_phases(np.where(truth[variables], own, -own).tolist())

    def add(self, clause: Clause) -> None:
        self._solver.add_clause(list(self._inner.of(clause)))

    def can_avoid(self, literals: list[int], deadline: Deadline, conflicts: float) -> bool | None:
        """Whether the clauses can hold with all these literals false.

        None if that is still open after so many conflicts.
        """
        assumed = list(map(neg, self._inner.of(literals)))
        while conflicts > 0:
            if not deadline.left:
                raise NoAnswerError
            self._solver.conf_budget(int(min(conflicts, CONFLICTS)))
            # Only a call that expects an interrupt lets other threads run meanwhile.
            if (answer := self._solver.solve_limited(assumed, expect_interrupt=True)) is not None:
                return bool(answer)
            conflicts -= CONFLICTS
        return None

    def core(self) -> list[int]:
        """After a no: some of those literals, of which at least one must hold."""
        outer = self._inner.outer
        return [-outer[k] if k > 0 else outer[-k] for k in self._solver.get_core() or ()]

    def write_values(self, truth: Flags) -> None:
        """After a yes: set the variables to the values that were found."""
        model, variables = np.array(self._solver.get_model(), int), self._inner.outer[1:]
        truth[variables] = np.pad(model > 0, (0, len(variables) - len(model)))
