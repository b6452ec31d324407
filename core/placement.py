"""What is answered: PMUs, each with the corridors that it measures."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from .arrays import Ints
from .errors import InputError, counted
from .grid import Grid
from .problem import Problem, star_point_error


class Pmu(NamedTuple):
    bus: str
    measures: tuple[str, ...]
    """The far ends of the corridors that it measures."""


@dataclass(frozen=True, repr=False)
class Placement:
    """PMUs in the grid's bus order, so that equal placements compare equal."""

    pmus: tuple[Pmu, ...] = ()

    @classmethod
    def of(cls, grid: Grid, pmus: Iterable[tuple[int, Iterable[int]]]) -> "Placement":
        """From positions: each PMU's bus, and the far ends that it measures."""
        ids = grid.buses
        ordered = sorted((bus, sorted(ends)) for bus, ends in pmus)
        return cls(tuple(Pmu(ids[bus], tuple([ids[end] for end in ends])) for bus, ends in ordered))

    @classmethod
    def at(cls, grid: Grid, buses: Iterable[int]) -> "Placement":
        """From positions: PMUs that measure all their corridors."""
        return cls.of(grid, ((bus, grid.neighbours(bus).tolist()) for bus in buses))

    @property
    def buses(self) -> tuple[str, ...]:
        return tuple(pmu.bus for pmu in self.pmus)

    def __len__(self) -> int:
        return len(self.pmus)

    def __repr__(self) -> str:
        return f"Placement({counted(len(self), 'PMU')} at {', '.join(self.buses) or 'no bus'})"


class Wiring(NamedTuple):
    """A placement as arrays. PMU k is at host[k] and measures arcs[start[k]:start[k + 1]]."""

    host: Ints
    start: Ints
    arcs: Ints

    def hosted(self, grid: Grid) -> Ints:
        """How many PMUs each bus holds."""
        return np.bincount(self.host, minlength=grid.size).astype(np.int32)

    def seen(self, grid: Grid) -> Ints:
        """How many PMUs see each bus directly."""
        far_ends = np.bincount(grid.far[self.arcs], minlength=grid.size)
        return (self.hosted(grid) + far_ends).astype(np.int32)


def wire(problem: Problem, placement: Placement) -> Wiring:
    """Resolve a placement against its grid, and refuse PMUs that the rules do not allow."""
    grid, pmus = problem.grid, placement.pmus
    host = grid.locate(placement.buses)
    measures = [pmu.measures for pmu in pmus]
    sizes = np.fromiter(map(len, measures), np.int32, len(pmus))
    ends = grid.locate(chain.from_iterable(measures))
    start = np.concatenate([[0], np.cumsum(sizes)]).astype(np.int32)
    wiring = Wiring(host, start, grid.arcs(np.repeat(host, sizes), ends))
    if grid.star[host].any():
        raise star_point_error(grid, grid.star & (wiring.hosted(grid) > 0))
    # Where PMUs stand alone at their buses and all arcs rise, nothing can be there twice.
    distinct = (np.diff(host) > 0).all() and (np.diff(wiring.arcs) > 0).all()
    if not (distinct and (sizes == problem.capacity[host]).all()):
        _check_channels(problem, host.tolist(), start.tolist(), wiring.arcs.tolist())
    return wiring


def _check_channels(
    problem: Problem, host: Sequence[int], start: Sequence[int], arcs: Sequence[int]
) -> None:
    capacity = problem.capacity.tolist()
    taken: set[tuple[int, frozenset[int]]] = set()
    for k, bus in enumerate(host):
        own = arcs[start[k] : start[k + 1]]
        key, name = (bus, frozenset(own)), problem.grid.buses[bus]
        if not len(own) == len(key[1]) == capacity[bus]:
            limit = problem.rules.channels
            raise InputError(
                f"With {f'{limit} channels' if limit else 'no channel limit'} a PMU at bus {name} "
                f"measures {counted(capacity[bus], 'different corridor')}, "
                f"but {len(own)} {'is' if len(own) == 1 else 'are'} given."
            )
        if key in taken:
            raise InputError(f"Bus {name} holds two PMUs that measure the same corridors.")
        taken.add(key)
