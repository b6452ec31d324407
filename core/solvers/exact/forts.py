"""What a valid placement must see: forts, found as placements fail, and critical buses."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Ints
from ...observability.judge import derive, net_of, outages
from ...observability.kernels import INTACT
from ...placement import Wiring
from ...problem import Problem
from . import fort_kernels
from .program import spans

FIRST_TRIES, LATER_TRIES = 4, 3
CAP = 32
"""Where no placement has failed, the search gives up on a fort that grows past this."""
PROBES = 4
"""A probe takes away one in this many PMUs at a time."""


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
        self._net = net_of(problem)
        self._random = np.random.default_rng(0)
        self._tags = self._random.integers(0, 2**63, grid.size + len(grid.edges) + 1, np.uint64)
        self._keys: set[int] = set()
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
        ends = grid.edges[lines].tolist()
        self._search([range(grid.size), *ends], [INTACT, *lines.tolist()], FIRST_TRIES, CAP)

    def unmet(self, wiring: Wiring) -> Demands:
        """Demands that a placement fails, which are learnt. There are none only if it is valid."""
        problem, seen = self.problem, wiring.seen(self.problem.grid)
        dark = derive(problem, seen).dark
        if dark.any():
            found = self._search([np.flatnonzero(dark).tolist()], [INTACT])
        else:
            found = self._search(*self._losses(wiring, ~dark))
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
            pools.append(np.flatnonzero(derive(problem, seen).dark & self.inferable).tolist())
        self._search(pools, [INTACT] * PROBES, 1, CAP)

    def explain(self, wiring: Wiring, wanted: Flags) -> None:
        """Learn forts that hold the wanted buses which a placement leaves dark, or an outage does.

        Unlike the others, such a fort may hold a smaller one, which says nothing about that bus.
        """
        problem, grid = self.problem, self.problem.grid
        dark = derive(problem, wiring.seen(grid)).dark
        pools, corridors = self._losses(wiring, ~dark)
        start, members, opened, weights = self._pack(
            [np.flatnonzero(dark & wanted).tolist(), *pools], [INTACT, *corridors], LATER_TRIES
        )
        weights += self._random.integers(0, 250, weights.shape, np.int32)
        found = fort_kernels.around(
            self._net, dark, wanted, start, members, self._ends[opened], weights
        )
        self._learn(*found, opened)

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
        pools: Sequence[Sequence[int]],
        corridors: Sequence[int],
        tries: int = LATER_TRIES,
        cap: int | None = None,
    ) -> Demands:
        if not pools:
            return self.known.only(np.zeros(0, np.int32))
        start, members, opened, weights = self._pack(pools, corridors, tries)
        cap = cap or self.problem.grid.size
        found = fort_kernels.find(
            self._net, self.inferable, start, members, self._ends[opened], weights, cap
        )
        return self._learn(*found, opened)

    def _pack(
        self, pools: Sequence[Sequence[int]], corridors: Sequence[int], tries: int
    ) -> tuple[Ints, Ints, Ints, Ints]:
        """The pools as the kernels take them: (start, members, opened, weights)."""
        start = np.cumsum([0, *map(len, pools)], dtype=np.int32)
        members = np.fromiter(chain.from_iterable(pools), np.int32)
        # Buses in few equations make small forts; the noise makes each try find others.
        weights = np.zeros((tries, self.problem.grid.size), np.int32)
        noise = self._random.integers(0, 250, (tries, len(members)))
        weights[:, members] = 100 * self._equations[members] + noise
        return start, members, np.array(corridors, np.int32), weights

    def _learn(self, sizes: Ints, buses: Ints, pool: Ints, opened: Ints) -> Demands:
        """Keep the forts that are new, and return each of them once."""
        need = 1 + (opened[pool] == INTACT) * self.problem.rules.pmu_loss
        found = Demands(sizes, buses, opened[pool], need.astype(np.int32))
        keys = self._tags[self.problem.grid.size + 1 + found.opened]
        np.add.at(keys, found.owner, self._tags[found.buses])
        first = np.sort(np.unique(keys, return_index=True)[1]).astype(np.int32)
        distinct = keys[first].tolist()
        new = np.array([key not in self._keys for key in distinct], bool)
        self._keys.update(distinct)
        self.known = Demands.joined([self.known, found.only(first[new])])
        return found.only(first)
