"""Columns that say which equation infers which bus, and rows that keep inference out of circles.

An equation can be used only once all its other buses are known. So equations cannot wait for each
other in a **cycle**, where each infers a bus that the next one needs.
"""

from collections import deque
from itertools import combinations

import numpy as np

from ..basics.arrays import Flags, Floats, Ints
from ..compiled.ragged import Ragged
from ..milp.builder import ProgramBuilder, Sums
from ..model.problem import Problem
from .constraints import EquationTerms

TRIPLES = 20
"""For each equation, on average: the most sets of three that are searched for cycles in advance."""

Cycle = tuple[int, ...]
"""The numbers of its equations, in rising order."""


class Inferences:
    """A binary column for each equation and each bus that it could infer.

    The scope must be the whole grid.
    """

    def __init__(self, model: ProgramBuilder, problem: Problem) -> None:
        terms, rule = EquationTerms.of(problem), problem.rules.zib_rule
        self.members = Ragged.grouped(terms.equation, terms.bus, terms.equations)
        self._size, self._ordered = problem.grid.size, rule != "simultaneous"
        # The KCL equations come first, in the order of their buses. The flow meters follow.
        centre = np.full(terms.equations, -1)
        centre[: problem.equation.sum()] = np.flatnonzero(problem.equation)
        own = centre[terms.equation] == terms.bus
        usable = ~own if rule == "forcing" else np.ones(len(own), bool)
        self.equation: Ints = terms.equation[usable]
        self.bus: Ints = terms.bus[usable]
        self.columns: Ints = model.binaries(len(self.bus))
        self._waits: Flags = ~own[usable] | (rule == "sequential")
        """For each column: all other buses of its equation are known first. That is not so in a
        group of ZIBs, which are solved together, each by its own equation."""
        self.of_bus = Ragged.grouped(self.bus, self.columns, self._size)
        add_one_bus_per_equation(
            model, Ragged.grouped(self.equation, self.columns, terms.equations)
        )

    def add_idle_flags(self, model: ProgramBuilder) -> Ints:
        """A new column for each equation, which is 1 if it infers no bus.

        for every equation e:   idle[e] + sum over b of infers[e, b] >= 1
        """
        idle = model.binaries(self.members.length)
        used = Sums.each(self.columns).summed_by(self.equation, len(idle))
        model.add(Sums.each(idle) + used >= 1)
        return idle

    def inferred(self, values: Floats) -> Flags:
        """The buses that a solution leaves to an equation."""
        return np.bincount(self.bus, values[self.columns], self._size) > 0.5

    def short_cycles(self) -> list[Cycle]:
        """The sets of two or three equations that share enough buses to form a cycle."""
        if not self._ordered:
            return []
        members = [set(self.members.at(e).tolist()) for e in range(self.members.length)]
        matrix = self.members.matrix(self._size)
        links = Ragged.of_matrix((matrix @ matrix.T).tocsr())
        later = [{f for f in links.at(e).tolist() if f > e} for e in range(links.length)]
        cycles: list[Cycle] = []
        tries = TRIPLES * len(members)
        for e in sorted(range(len(members)), key=lambda e: len(later[e])):
            shared = {f: members[e] & members[f] for f in sorted(later[e])}
            cycles += [(e, f) for f in shared if len(shared[f]) > 1]
            tries -= len(shared) * (len(shared) - 1) // 2
            for f, g in combinations(shared, 2) if tries >= 0 else ():
                if g in later[f] and len(shared[f] | shared[g] | members[f] & members[g]) > 2:
                    cycles.append((e, f, g))
        return cycles

    def cycles_in(self, values: Floats) -> list[Cycle]:
        """Short cycles of a solution: one through each equation that lies on any."""
        if not self._ordered:
            return []
        used = (values[self.columns] > 0.5) & self._waits
        source = dict(zip(self.bus[used].tolist(), self.equation[used].tolist(), strict=True))
        waits_for = {
            e: [source[b] for b in self.members.at(e).tolist() if source.get(b, e) != e]
            for e in source.values()
        }
        cycles: list[Cycle] = []
        met: set[int] = set()
        for equation in _left_waiting(waits_for):
            if equation not in met and (cycle := _shortest_cycle(waits_for, equation)):
                cycles.append(cycle)
                met.update(cycle)
        return cycles

    def buses_of(self, cycles: list[Cycle]) -> Ints:
        return Ragged.of(cycles).expanded(self.members).items

    def forbid(self, model: ProgramBuilder, cycles: list[Cycle]) -> None:
        """Of any set of equations, the last to be used infers a bus that is in none of the others.

        for every set T:   sum of infers[e, b], e in T, b in another equation of T <= |T| - 1
        """
        sets, waiting = Ragged.of(cycles), np.flatnonzero(self._waits)
        buses = sets.expanded(self.members)
        keys, times = np.unique(
            buses.owner * np.int64(self._size) + buses.items, return_counts=True
        )
        terms = sets.expanded(Ragged.grouped(self.equation[waiting], waiting, self.members.length))
        shared = np.isin(
            terms.owner * np.int64(self._size) + self.bus[terms.items], keys[times > 1]
        )
        model.add(Sums.of(terms.where(shared).mapped(self.columns)) <= sets.sizes - 1)


def add_one_bus_per_equation(model: ProgramBuilder, infers: Ragged) -> None:
    """An equation gives one unknown.

    for every equation e:   sum over b of infers[e, b] <= 1
    """
    model.add(Sums.of(infers) <= 1)


def _left_waiting(waits_for: dict[int, list[int]]) -> list[int]:
    """The equations that are never used, because they are on a cycle or wait for one."""
    missing = {e: len(others) for e, others in waits_for.items()}
    followers: dict[int, list[int]] = {e: [] for e in waits_for}
    for e, others in waits_for.items():
        for other in others:
            followers[other].append(e)
    ready = [e for e in missing if not missing[e]]
    while ready:
        for e in followers[ready.pop()]:
            missing[e] -= 1
            if not missing[e]:
                ready.append(e)
    return [e for e in missing if missing[e]]


def _shortest_cycle(waits_for: dict[int, list[int]], root: int) -> Cycle:
    """Through the root. Empty if there is none."""
    parent, queue = {root: root}, deque([root])
    while queue:
        equation = queue.popleft()
        for other in waits_for[equation]:
            if other == root:
                path = [equation]
                while path[-1] != root:
                    path.append(parent[path[-1]])
                return tuple(sorted(path))
            if other not in parent:
                parent[other] = equation
                queue.append(other)
    return ()
