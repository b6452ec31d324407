"""The proof: solve the relaxation, learn the forts that its answer misses, and solve again."""

import math
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ...compiled.timing import Deadline, now
from ...covering.candidates import SiteLimits
from ...covering.forts import Forts
from ...covering.repair import complete, required
from ...formulation.variables import MANY_CHOICES, PmuVariables
from ...milp.decomposition import HARD, Blocks, among_cheapest
from ...milp.highs import Solution
from ...model.requirements import Requirements
from ...model.wiring import Wiring
from .annealing.schedule import anneal, suits
from .recombination import recombine, sori_if_valid
from .relaxation import Relaxation, build

PATIENCE = 6
"""Rounds of local search in a row that may find no cheaper placement, before branching."""
EXPLORING = 0.75
"""The share of a time limit that local search may take. The rest is for the bound."""
ANNEALING = 2 / 3
"""The share of that which annealing may take."""
ANNEALED = 500
"""A block with this many PMUs has too many forts to learn them by trying covers."""
GRACE = 0.05
"""The share of a time limit by which the last repair may pass it."""
HARDEST = 1.6
"""How many times as long as the first a later repair may take."""


class Incumbent(NamedTuple):
    """A valid placement."""

    wiring: Wiring
    cost: int
    """In units of `Problem.money`, like the bound."""
    sori: int


class RowGeneration:
    """One thread runs the stages. Another may read `best`, `bound` and `sori_bound` meanwhile."""

    def __init__(self, limits: SiteLimits, deadline: Deadline) -> None:
        self.problem, self.limits, self.deadline = limits.problem, limits, deadline
        self.best: Incumbent | None = None
        self.bound: float = 0
        """On the cost. Infinite once it is proven that no placement is valid."""
        self.sori_bound = math.inf
        """On the SORI of the cheapest placements."""
        self.forts = Forts(self.problem)
        self.forts.expect_hosts(limits.hosts)
        self._blocks: Blocks | None = None
        self._built: tuple[object, Relaxation] | None = None
        """The last relaxation, after what it was built from."""
        self._listed: frozenset[int] = frozenset()
        self._latest: Incumbent | None = None
        self._random = np.random.default_rng(0)
        self._suspects: set[int] = set()
        self._annealed = False
        self._stride = 0.0
        """The seconds that the first repair took. No later step that cannot be cut short, such as
        the survey or building a model, takes much longer."""
        self._end = math.inf
        """When the last repair must be over. The deadline is sooner, to leave time for it."""

    @cached_property
    def _variables(self) -> PmuVariables:
        return PmuVariables(self.limits)

    @property
    def shown(self) -> Incumbent | None:
        """The best placement for a reader in another thread."""
        return self.best

    @property
    def cost_proven(self) -> bool:
        return self.best is not None and self.best.cost <= self.bound

    @property
    def sori_proven(self) -> bool:
        return self.best is not None and self.best.sori >= self.sori_bound

    @property
    def out_of_time(self) -> bool:
        """Too little is left to begin another step."""
        return self.deadline.at - now() <= self._stride or not self._can_repair

    @property
    def _can_repair(self) -> bool:
        return self.best is None or now() + HARDEST * self._stride < self._end

    def lower_cost(self) -> None:
        """Find a valid placement whatever the deadline, then the cheapest."""
        self._begin()
        while self._unsettled(sori=False):
            for improve in (partial(self._explore, self.deadline), self._polish):
                deadline, self.deadline = self.deadline, self.deadline.share(EXPLORING)
                improve()
                self.deadline = deadline
            if self._unsettled(sori=False) and not self._prove(sori=False):
                return

    def raise_sori(self) -> None:
        """Find the highest SORI at the cost that has been proven lowest."""
        if self.best is not None and self._buys_one_pmu(self.best):
            self.sori_bound = self.best.sori  # One PMU gives every bus a BOI of 1, wherever it is.
        else:
            self.forts.survey()
            self._raise_sori()

    def _raise_sori(self) -> None:
        # A pool takes each of its channels to add to SORI, and does not count PMUs that differ
        # in nothing else, which SORI wants where they are free.
        limits, slots = self.limits, self.problem.slots
        growing = (slots.price == 0) & (limits.fewest < limits.most)
        uneven = self.problem.grid.sightlines.from_bus.sums(~self._variables.counted)[slots.bus] > 0
        pooled = self._variables.pools.by_slot
        free = {slot for slot in pooled if growing[slot]}
        if self._list(free | {slot for slot in pooled if uneven[slot]}) >= free:
            while self._unsettled(sori=True) and self._prove(sori=True):
                pass

    def _begin(self) -> None:
        """Find the first valid placement, set the clock by it, and learn the small forts."""
        self._end = self.deadline.at + GRACE * self.deadline.left
        self.forts.deadline = Deadline(self._end, self.deadline.cancelled)
        began, held = now(), required(self.limits)
        prices = self.problem.slots.price[self.limits.most > 0]
        if self._consider(held).length and not len(held.host) and len(prices):
            self._take_bound(int(prices.min()), sori=False)  # Some PMU must be bought.
        self._stride = now() - began
        # The answer of a round that is cut short must still be made valid.
        self.deadline.at -= min(self._stride, self.deadline.left / 10)
        # Where each bus is a fort by itself, having no PMU has shown them all.
        more = len(held.host) or self.problem.inferable.any() or self.problem.outages.possible
        if more and self.deadline.left > self._stride and not self.cost_proven:
            self.forts.survey()

    def _buys_one_pmu(self, best: Incumbent) -> bool:
        """Whether every placement that is no dearer has a single PMU, which observes all buses."""
        problem, prices = self.problem, self.problem.slots.price[self.limits.most > 0]
        alone = len(best.wiring.host) == 1 and problem.scope.all() and not problem.existing.any()
        return bool(alone and len(prices) and best.cost < 2 * prices.min())

    def _unsettled(self, sori: bool) -> bool:
        proven = self.sori_proven if sori else self.cost_proven
        # The first model is small, and without it there is no bound at all.
        return (
            self.deadline.left > self._stride * (1 if self._blocks else 1 / 3)
            and self.bound < math.inf
            and not proven
        )

    def _explore(self, whole: Deadline) -> None:
        """Rounds of local search: a cheap way to good placements and the forts that matter.

        `whole` is the deadline of the proof, where the present one is for these rounds alone.
        """
        idle = 0
        while self.best is not None and idle < PATIENCE and self._unsettled(sori=False):
            known, cost = len(self.forts), self.best.cost
            model, blocks = self._relaxation(sori=False, assign=False)
            if self.out_of_time or self._hand_over(model, blocks, whole):
                return
            if blocks.largest >= ANNEALED and not self._annealed and suits(self._variables):
                self._anneal(self.best.wiring)
                return
            blocks.swap(1 + idle, self._random)
            self._take(model, blocks.answer, sori=False)
            hard = blocks.largest >= HARD and idle < PATIENCE // 2
            worth_more = len(self.forts) > known or hard
            if not worth_more or self._variables.pools.by_slot:
                return
            idle = 0 if self.best.cost < cost else idle + 1
            self._probe(sori=False)

    def _hand_over(self, model: Relaxation, blocks: Blocks, deadline: Deadline) -> bool:
        """A subclass may go on in another way from here, until this deadline. Says if it has."""
        return False

    def _anneal(self, start: Wiring) -> None:
        deadline, self._annealed = self.deadline.share(ANNEALING), True
        for wiring in anneal(self._variables, self.forts, start, self._random, deadline):
            self._consider(wiring)
            if self.cost_proven:
                break
        self._latest, self._built = self.best, None

    def _polish(self) -> None:
        """Local search cannot move pooled PMUs or open substations, so let HiGHS do that."""
        helps = self._variables.builder.has_rows
        while helps and self.best is not None and self._unsettled(sori=False):
            cost = self.best.cost
            model, blocks = self._relaxation(sori=False, assign=True)
            if helps := blocks.polish(self._random):
                self._take(model, blocks.answer, sori=False)
                helps = self.best.cost < cost

    def _prove(self, sori: bool) -> bool:
        """Solve the relaxation to its optimum. Says whether that has made it any tighter."""
        known = len(self.forts)
        model, blocks = self._relaxation(sori, assign=True)
        floor = -self.sori_bound if sori else self.bound
        blocks.branch(floor, lambda found: self._take(model, found, sori))
        self._take(model, blocks.answer, sori)
        if len(self.forts) == known:
            return self._unsettled(sori) and bool(self._list(self._suspects))
        self._probe(sori)
        return True

    def _relaxation(self, sori: bool, assign: bool) -> tuple[Relaxation, Blocks]:
        known = self.best if sori else self._latest
        wiring = known.wiring if known else None
        terms, choosing = (len(self.forts), sori), self.limits.partial.any()
        if self._blocks and self._built and self._built[0] == terms and not choosing:
            # Nothing has been learnt, and the blocks hold what was found since.
            self._blocks.deadline = self.deadline
            return self._built[1], self._blocks
        model = build(self._variables, self.forts, wiring, sori=sori, assign=assign)
        program, start = model.program, model.start
        if sori and start is not None:
            tight = not self.problem.wiring_matters
            program, start = among_cheapest(program, start, -model.sori, -model.sori_offset, tight)
        self._blocks = Blocks(program, start, self._blocks, self.deadline)
        self._built = terms, model
        self._take(model, Solution(None, self._blocks.bound), sori)
        return model, self._blocks

    def _probe(self, sori: bool) -> None:
        if self._latest is not None and self.problem.inferable.any() and self._unsettled(sori):
            self.forts.probe(self._latest.wiring)

    def _take_bound(self, bound: float, sori: bool) -> None:
        if bound == math.inf and self.best is not None:
            return
        if sori:
            self.sori_bound = min(self.sori_bound, -bound)
        else:
            self.bound = max(self.bound, bound)

    def _take(self, model: Relaxation, answer: Solution, sori: bool) -> None:
        self._take_bound(answer.bound, sori)
        if answer.values is not None and self._can_repair and not self.deadline.cancelled.is_set():
            wiring, misfits = self._variables.decode(model.expand(answer.values))
            self._suspects = misfits | self._pools_at_fault(wiring, self._consider(wiring, sori))

    def _consider(self, wiring: Wiring, sori: bool = False) -> Requirements:
        """Learn from a placement and keep it, repaired. Returns requirements that it failed."""
        earlier, diagnosis = self.best, self.forts.diagnose(wiring)
        unmet, end = diagnosis.unmet, self.forts.deadline
        if (valid := complete(self.limits, self.forts, wiring, diagnosis, end)) is not None:
            self._keep(valid)
        # Repair adds PMUs, so in the SORI stage it seldom saves anything of an invalid answer.
        if sori and earlier and unmet.length and not self.problem.wiring_matters:
            self._keep(
                recombine(self._variables, self.forts, earlier.wiring, wiring, self.deadline)
            )
        return unmet

    def _pools_at_fault(self, wiring: Wiring, unmet: Requirements) -> set[int]:
        """The pooled slots that hold several PMUs beside a requirement that is unmet."""
        grid, slots = self.problem.grid, self.problem.slots
        if not (pooled := self._variables.pools.by_slot):
            return set()
        beside = np.zeros(grid.size, bool)
        beside[grid.sightlines.host[unmet.sightlines.items]] = True
        crowded = beside & (wiring.hosted(grid) > 1)
        return {slot for slot in pooled if crowded[slots.bus[slot]]}

    def _keep(self, valid: Wiring) -> None:
        cost = self.problem.price_of(valid)
        self._latest = found = Incumbent(valid, cost, sori_if_valid(self.problem, valid))
        if self.best is None or (cost, -found.sori) < (self.best.cost, -self.best.sori):
            self.best = found

    def _list(self, slots: set[int]) -> set[int]:
        """List those of the pooled slots that are not too large for it, and return them."""
        small = {slot for slot in slots if self.limits.choices(slot) <= MANY_CHOICES}
        if small:
            self._listed |= small
            self._variables = PmuVariables(self.limits, self._listed)
        return small
