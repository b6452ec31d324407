"""What a placement leaves dark, cut down to forts, and the candidates that would see them.

A fort is a set of buses that stays dark even when every other bus is observed, so a valid
placement sees one of its buses directly.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Ints, kernel
from ...borrow import borrowed
from ...observability.judge import derive, net_of, outages
from ...observability.kernels import INTACT, REGION, Net, Work, gather, infer, new_work, release
from ...placement import Wiring
from ...problem import Problem
from .bits import draw
from .encoding import Encoding, entries, offsets


class BusSets(NamedTuple):
    """Set k is buses[start[k]:start[k + 1]], with row opened[k] of `grid.edges` out, or INTACT."""

    start: Ints
    buses: Ints
    opened: Ints

    @classmethod
    def singles(cls, chosen: Flags) -> "BusSets":
        """Each of the buses by itself, in the intact grid."""
        buses = np.flatnonzero(chosen).astype(np.int32)
        return cls(np.arange(len(buses) + 1, dtype=np.int32), buses, np.full_like(buses, INTACT))


class Sight:
    """Who sees what, for placements given as a flag for each bit of an encoding."""

    def __init__(self, problem: Problem, encoding: Encoding) -> None:
        self._problem, self._encoding, grid = problem, encoding, problem.grid
        candidates = np.arange(len(encoding.start) - 1)
        self._fixed = candidates[encoding.dimensions :]
        by_bus = np.argsort(encoding.sees, kind="stable")
        self._start = offsets(np.bincount(encoding.sees, minlength=grid.size))
        self._candidate = np.repeat(candidates, np.diff(encoding.start))[by_bus]
        # A PMU sees its own bus, at arc -1, along no corridor that could be open.
        self._corridor = np.append(grid.arc_corridor, len(grid.edges))[encoding.arcs[by_bus]]
        self._ends = np.vstack([grid.edges, [INTACT, INTACT]]).astype(np.int32)

    def watchers(self, sets: BusSets) -> tuple[np.ndarray, np.ndarray]:
        """(set, candidate) for each sighting of a bus of the set, but along its open corridor."""
        places, sizes = entries(self._start, sets.buses)
        owner = np.repeat(np.repeat(np.arange(len(sets.opened)), np.diff(sets.start)), sizes)
        usable = self._corridor[places] != sets.opened[owner]
        return owner[usable], self._candidate[places[usable]]

    def wiring(self, on: Flags) -> Wiring:
        _, _, start, sees, arcs = self._encoding
        chosen = np.append(np.flatnonzero(on), self._fixed)
        places, sizes = entries(start, chosen)
        measured = arcs[places]
        return Wiring(sees[start[chosen]], offsets(sizes - 1), measured[measured >= 0])

    def darkness(self, wiring: Wiring) -> BusSets:
        """The dark buses as one set, or if there are none, those of each outage that has any."""
        problem, grid = self._problem, self._problem.grid
        dark = derive(problem, wiring.seen(grid)).dark
        if dark.any():
            buses = np.flatnonzero(dark).astype(np.int32)
            return BusSets(offsets([len(buses)]), buses, np.full(1, INTACT, np.int32))
        failed = outages(problem, wiring, ~dark, problem.rules.pmu_loss, problem.line_outages)
        return BusSets(
            offsets([len(outage.lost) for outage in failed]),
            grid.locate(bus for outage in failed for bus in outage.lost),
            np.array([each.index if each.kind == "line" else INTACT for each in failed], np.int32),
        )

    def forts(self, dark: BusSets, stream: int) -> BusSets:
        """Minimal forts within sets that are dark: at least one in each."""
        found = _forts(net_of(self._problem), dark, self._ends[dark.opened], stream)
        number, source, buses = found.reshape(-1, 3).T
        firsts = np.flatnonzero(np.diff(number, prepend=-1))
        start = np.append(firsts, len(buses)).astype(np.int32)
        return BusSets(start, buses, dark.opened[source[firsts]])


@kernel
def _dark_part(net: Net, work: Work, lit: Ints, buses: Ints, ends: Ints) -> Ints:
    """Those of the buses that stay dark while all others are observed, in the same order."""
    for bus in buses:
        lit[bus] = 0
    gather(net, lit, work, buses)
    infer(net, work, int(np.int64(ends[0])), int(np.int64(ends[1])))
    part, size = buses.copy(), 0
    for bus in buses:
        lit[bus], part[size] = 1, bus
        size += work.dark[bus]
    release(work)
    return part[:size]


@kernel
def _nearest_fort(net: Net, work: Work, lit: Ints, region: Ints, ends: Ints) -> Ints:
    """A minimal fort within a dark region, of buses that come early in it."""
    fort, reach = region[:0], 1
    while len(fort) == 0 and reach < 2 * len(region):
        fort = _dark_part(net, work, lit, region[:reach], ends)
        reach *= 2
    needed = 0
    while needed < len(fort):
        others = fort[:-1].copy()
        for i in range(len(others) - needed, len(others)):
            others[i] = fort[i + 1]
        smaller = _dark_part(net, work, lit, others, ends)
        if len(smaller):
            fort = smaller
        else:
            needed += 1
    return fort


@kernel
def _forts(net: Net, dark: BusSets, ends: Ints, stream: int) -> Ints:
    """(fort, set, bus) in threes. Each fort that is found has one bus lit, until none is left."""
    size, number = len(net.equation), 0
    net, work = borrowed(net), new_work(size)
    lit, settled = np.ones(size, np.int32), np.ones(size, np.int32)
    found = [np.int32(0)][:0]
    for k in range(len(ends)):
        buses = dark.buses[dark.start[k] : dark.start[k + 1]]
        for bus in buses:
            settled[bus] = 0
        for turn in range(len(buses)):
            root = (turn + (stream >> 8)) % len(buses)
            while not settled[buses[root]]:
                # A region is gathered outwards from its seed, which makes the fort compact.
                gather(net, settled, work, buses[root : root + 1])
                region = work.region[: work.sizes[REGION]].copy()
                release(work)
                left = _dark_part(net, work, lit, region, ends[k])
                for bus in region:
                    settled[bus] = 1
                for bus in left:
                    settled[bus] = 0
                if len(left):
                    fort = _nearest_fort(net, work, lit, left, ends[k])
                    for bus in fort:
                        found.extend([np.int32(number), np.int32(k), bus])
                    number += 1
                    settled[fort[draw(stream, number) % len(fort)]] = 1
    return np.array(found, np.int32)
