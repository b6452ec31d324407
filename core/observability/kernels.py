"""The inference rules, compiled.

Inference never crosses a bus that a PMU sees, so it splits into regions: unseen buses tied together
by equations. A caller `gather`s the regions that it cares about into a `Work`, runs `infer`, reads
`work.dark`, and calls `release`. The cost is that of the regions, not of the grid, which makes an
outage or a moved PMU cheap to judge.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Ints, kernel

FORCING, SEQUENTIAL, GROUPED, SIMULTANEOUS = range(4)
BY_KCL, BY_OWN_KCL, BY_GROUP, BY_SYSTEM, BY_FLOW = range(5)
REGION, EQUATIONS, REVEALED, STAMP = range(4)
INTACT = -1
"""Stands for both ends of the open corridor when none is open."""
_LOOSE = -1


class Net(NamedTuple):
    start: Ints
    far: Ints
    equation: Flags
    metered: Flags
    rule: int


class Work(NamedTuple):
    """Scratch space, one for each thread."""

    sizes: np.ndarray
    """Indexed by REGION, EQUATIONS, REVEALED and STAMP."""
    dark: Flags
    region: Ints
    listed: Flags
    equations: Ints
    unknowns: Ints
    revealed: Ints
    """The derivation: buses in the order in which they were inferred."""
    how: Ints
    """For a revealed bus: one of the BY_ constants."""
    via: Ints
    """For a revealed bus: the bus whose equation it took, or the other end of the flow meter."""
    batch: Ints
    """For a revealed bus: where its step begins in `revealed`; one step may reveal several."""
    mark: np.ndarray
    queue: Ints
    owner: Ints
    parent: Ints


@kernel
def new_work(size: int) -> Work:
    ints = np.zeros((10, size), np.int32)
    return Work(
        np.zeros(4, np.int64),
        np.zeros(size, np.bool_),
        ints[0],
        np.zeros(size, np.bool_),
        ints[1],
        ints[2],
        ints[3],
        ints[4],
        ints[5],
        ints[6],
        np.zeros(size, np.int64),
        ints[7],
        ints[8],
        ints[9],
    )


@kernel
def _is_open(a: int, b: int, u: int, v: int) -> bool:
    return (a == u and b == v) or (a == v and b == u)


@kernel
def gather(net: Net, seen: Ints, work: Work, seeds: Ints) -> None:
    """Add the regions of those seeds that no PMU sees, and mark their buses dark."""
    start, far, dark, region = net.start, net.far, work.dark, work.region
    size, equations = work.sizes[REGION], work.sizes[EQUATIONS]
    head = size
    for bus in seeds:
        if seen[bus] == 0 and not dark[bus]:
            dark[bus], region[size] = True, bus
            size += 1
    while head < size:
        bus = region[head]
        head += 1
        # The slot before a bus's first arc stands for the bus itself, here and below.
        for arc in range(start[bus] - 1, start[bus + 1]):
            own = arc < start[bus]
            z = bus if own else far[arc]
            if not own and (net.metered[arc] or net.equation[z]) and seen[z] == 0 and not dark[z]:
                dark[z], region[size] = True, z
                size += 1
            if net.equation[z] and not work.listed[z]:
                work.listed[z], work.equations[equations] = True, z
                equations += 1
                for other in range(start[z], start[z + 1]):
                    end = far[other]
                    if seen[end] == 0 and not dark[end]:
                        dark[end], region[size] = True, end
                        size += 1
    work.sizes[REGION], work.sizes[EQUATIONS] = size, equations


@kernel
def release(work: Work) -> None:
    """Empty the work space for its next use."""
    for k in range(work.sizes[REGION]):
        work.dark[work.region[k]] = False
    for k in range(work.sizes[EQUATIONS]):
        work.listed[work.equations[k]] = False
    work.sizes[REGION] = work.sizes[EQUATIONS] = work.sizes[REVEALED] = 0


@kernel
def _reveal(work: Work, bus: int, how: int, via: int, batch: int) -> None:
    work.dark[bus] = False
    work.revealed[work.sizes[REVEALED]] = bus
    work.how[bus], work.via[bus], work.batch[bus] = how, via, batch
    work.sizes[REVEALED] += 1


@kernel
def _solve_single(net: Net, work: Work, z: int, u: int, v: int) -> None:
    """Use the equation at z, which has at most one unknown left."""
    corridors = 0
    for arc in range(net.start[z], net.start[z + 1]):
        end = net.far[arc]
        if not _is_open(z, end, u, v):
            corridors += 1
            if work.dark[end]:
                _reveal(work, end, BY_KCL, z, work.sizes[REVEALED])
                return
    if work.dark[z] and corridors > 0 and net.rule != FORCING:
        _reveal(work, z, BY_OWN_KCL, z, work.sizes[REVEALED])


@kernel
def _solve_groups(net: Net, work: Work, u: int, v: int) -> None:
    """Reveal each connected group of dark ZIBs that observed buses surround."""
    work.sizes[STAMP] += 1
    stamp, queue = work.sizes[STAMP], work.queue
    for k in range(work.sizes[REGION]):
        root = work.region[k]
        if not work.dark[root] or not net.equation[root] or work.mark[root] == stamp:
            continue
        work.mark[root], queue[0] = stamp, root
        head, size, closed, anchored = 0, 1, True, False
        while head < size:
            bus = queue[head]
            head += 1
            for arc in range(net.start[bus], net.start[bus + 1]):
                end = net.far[arc]
                if _is_open(bus, end, u, v):
                    continue
                if not work.dark[end]:
                    anchored = True
                elif not net.equation[end]:
                    closed = False
                elif work.mark[end] != stamp:
                    work.mark[end], queue[size] = stamp, end
                    size += 1
        batch = work.sizes[REVEALED]
        for i in range(size if closed else 0):
            if anchored:
                _reveal(work, queue[i], BY_GROUP, queue[i], batch)
            else:  # A whole island of ZIBs has no reference phasor, however many equations.
                work.unknowns[queue[i]] = 0


@kernel
def _augment(net: Net, work: Work, root: int, u: int, v: int) -> None:
    """Match `root` to an equation, or mark as loose every bus that could give way to it."""
    work.sizes[STAMP] += 1
    stamp, queue, owner = work.sizes[STAMP], work.queue, work.owner
    queue[0] = root
    head, size = 0, 1
    while head < size:
        bus = queue[head]
        head += 1
        for arc in range(net.start[bus] - 1, net.start[bus + 1]):
            z = bus if arc < net.start[bus] else net.far[arc]
            if not net.equation[z] or work.unknowns[z] == 0 or _is_open(bus, z, u, v):
                continue
            if work.mark[z] == stamp:
                continue
            work.mark[z], work.parent[z] = stamp, bus
            if owner[z] < 0:
                while True:
                    bus = work.parent[z]
                    owner[z] = bus
                    z, work.via[bus] = work.via[bus], z
                    if bus == root:
                        return
            if work.how[owner[z]] != _LOOSE:
                queue[size] = owner[z]
                size += 1
    for i in range(size):
        work.how[queue[i]] = _LOOSE


@kernel
def _solve_system(net: Net, work: Work, u: int, v: int) -> None:
    """Reveal the dark buses that every maximum matching to equations covers."""
    region = work.region[: work.sizes[REGION]]
    for k in range(work.sizes[EQUATIONS]):
        work.owner[work.equations[k]] = -1
    for bus in region:
        if work.dark[bus]:
            work.how[bus] = BY_SYSTEM
    for bus in region:
        if work.dark[bus]:
            _augment(net, work, bus, u, v)
    batch = work.sizes[REVEALED]
    for bus in region:
        if work.dark[bus] and work.how[bus] != _LOOSE:
            _reveal(work, bus, BY_SYSTEM, work.via[bus], batch)


@kernel
def infer(net: Net, work: Work, u: int, v: int) -> int:
    """Apply the rules to the gathered regions with corridor u-v open. Returns the buses left dark.

    The simplest rule that applies goes first, so the derivation reads as a person would give it.
    """
    start, far, dark, sizes = net.start, net.far, work.dark, work.sizes
    for k in range(sizes[EQUATIONS]):
        z = work.equations[k]
        unknowns = 1 if dark[z] else 0
        for arc in range(start[z], start[z + 1]):
            if dark[far[arc]] and not _is_open(z, far[arc], u, v):
                unknowns += 1
        work.unknowns[z] = unknowns
    for k in range(sizes[REGION]):
        bus = work.region[k]
        for arc in range(start[bus], start[bus + 1]):
            end = far[arc]
            if net.metered[arc] and dark[bus] and not dark[end] and not _is_open(bus, end, u, v):
                _reveal(work, bus, BY_FLOW, end, sizes[REVEALED])
    for k in range(sizes[EQUATIONS]):
        if work.unknowns[work.equations[k]] == 1:
            _solve_single(net, work, work.equations[k], u, v)
    head = 0
    while sizes[REVEALED] < sizes[REGION]:
        if head == sizes[REVEALED] and net.rule >= GROUPED:
            _solve_groups(net, work, u, v)
        if head == sizes[REVEALED] and net.rule == SIMULTANEOUS:
            _solve_system(net, work, u, v)
        if head == sizes[REVEALED]:
            break
        bus = work.revealed[head]
        head += 1
        for arc in range(start[bus] - 1, start[bus + 1]):
            own = arc < start[bus]
            z = bus if own else far[arc]
            if _is_open(bus, z, u, v):
                continue
            if not own and net.metered[arc] and dark[z]:
                _reveal(work, z, BY_FLOW, bus, sizes[REVEALED])
            if net.equation[z]:
                work.unknowns[z] -= 1
                if work.unknowns[z] == 1:
                    _solve_single(net, work, z, u, v)
    return int(sizes[REGION] - sizes[REVEALED])


@kernel
def infer_outage(net: Net, seen: Ints, work: Work, lost: Ints, u: int, v: int) -> int:
    """Gather and infer all that an outage touches. Returns the buses left dark there.

    Each entry of `lost` is one PMU that no longer sees that bus; corridor u-v is open.
    """
    for bus in lost:
        seen[bus] -= 1
    gather(net, seen, work, lost)
    if u != INTACT:
        gather(net, seen, work, np.array([u, v], np.int32))
        for end in (u, v):
            if net.equation[end]:
                gather(net, seen, work, net.far[net.start[end] : net.start[end + 1]])
    for bus in lost:
        seen[bus] += 1
    return infer(net, work, u, v)


@kernel
def outage_losses(
    net: Net, seen: Ints, observed: Flags, start: Ints, lost: Ints, opened: Ints
) -> tuple[Ints, Ints]:
    """The observed buses that each outage darkens, as (offsets, buses).

    Outage k loses the sightings lost[start[k]:start[k + 1]] and opens the corridor opened[k].
    """
    work = new_work(len(seen))
    offsets = np.zeros(len(start), np.int32)
    buses = [np.int32(0)][:0]
    for k in range(len(start) - 1):
        u, v = opened[k].astype(np.int64)
        if infer_outage(net, seen, work, lost[start[k] : start[k + 1]], u, v):
            for bus in work.region[: work.sizes[REGION]]:
                if work.dark[bus] and observed[bus]:
                    buses.append(bus)
        release(work)
        offsets[k + 1] = len(buses)
    return offsets, np.array(buses, np.int32)
