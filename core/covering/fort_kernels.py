"""Finding small forts, compiled.

A search grows a set from one bus until it holds a fort, and then shrinks that. The judge's own
`infer` decides what is a fort, so nothing here depends on which rule is in use.
"""

from typing import NamedTuple

import numpy as np

from ..basics.arrays import Flags, Ints
from ..compiled.jit import borrowed, inlined, kernel
from ..compiled.ragged import Ragged
from ..observability.kernels import (
    FORCING,
    Net,
    Workspace,
    gather,
    infer,
    release,
    set_open,
)

OUTSIDE, POOL, TAKEN, NEEDED = range(4)
SPRAWL = 64
"""A set that grows past this is not grown again from its other buses."""
SOLVABLE = 100
"""The weight of an equation that a bus would leave with a single unknown."""
SHRINKING = 100_000
"""How many buses the judge's inference may visit to shrink one fort."""
VAST, VAST_EFFORT = 1000, 20
"""A fort of more buses says little, so each visit to one counts so many times."""


class SearchAreas(NamedTuple):
    """Where to look for forts."""

    buses: Ragged
    opened: Ragged
    """For each pool: the sightlines of the corridors that are out."""
    weights: Ints
    """Each row is one try, which prefers light buses."""


class FortScratch(NamedTuple):
    """Good for one search."""

    seen: Ints
    """1 for every bus, but for a moment 0 for those under test."""
    state: Ints
    """For each bus: OUTSIDE, POOL, TAKEN or NEEDED."""
    pool: Ints
    taken: Ints
    """The buses of the growing set, in the order in which it took them."""
    fort: Ints
    trial: Ints
    unknowns: Ints
    """For each bus: how many terms of its equation are taken."""
    covered: Ints
    """For each bus: the last try in which a fort has held it."""
    visits: np.ndarray
    """One number: how many more buses the search may visit."""


def new_scratch(buses: int, effort: int) -> FortScratch:
    lists = np.zeros((7, buses), np.int32)
    return FortScratch._make([np.ones(buses, np.int32), *lists, np.full(1, effort, np.int64)])


@kernel
def _keep_dark(net: Net, work: Workspace, seen: Ints, buses: Ints, wanted: Flags) -> int:
    """Move to the front, and count, the buses that stay dark when all others are observed.

    The count is 0 unless one of them is wanted.
    """
    for bus in buses:
        seen[bus] = 0
    gather(net, seen, work, buses)
    infer(net, work)
    kept, useful = 0, False
    for bus in buses:
        seen[bus] = 1
        if work.dark[bus]:
            buses[kept], useful = bus, useful | wanted[bus]
            kept += 1
    release(work)
    return kept if useful else 0


@inlined
def _mark(net: Net, work: Workspace, scratch: FortScratch, bus: int, state: int) -> None:
    """Take a bus from the pool or return it, and keep each equation's count of unknowns."""
    scratch.state[bus], step = state, 1 if state == TAKEN else -1
    for line in range(net.start[bus], net.start[bus + 1]):
        scratch.unknowns[net.member[line]] += step * (not work.open[line])


@inlined
def _usable(net: Net, state: Ints, z: int) -> bool:
    """There is an equation at z. Under the forcing rule a dark ZIB's own is of no use."""
    return bool(net.equation[z] and (net.rule != FORCING or state[z] < TAKEN))


@inlined
def _best_partner(net: Net, work: Workspace, scratch: FortScratch, weight: Ints, z: int) -> int:
    """The bus of the pool to add to equation z: the one that leaves the fewest others solvable."""
    start, member, best, least = net.start, net.member, -1, 0
    for line in range(start[z], start[z + 1]):
        term = member[line]
        if scratch.state[term] != POOL or work.open[line]:
            continue
        score = weight[term]
        for other in range(start[term] + (net.rule == FORCING), start[term + 1]):
            if _usable(net, scratch.state, member[other]):
                unknowns = scratch.unknowns[member[other]]
                score += SOLVABLE * (int(unknowns == 0) - int(unknowns == 1))
        if best < 0 or score < least:
            best, least = term, score
    return best


@kernel
def _grow(net: Net, work: Workspace, scratch: FortScratch, weight: Ints, cap: int) -> int:
    """From taken[0], take a bus for each equation that has one unknown. Returns how many are."""
    state, taken, head, size = scratch.state, scratch.taken, 0, 1
    _mark(net, work, scratch, taken[0], TAKEN)
    while head < size <= cap:
        bus = taken[head]
        head += 1
        for line in range(net.start[bus], net.start[bus + 1]):
            z = net.member[line]
            if work.open[line]:
                continue
            if net.metered[line] and state[z] == POOL:
                _mark(net, work, scratch, z, TAKEN)
                taken[size], size = z, size + 1
            if scratch.unknowns[z] == 1 and _usable(net, state, z):
                partner = _best_partner(net, work, scratch, weight, z)
                if partner >= 0:
                    _mark(net, work, scratch, partner, TAKEN)
                    taken[size], size = partner, size + 1
    return size


@kernel
def _widen(net: Net, work: Workspace, scratch: FortScratch, size: int) -> int:
    """Take all that share an equation or a meter with a taken bus, and go on until a large set
    has doubled. Returns how many are taken."""
    start, member, state, taken = net.start, net.member, scratch.state, scratch.taken
    head, before = 0, size
    while head < size and (head < before or SPRAWL < size < 2 * before):
        bus = taken[head]
        head += 1
        for line in range(start[bus], start[bus + 1]):
            z = member[line]
            for other in range(
                start[z], start[z + 1] if net.equation[z] else start[z] + net.metered[line]
            ):
                if state[member[other]] == POOL:
                    _mark(net, work, scratch, member[other], TAKEN)
                    taken[size], size = member[other], size + 1
    return size


@kernel
def _cascade(net: Net, work: Workspace, scratch: FortScratch) -> tuple[int, bool]:
    """Return trial[0] to the pool, and in turn each bus that a meter or a single equation gives.

    Returns how many buses went, which are left in `trial`, and whether a NEEDED one would follow.
    """
    start, member, state, queue = net.start, net.member, scratch.state, scratch.trial
    _mark(net, work, scratch, queue[0], POOL)
    head, size = 0, 1
    while head < size:
        bus = queue[head]
        head += 1
        for line in range(start[bus], start[bus + 1]):
            z = member[line]
            solvable = scratch.unknowns[z] == 1 and _usable(net, state, z)
            last = start[z + 1] if solvable else start[z] + net.metered[line]
            for other in range(start[z], 0 if work.open[line] else last):
                if state[member[other]] == NEEDED and not work.open[other]:
                    return size, True
                if state[member[other]] == TAKEN and not work.open[other]:
                    _mark(net, work, scratch, member[other], POOL)
                    queue[size], size = member[other], size + 1
    return size, False


@kernel
def _peel(net: Net, work: Workspace, scratch: FortScratch, wanted: Flags, grown: int) -> int:
    """Put in `fort` a least part of the taken buses that leaves no equation a single unknown, and
    holds a wanted bus.

    That is a minimal fort under the forcing and sequential rules, and a guess under the others.
    """
    state, taken, queue = scratch.state, scratch.taken[:grown], scratch.trial
    left, kept = 0, 0
    for bus in taken:
        left += wanted[bus]
    for first in taken[::-1]:
        if state[first] != TAKEN:
            continue
        queue[0], lost = first, 0
        size, collapses = _cascade(net, work, scratch)
        scratch.visits[0] -= size
        for bus in queue[:size]:
            lost += wanted[bus]
        if collapses or lost == left:
            for bus in queue[:size]:
                _mark(net, work, scratch, bus, TAKEN)
            state[first], scratch.fort[kept] = NEEDED, first
            kept += 1
        else:
            left -= lost
    for bus in taken:
        if state[bus] == POOL:
            _mark(net, work, scratch, bus, TAKEN)
        state[bus] = TAKEN
    return kept


@kernel
def _grow_fort(
    net: Net, work: Workspace, scratch: FortScratch, weight: Ints, wanted: Flags, cap: int
) -> tuple[int, int]:
    """Grow a set from taken[0] until it holds a fort with a wanted bus, and put a least such fort
    in `fort`. Returns its size, or 0 if there is none within `cap`, and how many buses were taken.
    """
    taken, fort, size = scratch.taken, scratch.fort, 0
    grown = _grow(net, work, scratch, weight, cap)
    if grown <= cap:
        size = _peel(net, work, scratch, wanted, grown)
        size *= size == _keep_dark(net, work, scratch.seen, fort[:size], wanted)
    while size == 0 and grown <= cap:  # Equations that are solved together have undone the guess.
        for i in range(grown):
            fort[i] = taken[i]
        size = _keep_dark(net, work, scratch.seen, fort[:grown], wanted)
        size, before = _shrink(net, work, scratch, wanted, size), grown
        grown = grown if size else _widen(net, work, scratch, grown)
        if grown == before:
            break
    for bus in taken[:grown]:
        _mark(net, work, scratch, bus, POOL)
    scratch.visits[0] -= grown * (1 if size <= VAST else VAST_EFFORT)
    return size, grown


@kernel
def _shrink(net: Net, work: Workspace, scratch: FortScratch, wanted: Flags, size: int) -> int:
    """Drop buses from `fort`, the last taken first, while a fort with a wanted bus remains.

    Each try costs as much as the fort is large, so a very large one is not made minimal.
    """
    fort, trial, needed, effort = scratch.fort, scratch.trial, 0, 0
    while needed < size and size > 1 and effort < SHRINKING and scratch.visits[0] >= 0:
        for i in range(size - 1):  # The needed buses are the tail; leave out the one before it.
            trial[i] = fort[i + (i >= size - 1 - needed)]
        left, effort = _keep_dark(net, work, scratch.seen, trial[: size - 1], wanted), effort + size
        scratch.visits[0] -= size * (1 if size <= VAST else VAST_EFFORT)
        for i in range(left):
            fort[i] = trial[i]
        needed, size = (needed, left) if left else (needed + 1, size)
    return size


@kernel
def minimal_forts(
    net: Net,
    work: Workspace,
    scratch: FortScratch,
    pools: SearchAreas,
    inferable: Flags,
    wanted: Flags,
    cap: int,
) -> tuple[Ints, Ints, Ints]:
    """Within each pool, least forts that hold a wanted bus, as (sizes, buses, the pool of each).

    A pool that holds such a fort yields at least one, unless growth stops at `cap` buses or the
    effort runs out. Without a cap, that ends the search only once it has some fort.
    """
    net, work, scratch, pools = borrowed(net), borrowed(work), borrowed(scratch), borrowed(pools)
    seen, state, pool, taken, fort, trial, _, covered, visits = scratch
    sizes, members, sources = [np.int32(0)][:0], [np.int32(0)][:0], [np.int32(0)][:0]
    stamp, optional = 0, cap < len(seen)
    for k in range(len(pools.buses.start) - 1):
        if visits[0] < 0 and (optional or len(sizes) > 0):
            break
        visits[0] -= pools.buses.start[k + 1] - pools.buses.start[k]
        opened = pools.opened.items[pools.opened.start[k] : pools.opened.start[k + 1]]
        set_open(work, opened, np.bool_(True))
        # A bus that is a fort by itself is in no other minimal one.
        count, plain = 0, len(opened) == 0 and net.rule != FORCING
        for bus in pools.buses.items[pools.buses.start[k] : pools.buses.start[k + 1]]:
            trial[0] = bus
            if inferable[bus] and (plain or not _keep_dark(net, work, seen, trial[:1], wanted)):
                pool[count] = bus
                count += 1
            elif wanted[bus]:
                sizes.append(np.int32(1))
                members.append(bus)
                sources.append(np.int32(k))
        count = _keep_dark(net, work, seen, pool[:count], wanted)
        for bus in pool[:count]:
            state[bus] = POOL
        for attempt in range(len(pools.weights)):
            stamp, weight = stamp + 1, pools.weights[attempt]
            for root in pool[:count]:
                if visits[0] < 0 and (optional or len(sizes) > 0):
                    break
                if covered[root] == stamp or not wanted[root]:
                    continue
                taken[0] = root
                size, grown = _grow_fort(net, work, scratch, weight, wanted, cap)
                for bus in taken[: grown if grown > SPRAWL else 0]:
                    covered[bus] = stamp
                for bus in fort[:size]:
                    covered[bus] = stamp
                    members.append(bus)
                if size:
                    sizes.append(np.int32(size))
                    sources.append(np.int32(k))
        for bus in pool[:count]:
            state[bus] = OUTSIDE
        set_open(work, opened, np.bool_(False))
    return np.array(sizes, np.int32), np.array(members, np.int32), np.array(sources, np.int32)


@kernel
def forts_around(
    net: Net, work: Workspace, scratch: FortScratch, pools: SearchAreas, dark: Flags, wanted: Flags
) -> tuple[Ints, Ints, Ints]:
    """For each wanted bus of each pool, least forts that hold it, as `minimal_forts` gives them.

    Such a fort lies within the pool and the buses that are `dark` anyway.
    """
    net, work, scratch, pools = borrowed(net), borrowed(work), borrowed(scratch), borrowed(pools)
    state, only, cap = scratch.state, np.zeros(len(dark), np.bool_), len(dark)
    sizes, members, sources = [np.int32(0)][:0], [np.int32(0)][:0], [np.int32(0)][:0]
    for bus in range(len(dark)):
        state[bus] = POOL if dark[bus] else OUTSIDE
    for k in range(len(pools.buses.start) - 1):
        opened = pools.opened.items[pools.opened.start[k] : pools.opened.start[k + 1]]
        pool = pools.buses.items[pools.buses.start[k] : pools.buses.start[k + 1]]
        set_open(work, opened, np.bool_(True))
        for bus in pool:
            state[bus] = POOL
        for root in pool:
            only[root] = True
            for attempt in range(len(pools.weights) * wanted[root]):
                if scratch.visits[0] < 0 and len(sizes):
                    break
                scratch.taken[0], weight = root, pools.weights[attempt]
                size, _ = _grow_fort(net, work, scratch, weight, only, cap)
                for bus in scratch.fort[:size]:
                    members.append(bus)
                if size:
                    sizes.append(np.int32(size))
                    sources.append(np.int32(k))
            only[root] = False
        for bus in pool:
            state[bus] = POOL if dark[bus] else OUTSIDE
        set_open(work, opened, np.bool_(False))
    return np.array(sizes, np.int32), np.array(members, np.int32), np.array(sources, np.int32)
