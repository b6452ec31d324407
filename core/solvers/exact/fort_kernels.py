"""Finding small forts, compiled.

A fort is a set of buses that stays dark even when all others are observed. The judge's own
`infer` decides that, so nothing here depends on which rule is in use.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Ints, kernel
from ...borrow import borrowed
from ...observability.kernels import FORCING, INTACT, Net, Work, gather, infer, release

OUTSIDE, POOL, TAKEN, NEEDED = range(4)
SPRAWL = 64
"""A set that grows past this is not grown again from its other buses."""


class Pools(NamedTuple):
    """Where to look. Pool k is buses[start[k]:start[k + 1]], with the corridor opened[k] out."""

    start: Ints
    buses: Ints
    opened: Ints
    """Both ends, for each pool."""
    weights: Ints
    """Each row is one try, which prefers light buses."""


def new_scratch(buses: int) -> Ints:
    """Good for one search. The first row says that every bus is seen."""
    scratch = np.zeros((7, buses), np.int32)
    scratch[0] = 1
    return scratch


@kernel
def _keep_dark(net: Net, work: Work, lit: Ints, buses: Ints, u: int, v: int) -> int:
    """Move to the front, and count, the buses that stay dark when all others are observed."""
    for bus in buses:
        lit[bus] = 0
    gather(net, lit, work, buses)
    infer(net, work, u, v)
    kept = 0
    for bus in buses:
        lit[bus] = 1
        if work.dark[bus]:
            buses[kept] = bus
            kept += 1
    release(work)
    return kept


@kernel
def _grow(
    net: Net, state: Ints, weight: Ints, taken: Ints, size: int, frugal: bool, cap: int
) -> int:
    """Take more buses from the pool.

    If frugal, the lightest one for each equation that has a single unknown, until none has;
    otherwise all that share an equation with a bus taken before.
    """
    start, far = net.start, net.far
    head, before = 0, size
    while head < (size if frugal else before) and size <= cap:
        bus = taken[head]
        head += 1
        for arc in range(start[bus] - 1, start[bus + 1]):
            z = bus if arc < start[bus] else far[arc]
            if z != bus and net.metered[arc] and state[z] == POOL:
                state[z], taken[size] = TAKEN, z
                size += 1
            if not net.equation[z]:
                continue
            unknowns, lightest = 0, -1
            for other in range(start[z] - 1, start[z + 1]):
                term = z if other < start[z] else far[other]
                if state[term] == TAKEN:
                    unknowns += 1
                elif state[term] == POOL and not frugal:
                    state[term], taken[size] = TAKEN, term
                    size += 1
                elif state[term] == POOL and (lightest < 0 or weight[term] < weight[lightest]):
                    lightest = term
            if unknowns == 1 and lightest >= 0:
                state[lightest], taken[size] = TAKEN, lightest
                size += 1
    return size


@kernel
def _peel(net: Net, state: Ints, taken: Ints, core: Ints, queue: Ints) -> int:
    """Put in `core` a minimal part of `taken` that leaves no equation a single unknown.

    This is a quick guess at a minimal fort, right under the sequential rule in the intact grid.
    """
    start, far, equation = net.start, net.far, net.equation
    left, kept = len(taken), 0
    for first in taken[::-1]:
        if state[first] != TAKEN:
            continue
        state[first], queue[0] = POOL, first
        head, size, collapses = 0, 1, False
        while head < size and not collapses:
            bus = queue[head]
            head += 1
            for arc in range(start[bus] - 1, start[bus + 1]):
                z = bus if arc < start[bus] else far[arc]
                unknowns, last = 0, z
                for other in range(start[z] - 1, start[z + 1] if equation[z] else -1):
                    term = z if other < start[z] else far[other]
                    if state[term] >= TAKEN:
                        unknowns, last = unknowns + 1, term
                if unknowns == 1 and state[last] == NEEDED:
                    collapses = True
                elif unknowns == 1:
                    state[last], queue[size] = POOL, last
                    size += 1
        if collapses or size == left:
            for k in range(size):
                state[queue[k]] = TAKEN
            state[first], core[kept] = NEEDED, first
            kept += 1
        else:
            left -= size
    for bus in taken:
        state[bus] = TAKEN
    return kept


@kernel
def find(
    net: Net, work: Work, scratch: Ints, pools: Pools, inferable: Flags, cap: int
) -> tuple[Ints, Ints, Ints]:
    """Minimal forts within each pool of buses, as (sizes, buses, the pool of each).

    A pool that holds a fort yields at least one, unless growth stops at `cap` buses.
    """
    net, work, scratch = borrowed(net), borrowed(work), borrowed(scratch)
    start, pooled, opened, weights = borrowed(pools)
    lit, state, pool, taken, fort = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    trial, covered = scratch[5], scratch[6]
    sizes, members, sources = [np.int32(0)][:0], [np.int32(0)][:0], [np.int32(0)][:0]
    stamp = 0
    for k in range(len(start) - 1):
        u, v = opened[k].astype(np.int64)
        # A bus that is a fort by itself is in no other minimal one.
        count, doubtful = 0, u != INTACT or net.rule == FORCING
        for bus in pooled[start[k] : start[k + 1]]:
            trial[0] = bus
            if not inferable[bus] or (doubtful and _keep_dark(net, work, lit, trial[:1], u, v)):
                sizes.append(np.int32(1))
                members.append(bus)
                sources.append(np.int32(k))
            else:
                pool[count] = bus
                count += 1
        count = _keep_dark(net, work, lit, pool[:count], u, v)
        for bus in pool[:count]:
            state[bus] = POOL
        for attempt in range(len(weights)):
            stamp += 1
            for root in pool[:count]:
                if covered[root] == stamp:
                    continue
                state[root], taken[0] = TAKEN, root
                grown, size, needed, frugal = 1, 0, 0, True
                while size == 0:
                    before = grown
                    grown = _grow(net, state, weights[attempt], taken, grown, frugal, cap)
                    if grown > cap or (grown == before and not frugal):
                        break
                    if frugal and not doubtful:
                        guess = _peel(net, state, taken[:grown], fort, trial)
                        size = needed = _keep_dark(net, work, lit, fort[:guess], u, v)
                        if size == guess:
                            break
                    for i in range(grown):
                        fort[i] = taken[i]
                    size, needed, frugal = _keep_dark(net, work, lit, fort[:grown], u, v), 0, False
                for bus in taken[:grown]:
                    state[bus] = POOL
                    if grown > SPRAWL:
                        covered[bus] = stamp
                # Drop buses, the last taken first, while a fort remains. The tail is needed.
                while needed < size and size > 2:
                    for i in range(size - 1):
                        trial[i] = fort[i + (i >= size - 1 - needed)]
                    left = _keep_dark(net, work, lit, trial[: size - 1], u, v)
                    if left == 0:
                        needed += 1
                    else:
                        fort, trial, size = trial, fort, left
                for bus in fort[:size]:
                    covered[bus] = stamp
                    members.append(bus)
                if size:
                    sizes.append(np.int32(size))
                    sources.append(np.int32(k))
        for bus in pool[:count]:
            state[bus] = OUTSIDE
    return np.array(sizes, np.int32), np.array(members, np.int32), np.array(sources, np.int32)


@kernel
def around(
    net: Net, work: Work, scratch: Ints, pools: Pools, dark: Flags, wanted: Flags
) -> tuple[Ints, Ints, Ints]:
    """For each wanted bus of each pool, least forts that hold it, in the form that `find` gives.

    Such a fort lies within the pool and the buses that are `dark` anyway.
    """
    net, work, scratch = borrowed(net), borrowed(work), borrowed(scratch)
    start, pooled, opened, weights = borrowed(pools)
    lit, state, taken, fort, trial = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    buses = len(dark)
    sizes, members, sources = [np.int32(0)][:0], [np.int32(0)][:0], [np.int32(0)][:0]
    for bus in range(buses):
        state[bus] = POOL if dark[bus] else OUTSIDE
    for k in range(len(start) - 1):
        u, v = opened[k].astype(np.int64)
        pool = pooled[start[k] : start[k + 1]]
        for bus in pool:
            state[bus] = POOL
        for root in pool:
            for attempt in range(len(weights) * wanted[root]):
                state[root], taken[0] = TAKEN, root
                grown, size, frugal = 1, 0, True
                while size == 0:
                    before = grown
                    grown = _grow(net, state, weights[attempt], taken, grown, frugal, buses)
                    if grown == before and not frugal:
                        break
                    for i in range(grown):
                        fort[i] = taken[i]
                    size = _keep_dark(net, work, lit, fort[:grown], u, v) * (fort[0] == root)
                    frugal = False
                for bus in taken[:grown]:
                    state[bus] = POOL
                needed = 0
                while needed < size - 1:
                    for i in range(size - 1):
                        trial[i] = fort[i + (i >= size - 1 - needed)]
                    left = _keep_dark(net, work, lit, trial[: size - 1], u, v)
                    if left == 0 or trial[0] != root:
                        needed += 1
                    else:
                        fort, trial, size = trial, fort, left
                for bus in fort[:size]:
                    members.append(bus)
                if size:
                    sizes.append(np.int32(size))
                    sources.append(np.int32(k))
        for bus in pool:
            state[bus] = POOL if dark[bus] else OUTSIDE
    return np.array(sizes, np.int32), np.array(members, np.int32), np.array(sources, np.int32)
