"""What a valid placement must see: forts, found as placements fail, and critical buses."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Ints
from ...observability.judge import derive, net_of, outages
from ...observability.kernels import INTACT, new_work
from ...placement import Wiring
from ...problem import Problem
from .fort_kernels import Pools, around, find, new_scratch
from .program import spans

FIRST_TRIES, LATER_TRIES = 2, 3
CAP = 32
"""Where no placement has failed, the search gives up on a fort that grows past this."""
PROBES = 4
"""A probe takes away one in this many PMUs at a time."""
Pool = np.ndarray | list[int]


class Demands(NamedTuple):
    """Sets of buses. `need` different PMUs must see each, but not along its `opened` corridor."""

    sizes: Ints
    buses: Ints
    opened: Ints
    """A row of `grid.edges`, or INTACT."""
    need: Ints

    @classmethod
    def joined(cls, parts: Sequence["Demands"]) -> "Demands":
        return cls(
            *(np.concatenate(arrays).astype(np.int32) for arrays in zip(*parts, strict=True))
        )

    @property
    def start(self) -> Ints:
        return np.append(0, np.cumsum(self.sizes)).astype(np.int32)

    @property
    def owner(self) -> Ints:
        """The demand that each entry of `buses` belongs to."""
        return np.repeat(np.arange(len(self.sizes), dtype=np.int32), self.sizes)

    def only(self, chosen: Ints) -> "Demands":
        buses = self.buses[spans(self.start, chosen)[1]]
        return Demands(self.sizes[chosen], buses, self.opened[chosen], self.need[chosen])


class Forts:
    """The demands known so far. Every valid placement meets them, whatever the objective."""

    def __init__(self, problem: Problem) -> None:
        self.problem, grid = problem, problem.grid
        self._net, self._work = net_of(problem), new_work(grid.size)
        self._random = np.random.default_rng(0)
        self._tags = self._random.integers(0, 2**63, grid.size + len(grid.edges) + 1, np.uint64)
        self._keys = np.full(1, np.iinfo(np.uint64).max)
        """Of the known forts, in order, and one above them all."""
        self._surveyed = False
        self._ends = np.vstack([grid.edges, [INTACT, INTACT]]).astype(np.int32)
        beside = np.bincount(grid.near, problem.equation[grid.far] + problem.metered, grid.size)
        self._equations = problem.equation + beside
        self.inferable: Flags = self._equations > 0
        """Buses that some equation or meter could reveal. A PMU must see any other."""
        self.known = self._critical(problem.min_boi > 0)

    def __len__(self) -> int:
        return len(self.known.sizes)

    def survey(self) -> None:
        """Learn the small forts of the grid, before any placement points to them."""
        if self._surveyed:
            return
        self._surveyed = True
        grid, lines = self.problem.grid, self.problem.line_outages
        ends = grid.edges[lines]
        self._search([np.arange(grid.size), *ends], [INTACT, *lines.tolist()], FIRST_TRIES, CAP)

    def unmet(self, wiring: Wiring) -> Demands:
        """Demands that a placement fails, which are learnt. There are none only if it is valid."""
        problem, seen = self.problem, wiring.seen(self.problem.grid)
        dark = derive(problem, seen).dark
        if dark.any():
            # Before the survey, speed matters more than variety.
            tries = LATER_TRIES if self._surveyed else 1
            found = self._search([np.flatnonzero(dark)], [INTACT], tries)
        else:
            found = self._search(*self._losses(wiring, ~dark), LATER_TRIES)
        return Demands.joined([found, self._critical(seen < problem.min_boi)])

    def probe(self, wiring: Wiring) -> None:
        """Learn forts that few PMUs of a valid placement see: a rival may well miss them."""
        problem, grid = self.problem, self.problem.grid
        group = self._random.integers(0, PROBES, len(wiring.host))
        sighted = np.append(wiring.host, grid.far[wiring.arcs])
        by = np.append(group, np.repeat(group, np.diff(wiring.start)))
        pools = []
        for k in range(PROBES):
            seen = np.bincount(sighted[by != k], minlength=grid.size).astype(np.int32)
            pools.append(np.flatnonzero(derive(problem, seen).dark & self.inferable))
        self._search(pools, [INTACT] * PROBES, 1, CAP)

    def within(self, dark: Sequence[Ints], small: int) -> Demands:
        """Demands from sets that are dark in the intact grid: the minimal forts of each that has
        at most `small` buses, which are learnt, and each larger set as it is."""
        few, many = ([one for one in dark if (len(one) > small) == large] for large in (0, 1))
        found = self._search(few, [INTACT] * len(few), 1)
        sizes = np.array([len(one) for one in many], np.int32)
        ones, buses = np.ones_like(sizes), np.concatenate([sizes[:0], *many])
        return Demands.joined([found, Demands(sizes, buses, ones * INTACT, ones)])

    def explain(self, wiring: Wiring, wanted: Flags) -> None:
        """Learn forts that hold the wanted buses which a placement leaves dark, or an outage does.

        Unlike the others, such a fort may hold a smaller one, which says nothing about that bus.
        """
        problem, grid = self.problem, self.problem.grid
        dark = derive(problem, wiring.seen(grid)).dark
        pools, corridors = self._losses(wiring, ~dark)
        opened = np.array([INTACT, *corridors], np.int32)
        packed = self._pack([np.flatnonzero(dark & wanted), *pools], opened, LATER_TRIES)
        packed.weights[:] += self._random.integers(0, 250, packed.weights.shape, np.int32)
        scratch = new_scratch(grid.size)
        self._learn(*around(self._net, self._work, scratch, packed, dark, wanted), opened)

    def _losses(self, wiring: Wiring, observed: Flags) -> tuple[list[list[int]], list[int]]:
        """The buses that each outage darkens, and the corridor that it opens."""
        problem, grid = self.problem, self.problem.grid
        failures = outages(problem, wiring, observed, problem.rules.pmu_loss, problem.line_outages)
        return (
            [[grid.position[bus] for bus in outage.lost] for outage in failures],
            [outage.index if outage.kind == "line" else INTACT for outage in failures],
        )

    def _critical(self, chosen: Flags) -> Demands:
        buses = np.flatnonzero(chosen).astype(np.int32)
        ones = np.ones_like(buses)
        return Demands(ones, buses, ones * INTACT, self.problem.min_boi[buses])

    def _search(
        self,
        pools: Sequence[Pool],
        corridors: Sequence[int],
        tries: int,
        cap: int | None = None,
    ) -> Demands:
        if not pools:
            return self.known.only(np.zeros(0, np.int32))
        size, opened = self.problem.grid.size, np.array(corridors, np.int32)
        packed = self._pack(pools, opened, tries)
        found = find(self._net, self._work, new_scratch(size), packed, self.inferable, cap or size)
        return self._learn(*found, opened)

    def _pack(self, pools: Sequence[Pool], opened: Ints, tries: int) -> Pools:
        start = np.cumsum([0, *map(len, pools)], dtype=np.int32)
        members = np.concatenate(pools).astype(np.int32)
        # Buses in few equations make small forts; the noise makes each try find others.
        weights = np.zeros((tries, self.problem.grid.size), np.int32)
        noise = self._random.integers(0, 250, (tries, len(members)))
        weights[:, members] = 100 * self._equations[members] + noise
        return Pools(start, members, self._ends[opened], weights)

    def _learn(self, sizes: Ints, buses: Ints, pool: Ints, opened: Ints) -> Demands:
        """Keep the forts that are new, and return each of them once."""
        need = 1 + (opened[pool] == INTACT) * self.problem.rules.pmu_loss
        found = Demands(sizes, buses, opened[pool], need.astype(np.int32))
        keys = self._tags[self.problem.grid.size + 1 + found.opened]
        np.add.at(keys, found.owner, self._tags[found.buses])
        first = np.sort(np.unique(keys, return_index=True)[1]).astype(np.int32)
        new = first[self._keys[np.searchsorted(self._keys, keys[first])] != keys[first]]
        self._keys = np.sort(np.append(self._keys, keys[new]))
        self.known = Demands.joined([self.known, found.only(new)])
        return found.only(first)
