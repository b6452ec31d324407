"""Raises a bound by unsatisfiable cores.

The objective is kept as a bound, plus a price for each of some literals. The SAT solver is asked
for a solution in which none of them holds. If there is none, it names a **core**: some of them, of
which one must hold. The least of their prices then moves into the bound, and new literals charge
it again for each further one that holds. This is the OLL algorithm of Morgado, Dodaro and
Marques-Silva, "Core-Guided MaxSAT with Soft Cardinality Constraints".
"""

import math
from collections.abc import Iterator

from pysat.card import ITotalizer

from ...compiled.timing import Deadline
from .formula import Formula
from .oracle import NoAnswerError, Oracle

SHRINKING, RAISING = 500, 5000
"""Conflicts to spend on dropping a literal from a core, and on a further core in the same place."""

Counted = dict[int, tuple[ITotalizer, int]]
"""For each literal that says "more than k of a counter's literals hold": the counter, and k."""


class CoreGuided:
    """The search in one part of a formula. It changes `prices`, and adds to all the others."""

    def __init__(
        self,
        formula: Formula,
        oracle: Oracle,
        prices: dict[int, int],
        counted: Counted,
        deadline: Deadline,
    ) -> None:
        self._formula, self._oracle, self._deadline = formula, oracle, deadline
        self._prices, self._counted = prices, counted
        self._told = len(formula.clauses)
        """The oracle lacks the clauses from this one on."""

    def gains(self, patience: float) -> Iterator[float]:
        """By how much each core raises the bound. At the end, the oracle has a solution at it.

        The dearest literals come first, as their cores raise the bound most. One question may take
        `patience` conflicts.
        """
        prices = self._prices
        least = max(prices.values(), default=0)
        while True:
            dearest = [one for one, price in prices.items() if price >= least]
            if (avoidable := self._can_avoid(dearest, patience)) is None:
                raise NoAnswerError
            if not avoidable:
                if not (core := self._shrunk(self._oracle.core())):
                    yield math.inf
                    return
                yield from self._charge(core)
            elif cheaper := [price for price in prices.values() if price < least]:
                least = max(cheaper) // 2 + 1
            else:
                return

    def _can_avoid(self, literals: list[int], conflicts: float) -> bool | None:
        for clause in self._formula.clauses[self._told :]:
            self._oracle.add(clause)
        self._told = len(self._formula.clauses)
        return self._oracle.can_avoid(literals, self._deadline, conflicts)

    def _shrunk(self, core: list[int]) -> list[int]:
        """Without the literals that it does not need, the cheapest tried first."""
        core, needed = sorted(core, key=self._prices.__getitem__), 0
        # Most cores are plain rows, which the reductions have left with nothing to spare.
        if self._formula.is_covering_row(core):
            return core
        while needed < len(core) > 1:
            answer = self._can_avoid(core[:needed] + core[needed + 1 :], SHRINKING)
            if answer is None:
                break
            if answer:
                needed += 1
            else:
                smaller = set(self._oracle.core())
                core = [one for one in core if one in smaller]
        return core

    def _charge(self, core: list[int]) -> Iterator[int]:
        """Pay for a core. Then pay again for as long as one more of its literals must hold."""
        yield (price := self._pay(core))
        if len(core) > 1:
            counter, count = self._formula.counter(core), 1
            while (more := self._price_excess(counter, count, price)) is not None:
                if self._can_avoid([more], RAISING) is not False:
                    return
                del self._prices[more]
                self._formula.clauses.append([more])
                count += 1
                yield price

    def _pay(self, core: list[int]) -> int:
        """Take the least price off each literal of a core, and return it."""
        prices = self._prices
        price = min(prices[one] for one in core)
        self._formula.clauses.append(core)
        for one in core:
            prices[one] -= price
            if not prices[one]:
                del prices[one]
            if one in self._counted:
                counter, count = self._counted[one]
                self._price_excess(counter, count + 1, price)
        return price

    def _price_excess(self, counter: ITotalizer, count: int, price: int) -> int | None:
        """Charge for more than `count` of a counter's literals. Returns the literal, if any can."""
        if count >= len(counter.lits):
            return None
        more = self._formula.more_than(counter, count)
        self._prices[more], self._counted[more] = (
            self._prices.get(more, 0) + price,
            (counter, count),
        )
        return more
