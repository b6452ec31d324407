"""The proof: solve the relaxation, learn the forts that its answer misses, and solve again."""

import math
import time
from typing import NamedTuple

import numpy as np

from ...problem import Problem
from ...result import TOLERANCE
from .blocks import BlockSolver, at_no_more_cost
from .columns import MANY_CHOICES, Columns, Device, Offer, choices, wiring_of
from .forts import Forts
from .highs import Answer, Clock
from .model import Model, build
from .repair import Repair

LOOSE_GAP = 0.01
"""While rounds still find forts, their programs are solved only this far."""


class Incumbent(NamedTuple):
    """A valid placement."""

    devices: list[Device]
    cost: float
    sori: int


class Search:
    """One thread runs the stages. Another may read `best`, `bound` and `sori_bound` meanwhile."""

    def __init__(self, problem: Problem, offer: Offer, clock: Clock) -> None:
        self.problem, self.offer, self.clock = problem, offer, clock
        self.best: Incumbent | None = None
        self.bound = 0.0
        """On the cost. Infinite once it is proven that no placement is valid."""
        self.sori_bound = math.inf
        """On the SORI of the cheapest placements."""
        self._forts = Forts(problem)
        self._repair = Repair(problem, offer, self._forts)
        self._blocks = BlockSolver(clock)
        self._listed: frozenset[int] = frozenset()
        self._columns = Columns(problem, offer, self._listed)
        self._latest: Incumbent | None = None
        self._suspects: set[int] = set()

    @property
    def cost_proven(self) -> bool:
        return self.best is not None and self.best.cost <= self.bound + TOLERANCE

    @property
    def sori_proven(self) -> bool:
        return self.best is not None and self.best.sori >= self.sori_bound - TOLERANCE

    def lower_cost(self) -> None:
        """Find a valid placement whatever the clock says, then the cheapest."""
        began = time.perf_counter()
        self._consider(self._repair.required())
        # The answer of a round that is cut short needs about as long again to be made valid.
        self.clock.deadline -= min(time.perf_counter() - began, self.clock.left / 10)
        if self.clock.left:
            self._forts.survey()
            self._rounds(sori=False)

    def raise_sori(self) -> None:
        """Find the highest SORI at the cost that has been proven lowest."""
        # Where PMUs are free, SORI wants every one that differs, which a pool does not count.
        growing = (self.problem.cost == 0) & (self.offer.fewest < self.offer.most)
        free = {bus for bus in self._columns.pools if growing[bus]}
        if not free or self._list(free) == free:
            self._rounds(sori=True)

    def _rounds(self, sori: bool) -> None:
        gap = LOOSE_GAP if self._forts.inferable.any() else 0
        while self.clock.left and self.bound < math.inf and not self._proven(sori):
            known = len(self._forts)
            self._round(sori, gap)
            if self._proven(sori) or not self.clock.left:
                return
            if len(self._forts) > known:
                if self._latest is not None:
                    self._forts.probe(wiring_of(self._latest.devices))
            elif gap:
                gap = 0
            elif not self._list(self._suspects):
                return

    def _proven(self, sori: bool) -> bool:
        return self.sori_proven if sori else self.cost_proven

    def _round(self, sori: bool, gap: float) -> None:
        known = self.best if sori else self._latest
        model = build(self._columns, self._forts, known.devices if known else None, sori)
        program = model.program
        if sori and model.start is not None:
            program = at_no_more_cost(program, model.start, -model.sori, -model.sori_offset)
        answer = self._blocks.solve(
            program, model.start, gap, lambda found: self._take(model, found, sori)
        )
        self._take(model, answer, sori)

    def _take(self, model: Model, answer: Answer, sori: bool) -> None:
        if answer.bound < math.inf or self.best is None:
            if sori:
                self.sori_bound = min(self.sori_bound, -answer.bound)
            else:
                self.bound = max(self.bound, round(answer.bound, 9))
        if answer.values is not None and not self.clock.cancelled.is_set():
            devices, misfits = self._columns.decode(model.expand(answer.values))
            self._suspects = misfits | self._consider(devices)

    def _consider(self, devices: list[Device]) -> set[int]:
        """Learn from a placement and keep it, repaired. Returns the pools beside its faults."""
        grid, wiring = self.problem.grid, wiring_of(devices)
        unmet = self._forts.unmet(wiring)
        if (valid := self._repair.complete(devices, unmet)) is not None:
            mended = wiring_of(valid)
            cost = self.problem.cost_of(mended.hosted(grid))
            self._latest = found = Incumbent(valid, cost, int(mended.seen(grid).clip(1).sum()))
            if self.best is None or (cost, -found.sori) < (self.best.cost, -self.best.sori):
                self.best = found
        beside = grid.near[np.isin(grid.far, unmet.buses)]
        return set(beside[wiring.hosted(grid)[beside] > 1].tolist()) & set(self._columns.pools)

    def _list(self, buses: set[int]) -> set[int]:
        """List those of the pooled buses that are not too large for it, and return them."""
        small = {bus for bus in buses if choices(self.problem, bus) <= MANY_CHOICES}
        if small:
            self._listed |= small
            self._columns = Columns(self.problem, self.offer, self._listed)
        return small
