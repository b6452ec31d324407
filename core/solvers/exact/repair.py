"""Makes any set of PMUs into a valid placement, by adding more greedily."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ...problem import Problem
from .columns import Device, Offer, wiring_of
from .forts import Demands, Forts


class Repair:
    def __init__(self, problem: Problem, offer: Offer, forts: Forts) -> None:
        self.problem, self.offer, self.forts, grid = problem, offer, forts, problem.grid
        self._start: list[int] = grid.start.tolist()
        self._far: list[int] = grid.far.tolist()
        self._corridor: list[int] = grid.arc_corridor.tolist()
        self._room: list[int] = problem.capacity.tolist()
        self._price: list[float] = (problem.cost + 1e-9).tolist()

    def required(self) -> list[Device]:
        """The PMUs that every placement holds, on any corridors."""
        devices = list(self.offer.pinned)
        lacking = self.offer.fewest - wiring_of(devices).hosted(self.problem.grid)
        for bus in np.flatnonzero(lacking).tolist():
            sets = combinations(range(self._start[bus], self._start[bus + 1]), self._room[bus])
            free = (arcs for arcs in sets if (bus, arcs) not in self.offer.pinned)
            devices += [(bus, next(free)) for _ in range(lacking[bus])]
        return devices

    def complete(self, devices: list[Device], unmet: Demands) -> list[Device] | None:
        """A valid placement grown from PMUs that fail `unmet`, or None if the offer runs out."""
        while len(unmet.sizes):
            if not (added := self._cover(devices, unmet)):
                return None
            devices = devices + added
            unmet = self.forts.unmet(wiring_of(devices))
        return devices

    def _cover(self, devices: list[Device], unmet: Demands) -> list[Device]:
        """One more PMU for each demand, the hardest to reach first."""
        grid, far = self.problem.grid, self._far
        taken = set(devices)
        vacancies = (self.offer.most - wiring_of(devices).hosted(grid)).tolist()
        buses, start, opened = unmet.buses.tolist(), unmet.start.tolist(), unmet.opened.tolist()
        worth = np.bincount(unmet.buses, minlength=grid.size).tolist()
        waiting = defaultdict(list)
        for bus, demand in zip(buses, unmet.owner.tolist(), strict=True):
            waiting[bus].append(demand)
        reach = np.bincount(unmet.owner, grid.degree[unmet.buses] + 1)
        met, added = set(), []
        for demand in np.argsort(reach, kind="stable").tolist():
            if demand in met:
                continue
            best, best_score = None, 0.0
            for target in buses[start[demand] : start[demand + 1]]:
                for site in self._sites(target, opened[demand]):
                    if vacancies[site] and (device := self._aim(site, target, worth, taken)):
                        gain = worth[site] + sum([worth[far[arc]] for arc in device[1]])
                        if (score := gain / self._price[site]) > best_score:
                            best, best_score = device, score
            if best is None:
                continue
            added.append(best)
            taken.add(best)
            vacancies[best[0]] -= 1
            for bus in (best[0], *(far[arc] for arc in best[1])):
                for other in waiting.pop(bus, ()):
                    if other not in met:
                        met.add(other)
                        for member in buses[start[other] : start[other + 1]]:
                            worth[member] -= 1
        return added

    def _sites(self, target: int, opened: int) -> Iterator[int]:
        yield target
        for arc in range(self._start[target], self._start[target + 1]):
            if self._corridor[arc] != opened:
                yield self._far[arc]

    def _aim(self, site: int, target: int, worth: list[int], taken: set[Device]) -> Device | None:
        """A new PMU at the site that sees the target, and the buses most worth seeing."""
        arcs, far, room = (
            range(self._start[site], self._start[site + 1]),
            self._far,
            self._room[site],
        )
        if room == len(arcs):
            return site, tuple(arcs)
        aimed = [arc for arc in arcs if far[arc] == target]
        others = sorted((arc for arc in arcs if far[arc] != target), key=lambda a: -worth[far[a]])
        sets = (tuple(sorted((*aimed, *rest))) for rest in combinations(others, room - len(aimed)))
        return next(((site, chosen) for chosen in sets if (site, chosen) not in taken), None)
