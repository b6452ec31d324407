"""Sets of PMUs as arrays, which the search passes around, and as tuples, to handle a few."""

from collections.abc import Sequence
from itertools import chain, pairwise

import numpy as np

from ...arrays import Ints
from ...grid import Grid
from ...placement import Placement, Pmu, Wiring
from .program import spans

Device = tuple[int, tuple[int, ...]]
"""A PMU: its bus, and the arcs that it measures in rising order."""


def wiring_of(devices: Sequence[Device]) -> Wiring:
    return Wiring(
        np.array([bus for bus, _ in devices], np.int32),
        np.cumsum([0, *(len(arcs) for _, arcs in devices)], dtype=np.int32),
        np.fromiter(chain.from_iterable(arcs for _, arcs in devices), np.int32),
    )


def devices_of(wiring: Wiring) -> list[Device]:
    host, start, arcs = (array.tolist() for array in wiring)
    return [(bus, tuple(sorted(arcs[start[k] : start[k + 1]]))) for k, bus in enumerate(host)]


def unlimited(grid: Grid, buses: Ints) -> Wiring:
    """PMUs that measure all their corridors."""
    start = np.append(0, np.cumsum(grid.degree[buses])).astype(np.int32)
    return Wiring(buses, start, spans(grid.start, buses)[1])


def only(wiring: Wiring, chosen: np.ndarray) -> Wiring:
    """The PMUs at these places in a wiring."""
    start = np.append(0, np.cumsum(np.diff(wiring.start)[chosen])).astype(np.int32)
    return Wiring(wiring.host[chosen], start, wiring.arcs[spans(wiring.start, chosen)[1]])


def joined(first: Wiring, second: Wiring) -> Wiring:
    return Wiring(
        np.append(first.host, second.host),
        np.append(first.start, first.start[-1] + second.start[1:]),
        np.append(first.arcs, second.arcs),
    )


def placement_of(grid: Grid, wiring: Wiring) -> Placement:
    """Each PMU's arcs must be in rising order."""
    if wiring.hosted(grid).max() > 1:
        far = grid.far.tolist()
        return Placement.of(grid, ((b, [far[a] for a in arcs]) for b, arcs in devices_of(wiring)))
    host, start, arcs = only(wiring, np.argsort(wiring.host))
    ends, edges = grid.ids(grid.far[arcs]), start.tolist()
    measures = [ends[low:high] for low, high in pairwise(edges)]
    return Placement(tuple(map(Pmu, grid.ids(host), measures)))
