"""Learning what a valid placement must see.

A **fort** is a set of buses that stays dark even when every other bus is observed. A placement
observes a bus exactly when a PMU sees into every fort that holds it. There are too many forts to
list, so they are found as placements fail, and each becomes a requirement.
"""

import copy
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Flags, Ints
from ..compiled.ragged import Ragged
from ..compiled.timing import Deadline
from ..model.outages import INTACT
from ..model.problem import Problem
from ..model.requirements import Requirements
from ..model.wiring import Wiring
from ..observability.judge import derive, net_of
from ..observability.kernels import new_workspace
from ..observability.outage_losses import losses
from .fort_kernels import VAST, FortScratch, SearchAreas, forts_around, minimal_forts, new_scratch
from .requirements import seeing_each

FIRST_TRIES, LATER_TRIES = 2, 3
"""Each try of a search prefers other buses, and so finds other forts."""
CAP = 32
"""Where no placement has failed, the search gives up on a fort that grows past this."""
LISTED = 50
"""Of the buses that outages darken, one search lists this many for each bus of the grid."""
MOST_VAST = 4
"""A vast fort slows every later step, so a search keeps only a few."""
EFFORT, LEAST_EFFORT = 100, 1_000_000
"""A search visits so many buses for each bus of the grid, or so many in all. That keeps its time in
step with the grid's size, however large the forts are."""
HURRIED_EFFORT, VISITS_PER_SECOND = 5, 200_000
"""Near a deadline it makes so many visits for each bus, and so many for each second that is left.
The second kind take about a tenth of that time."""
TRYING = 0.25
"""The share of the time left that a placement's outages may take. The judge needs as long again."""
PROBES = 4
"""A probe takes away one in this many PMUs at a time."""


class Diagnosis(NamedTuple):
    """How a placement falls short."""

    unmet: Requirements
    dark: np.ndarray
    """Buses that are dark, intact or in an outage. They may repeat."""


class Forts:
    """The requirements known so far. Every valid placement meets them, whatever the objective."""

    def __init__(self, problem: Problem, seed: int = 0) -> None:
        self.problem, grid = problem, problem.grid
        self.known: Requirements = problem.mandated
        """The mandates, and then the forts in the order in which they were learnt."""
        self._net = net_of(problem)
        self._work = new_workspace(self._net)
        self._random = np.random.default_rng(seed)
        tags = grid.size + max(len(grid.edges), problem.outages.listed) + 1
        self._tags = self._random.integers(0, 2**63, tags, np.uint64)
        """Random, for each bus and then each outage. A fort's key is the sum of its tags."""
        self._keys = np.full(1, np.iinfo(np.uint64).max)
        """Of the known forts, in order, and one above them all."""
        self._surveyed = False
        self.deadline = Deadline()
        """Searches get shorter as it nears, and find fewer forts."""
        self.expect_hosts(~problem.forbidden | problem.existing)

    def copy(self) -> "Forts":
        """One that knows the same, and can go on learning in another thread."""
        other = copy.copy(self)
        other._work, other._random = new_workspace(self._net), copy.deepcopy(self._random)
        return other

    def expect_hosts(self, hosts: Flags) -> None:
        """Prefer forts that PMUs at these buses hardly see: the fewer can, the stronger a fort."""
        lines = self.problem.grid.sightlines
        self._visible = lines.to_bus.sums(hosts[lines.host]) > 0
        self._weight = -1000 * ~self._visible

    def __len__(self) -> int:
        return self.known.length

    def survey(self) -> None:
        """Learn the small forts of the grid, before any placement points to them."""
        if not self._surveyed:
            self._surveyed, grid, outages = True, self.problem.grid, self.problem.outages
            numbers = np.arange(outages.listed + 1, dtype=np.int32)
            hit = outages.blinded.take(numbers[1:]).mapped(grid.sightlines.bus).distinct()
            near = np.flatnonzero(hit.sums(self.problem.scope))
            hit, numbers = hit.take(near), numbers[np.append(INTACT, near + 1)]
            pools = Ragged.joined([Ragged.whole(np.arange(grid.size)), hit])
            self._search(pools, numbers, FIRST_TRIES, CAP)

    def violated_by(self, wiring: Wiring) -> Requirements:
        """Requirements that a placement fails, which are learnt. It is valid if there are none."""
        return self.diagnose(wiring).unmet

    def diagnose(self, wiring: Wiring) -> Diagnosis:
        """`violated_by`, with the buses that are dark.

        If there is no time to try its outages, this asks for a sighting of each inferred bus, and
        learns nothing. The outages of such a placement are quick to try.
        """
        problem = self.problem
        dark = derive(problem, seen := problem.seen(wiring)).dark
        if not (dark.any() or problem.mandates or problem.outages.possible):
            return Diagnosis(problem.mandated, np.zeros(0, np.int32))  # There are no mandates.
        unseen = (seen == 0) & ~dark & self._visible
        try:
            deadline = self.deadline.share(TRYING) if unseen.any() else None
            buses, outage = self._darkness(wiring, dark, deadline)
        except TimeoutError:
            return Diagnosis(seeing_each(problem, unseen), np.flatnonzero(unseen))
        if dark.any() and not (dark & problem.scope).any():
            # A fort of an outage may run on through buses outside the scope that are dark anyway.
            found = self._search_around(buses, outage, dark, problem.scope, 1)
        else:  # Before the survey, speed matters more than variety.
            found = self._search(buses, outage, LATER_TRIES if self._surveyed else 1)
        unmet = problem.mandated.short(wiring.load(problem.grid))
        return Diagnosis(Requirements.joined([found, problem.mandated.take(unmet)]), buses.items)

    def darkness(self, wiring: Wiring) -> tuple[Ragged, Ints]:
        """Sets of dark buses that reach into the scope, with the outage of each.

        That is one set if the intact grid has any, and otherwise one for each harmful outage,
        or for those that lose least where the sets would be too long to list.
        """
        return self._darkness(wiring, derive(self.problem, self.problem.seen(wiring)).dark)

    def _darkness(
        self, wiring: Wiring, dark: Flags, deadline: Deadline | None = None
    ) -> tuple[Ragged, Ints]:
        if (dark & self.problem.scope).any():
            return Ragged.whole(np.flatnonzero(dark)), np.full(1, INTACT, np.int32)
        harm = losses(self.problem, self._net, wiring, ~dark, self.problem.outages, deadline)
        harm = harm.sample(LISTED * self.problem.grid.size)
        # A search may not reach the end of a long list, and the small sets hold the small forts.
        order = np.argsort(harm.buses.sizes * (harm.buses.sizes > CAP), stable=True)
        return harm.buses.take(order), harm.outage[order]

    def probe(self, wiring: Wiring) -> None:
        """Learn forts that few PMUs of a valid placement see: a rival may well miss them."""
        problem = self.problem
        group = self._random.integers(0, PROBES, len(wiring.host))
        rests = (wiring.take(np.flatnonzero(group != k)) for k in range(PROBES))
        darks = (derive(problem, problem.seen(rest)).dark & problem.inferable for rest in rests)
        pools = Ragged.joined([Ragged.whole(np.flatnonzero(dark)) for dark in darks])
        self._search(pools, np.full(PROBES, INTACT, np.int32), 1, CAP)

    def within(self, dark: Ragged, small: int) -> Requirements:
        """From sets that are dark in the intact grid: the minimal forts of each that has at most
        `small` buses, which are learnt, and each larger set as it is."""
        few, many = (dark.take(np.flatnonzero((dark.sizes > small) == large)) for large in (0, 1))
        found = self._search(few, np.full(few.length, INTACT, np.int32), 1)
        whole = Requirements.to_see(self.problem, many, np.ones(many.length, np.int32))
        return Requirements.joined([found, whole])

    def learn_around(self, wiring: Wiring, wanted: Flags) -> None:
        """Learn forts that hold the wanted buses which a placement leaves dark, or an outage does.

        Unlike the others, such a fort may hold a smaller one, which says nothing about that bus.
        """
        problem = self.problem
        dark = derive(problem, problem.seen(wiring)).dark
        harm = losses(problem, self._net, wiring, ~dark, problem.outages)
        harm = harm.sample(LISTED * problem.grid.size)
        outage = np.append(INTACT, harm.outage).astype(np.int32)
        buses = Ragged.joined([Ragged.whole(np.flatnonzero(dark & wanted)), harm.buses])
        self._search_around(buses, outage, dark, wanted, LATER_TRIES)

    def _search_around(
        self, buses: Ragged, outage: Ints, dark: Flags, wanted: Flags, tries: int
    ) -> Requirements:
        """Find and learn a fort for each wanted bus of each set, within that set and the dark."""
        if not buses.length:
            return self.known.take(outage)
        pools, scratch = self._pools(buses, outage, tries), self._scratch()
        pools.weights[:] += self._random.integers(0, 250, pools.weights.shape, np.int32)
        pools.weights[:] -= 1000 * ~self._visible
        return self._learn(
            *forts_around(self._net, self._work, scratch, pools, dark, wanted), outage
        )

    def _search(self, buses: Ragged, outage: Ints, tries: int, cap: int = 0) -> Requirements:
        """Find and learn minimal forts within each set of buses, during that set's outage."""
        problem, size = self.problem, self.problem.grid.size
        if not buses.length:
            return self.known.take(outage)
        pools, kinds = self._pools(buses, outage, tries), (problem.inferable, problem.scope)
        found = minimal_forts(self._net, self._work, self._scratch(), pools, *kinds, cap or size)
        return self._learn(*found, outage)

    def _scratch(self) -> FortScratch:
        size = self.problem.grid.size
        affordable = HURRIED_EFFORT * size + VISITS_PER_SECOND * self.deadline.left
        return new_scratch(size, int(min(max(EFFORT * size, LEAST_EFFORT), affordable)))

    def _pools(self, buses: Ragged, outage: Ints, tries: int) -> SearchAreas:
        weights = np.zeros((tries, self.problem.grid.size), np.int32)
        noise = self._random.integers(0, 250, (tries, len(buses.items)))
        weights[:, buses.items] = self._weight[buses.items] + noise
        return SearchAreas(buses, self.problem.outages.opened.take(outage), weights)

    def _learn(self, sizes: Ints, members: Ints, pool: Ints, outages: Ints) -> Requirements:
        """Keep the forts that are new, and return each of the forts once."""
        problem, buses, outage = self.problem, Ragged.sized(sizes, members), outages[pool]
        keys = self._tags[problem.grid.size + outage]
        np.add.at(keys, buses.owner, self._tags[members])
        first = np.sort(np.unique(keys, return_index=True)[1])
        vast = buses.sizes[first] > VAST
        first = first[~vast | (np.cumsum(vast) <= MOST_VAST)]
        keys, outage = keys[first], outage[first]
        need = problem.outages.sightings_per_fort(outage)
        found = Requirements.to_see(problem, buses.take(first), need, outage)
        new = self._keys[np.searchsorted(self._keys, keys)] != keys
        self._keys = np.sort(np.append(self._keys, keys[new]))
        self.known = Requirements.joined([self.known, found.take(new)])
        return found
