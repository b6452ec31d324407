"""The search under a channel limit: by cores if they succeed, and else by branch and cut."""

import math
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from functools import partial
from itertools import count

import numpy as np

from ....basics.arrays import Floats
from ....compiled.ragged import Ragged
from ....covering.candidates import SiteLimits
from ....milp.maxsat.regional_search import RegionalSearch
from .clauses import SourceClauses, suits_cores
from .cooling import annealed
from .fixings import settled
from .merging import merged
from .rounds import SourceRounds

SWEEPS_PER_BUS, MOST_SWEEPS = 3, 6000
"""How long annealing goes on. Branch and cut needs less help on a small grid."""
ANNEALING, CORES = 0.3, 0.5
"""The shares of a time limit that annealing and the search by cores may take, side by side."""
RETRY_SWEEPS, MERGING, MERGED = 1000, 4, 12
"""The length of each further run of annealing. After so many of them, the last so many merge."""
UNWATCHED = 30
"""HiGHS can go for as long as this many first repairs without a look at the clock. The search ends
that much sooner, by up to a tenth of its time."""
PATIENCE = 10_000
"""Conflicts. A question that takes the SAT solver more is about counting channels, and would take
it very many more. Branch and cut is good at those."""


def has_sources(limits: SiteLimits) -> bool:
    """Whether the source model applies: one sighting of a bus is all that is ever asked for."""
    problem = limits.problem
    return bool(
        (limits.partial & (limits.most > 0)).any()
        and not (problem.constraints.devices or problem.substation_price or problem.mandates)
        and not problem.outages.possible
        and problem.scope.all()
        and problem.revealing.all()
        # The model has no place for a PMU that sees nothing new.
        and (problem.slots.price[limits.most > limits.fewest] > 0).all()
        and (limits.fewest <= (limits.fixed.hosted(problem.grid) == 0)).all()
    )


class SourceSearch(SourceRounds):
    """The two stages of `RowGeneration`, for a problem that `has_sources`."""

    _cores: tuple[SourceClauses, RegionalSearch] | None = None
    """The search by cores, once it has proven the cost."""

    def lower_cost(self) -> None:
        """Find a valid placement whatever the deadline, then the cheapest."""
        self._begin()
        self.deadline.at -= min(UNWATCHED * self._stride, self.deadline.left / 10)
        if not self._is_open(sori=False):
            return
        sweeps = min(SWEEPS_PER_BUS * self.problem.grid.size, MOST_SWEEPS)
        known, deadline = settled(self._model, sori=False), self.deadline.share(ANNEALING)
        # Annealing has the second core. Its answer counts only if the cores fail.
        with ThreadPoolExecutor(1, "annealing") as worker:
            annealing = worker.submit(annealed, self._model, known, sweeps, deadline)
            if suits_cores(self._model) and self._has_time_for_cores:
                self._lower_cost_by_cores()
            if not self._is_open(sori=False):
                deadline.at = -math.inf
        if not self.cost_proven:
            self._try(annealing.result(), sori=False)
            # With no time limit, only the proof's own placement would ever be the answer.
            with self._assisted() if self.deadline.at < math.inf else nullcontext():
                self._rounds(sori=False)

    def _assist(self) -> None:
        """Anneal again and again, and merge the last few solutions with the best one."""
        self._cycles = dict.fromkeys(self._model.inferences.short_cycles())
        known, recent = settled(self._model, sori=False), deque[Floats](maxlen=MERGED)
        for seed in count(1):
            if not (self._leader and self._is_open(sori=False)):
                return
            recent.append(annealed(self._model, known, RETRY_SWEEPS, self.deadline, seed))
            if seed % MERGING == 0 and self._is_open(sori=False):
                best = [] if self._start is None else [self._start]
                self._try(merged(self._program(False), [*best, *recent], self.deadline), False)
            if self.best and self.best.cost <= self._leader.bound:
                self._leader._round.at = -math.inf
                return

    def _raise_sori(self) -> None:
        if self._cores and self._is_open(sori=True):
            (clauses, search), self._cores = self._cores, None
            rows, objective, offset = clauses.for_sori(int(self.bound))
            search.add_rows(rows)
            search.then_minimise(objective, offset)
            self._follow_cores(clauses, search, sori=True)
        self._rounds(sori=True)

    def _lower_cost_by_cores(self) -> None:
        clauses = SourceClauses(self._model)
        search = RegionalSearch(clauses.for_cost(), None, PATIENCE)
        search.add_rows(clauses.forbidding(list(self._cycles), Ragged.empty(0)))
        self._follow_cores(clauses, search, sori=False)
        if self.cost_proven and search.bound == self.bound:
            self._cores = clauses, search

    def _follow_cores(self, clauses: SourceClauses, search: RegionalSearch, sori: bool) -> None:
        """Forbid the cycles of the regions' answers, and the forts of the whole grid's."""
        deadline = self.deadline.share(CORES)
        for _ in search.rounds(deadline, partial(self._take_bound, sori=sori)):
            values = clauses.expanded(search.values)
            cycles, forts = len(self._cycles), len(self.forts)
            if search.optimal:
                self._try(values, sori)
            else:
                self._cycles.update(dict.fromkeys(self._model.inferences.cycles_in(values)))
            if not self._is_open(sori):
                return
            new = self.forts.known.buses.take(np.arange(forts, len(self.forts)))
            search.add_rows(clauses.forbidding(list(self._cycles)[cycles:], new))
