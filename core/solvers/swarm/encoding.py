"""What the bits of a position mean: one candidate PMU each."""

from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from ...arrays import Ints
from ...errors import InputError
from ...placement import Placement
from ...problem import Problem
from ...sites import Sites
from .bits import Words, unpack

MOST_COMBINATIONS = 200_000


class Encoding(NamedTuple):
    """Candidate PMUs. The first `dimensions` are the bits; the rest are in every placement."""

    dimensions: int
    at: Ints
    """The bits of the candidates at bus i are at[i]:at[i + 1]."""
    start: Ints
    sees: Ints
    """Candidate k sees sees[start[k]:start[k + 1]]: its own bus, then the far ends."""
    arcs: Ints
    """Beside `sees`: the arc that is measured, or -1 for the PMU's own bus."""


def offsets(sizes: np.ndarray | list[int]) -> Ints:
    """Where each of some consecutive lists starts, and where the last ends."""
    return np.append(0, np.cumsum(sizes)).astype(np.int32)


def entries(start: Ints, lists: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The places start[k]:start[k + 1] for each k of `lists`, joined, and the size of each."""
    sizes = start[lists + 1] - start[lists]
    return np.arange(sizes.sum()) + np.repeat(start[lists] - offsets(sizes)[:-1], sizes), sizes


def encode(problem: Problem, sites: Sites) -> Encoding:
    """One candidate for each site, or under a channel limit for each choice of its corridors."""
    grid = problem.grid
    degree, capacity = grid.degree.tolist(), problem.capacity.tolist()
    hosts = np.flatnonzero(sites.allowed | sites.required).tolist()
    choices = {bus: comb(degree[bus], capacity[bus]) for bus in hosts}
    if sum(choices.values()) - len(hosts) > MOST_COMBINATIONS:
        worst = max(hosts, key=choices.__getitem__)
        raise InputError(
            f"A swarm needs one bit for each choice of corridors, and {problem.rules.channels} "
            f"channels give more than the {MOST_COMBINATIONS:,} that it can take: bus "
            f"{grid.buses[worst]} alone has {degree[worst]} corridors to choose from. "
            "Use the exact method, or change the channel limit."
        )
    fixed = [bus for bus in hosts if sites.required[bus] and choices[bus] == 1]
    free = [bus for bus in hosts if not sites.required[bus] or choices[bus] > 1]
    start, far = grid.start.tolist(), grid.far.tolist()
    offsets, sees, arcs = [0], [], []
    for bus in free + fixed:
        for measured in combinations(range(start[bus], start[bus + 1]), capacity[bus]):
            sees += [bus, *(far[arc] for arc in measured)]
            arcs += [-1, *measured]
            offsets.append(len(sees))
    at = np.zeros(grid.size + 1, np.int32)
    at[1:][free] = [choices[bus] for bus in free]
    return Encoding(
        len(offsets) - 1 - len(fixed),
        np.cumsum(at, dtype=np.int32),
        np.array(offsets, np.int32),
        np.array(sees, np.int32),
        np.array(arcs, np.int32),
    )


def decode(problem: Problem, encoding: Encoding, position: Words) -> Placement:
    start, sees = encoding.start.tolist(), encoding.sees.tolist()
    chosen = np.flatnonzero(unpack(position, encoding.dimensions)).tolist()
    chosen += range(encoding.dimensions, len(start) - 1)
    return Placement.of(
        problem.grid, ((sees[start[k]], sees[start[k] + 1 : start[k + 1]]) for k in chosen)
    )
