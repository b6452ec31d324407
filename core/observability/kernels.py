"""The inference rules, compiled.

Inference never crosses a bus that a PMU sees, so it splits into regions: unseen buses tied together
by equations. A caller `gather`s the regions that it cares about into a `Workspace`, runs `infer`,
reads `work.dark`, and calls `release`. The cost is that of the regions, not of the grid, which
makes an outage or a moved PMU cheap to judge.
"""

from typing import NamedTuple

import numpy as np

from ..basics.arrays import Flags, Ints
from ..compiled.jit import kernel

FORCING, SEQUENTIAL, GROUPED, SIMULTANEOUS = range(4)
BY_KCL, BY_OWN_KCL, BY_GROUP, BY_SYSTEM, BY_FLOW = range(5)
REGION, EQUATIONS, REVEALED, STAMP = range(4)
_LOOSE = -1


class Net(NamedTuple):
    """The grid as sightlines: bus i and then its neighbours are member[start[i]:start[i + 1]]."""

    start: Ints
    member: Ints
    equation: Flags
    """For each bus: KCL gives an equation in it and its neighbours."""
    metered: Flags
    """For each sightline: a flow meter is on its corridor."""
    rule: int


class Workspace(NamedTuple):
    """Scratch space, one for each thread."""

    sizes: np.ndarray
    """Indexed by REGION, EQUATIONS, REVEALED and STAMP."""
    open: Flags
    """For each sightline: its corridor is out of service. See `set_open`."""
    dark: Flags
    listed: Flags
    """For each bus: its equation is in `equations`."""
    mark: np.ndarray
    """For each bus: the STAMP of the last search that reached it."""
    region: Ints
    equations: Ints
    unknowns: Ints
    """For each equation: how many of its buses are dark."""
    revealed: Ints
    """The derivation: buses in the order in which they were inferred."""
    how: Ints
    """For a revealed bus: one of the BY_ constants."""
    via: Ints
    """For a revealed bus: the bus whose equation it took, or the other end of the flow meter."""
    batch: Ints
    """For a revealed bus: where its step begins in `revealed`; one step may reveal several."""
    queue: Ints
    owner: Ints
    """For each equation: the bus that it is matched to."""
    parent: Ints


def new_workspace(net: Net) -> Workspace:
    size = len(net.equation)
    counters, flags = np.zeros(4, np.int64), np.zeros((2, size), bool)
    opened, marks = np.zeros(len(net.member), bool), np.zeros(size, np.int64)
    return Workspace(counters, opened, flags[0], flags[1], marks, *np.zeros((10, size), np.int32))


@kernel
def set_open(work: Workspace, lines: Ints, state: np.bool_) -> None:
    """Open or close corridors, each given as both of its sightlines."""
    for line in lines:
        work.open[line] = state


@kernel
def gather(net: Net, seen: Ints, work: Workspace, seeds: Ints) -> None:
    """Add the regions of those seeds that no PMU sees, and mark their buses dark."""
    start, member, dark, region = net.start, net.member, work.dark, work.region
    size, equations = work.sizes[REGION], work.sizes[EQUATIONS]
    head = size
    for bus in seeds:
        if seen[bus] == 0 and not dark[bus]:
            dark[bus], region[size] = True, bus
            size += 1
    while head < size:
        bus = region[head]
        head += 1
        for line in range(start[bus], start[bus + 1]):
            z = member[line]
            if (net.metered[line] or net.equation[z]) and seen[z] == 0 and not dark[z]:
                dark[z], region[size] = True, z
                size += 1
            if net.equation[z] and not work.listed[z]:
                work.listed[z], work.equations[equations] = True, z
                equations += 1
                for other in range(start[z] + 1, start[z + 1]):
                    end = member[other]
                    if seen[end] == 0 and not dark[end]:
                        dark[end], region[size] = True, end
                        size += 1
    work.sizes[REGION], work.sizes[EQUATIONS] = size, equations


@kernel
def release(work: Workspace) -> None:
    """Empty the workspace for its next use."""
    for k in range(work.sizes[REGION]):
        work.dark[work.region[k]] = False
    for k in range(work.sizes[EQUATIONS]):
        work.listed[work.equations[k]] = False
    work.sizes[REGION] = work.sizes[EQUATIONS] = work.sizes[REVEALED] = 0


@kernel
def _reveal(work: Workspace, bus: int, how: int, via: int, batch: int) -> None:
    work.dark[bus] = False
    work.revealed[work.sizes[REVEALED]] = bus
    work.how[bus], work.via[bus], work.batch[bus] = how, via, batch
    work.sizes[REVEALED] += 1


@kernel
def _solve_single(net: Net, work: Workspace, z: int) -> None:
    """Use the equation at z, which has at most one unknown left."""
    corridors = 0
    for line in range(net.start[z] + 1, net.start[z + 1]):
        if not work.open[line]:
            corridors += 1
            if work.dark[net.member[line]]:
                _reveal(work, net.member[line], BY_KCL, z, work.sizes[REVEALED])
                return
    if work.dark[z] and corridors > 0 and net.rule != FORCING:
        _reveal(work, z, BY_OWN_KCL, z, work.sizes[REVEALED])


@kernel
def _solve_groups(net: Net, work: Workspace) -> None:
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
            for line in range(net.start[bus] + 1, net.start[bus + 1]):
                end = net.member[line]
                if work.open[line]:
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
def _augment(net: Net, work: Workspace, root: int) -> None:
    """Match `root` to an equation, or mark as loose every bus that could give way to it."""
    work.sizes[STAMP] += 1
    stamp, queue, owner = work.sizes[STAMP], work.queue, work.owner
    queue[0] = root
    head, size = 0, 1
    while head < size:
        bus = queue[head]
        head += 1
        for line in range(net.start[bus], net.start[bus + 1]):
            z = net.member[line]
            if not net.equation[z] or work.unknowns[z] == 0 or work.open[line]:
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
def _solve_system(net: Net, work: Workspace) -> None:
    """Reveal the dark buses that every maximum matching to equations covers."""
    region = work.region[: work.sizes[REGION]]
    for k in range(work.sizes[EQUATIONS]):
        work.owner[work.equations[k]] = -1
    for bus in region:
        if work.dark[bus]:
            work.how[bus] = BY_SYSTEM
    for bus in region:
        if work.dark[bus]:
            _augment(net, work, bus)
    batch = work.sizes[REVEALED]
    for bus in region:
        if work.dark[bus] and work.how[bus] != _LOOSE:
            _reveal(work, bus, BY_SYSTEM, work.via[bus], batch)


@kernel
def infer(net: Net, work: Workspace) -> int:
    """Apply the rules to the gathered regions. Returns how many of their buses stay dark.

    The simplest rule that applies goes first, so the derivation reads as a person would give it.
    """
    start, member, dark, sizes, is_open = net.start, net.member, work.dark, work.sizes, work.open
    for k in range(sizes[EQUATIONS]):
        z, unknowns = work.equations[k], 0
        for line in range(start[z], start[z + 1]):
            unknowns += dark[member[line]] & ~is_open[line]
        work.unknowns[z] = unknowns
    for k in range(sizes[REGION]):
        bus = work.region[k]
        for line in range(start[bus] + 1, start[bus + 1]):
            if net.metered[line] and dark[bus] and not dark[member[line]] and not is_open[line]:
                _reveal(work, bus, BY_FLOW, member[line], sizes[REVEALED])
    for k in range(sizes[EQUATIONS]):
        if work.unknowns[work.equations[k]] == 1:
            _solve_single(net, work, work.equations[k])
    head = 0
    while sizes[REVEALED] < sizes[REGION]:
        if head == sizes[REVEALED] and net.rule >= GROUPED:
            _solve_groups(net, work)
        if head == sizes[REVEALED] and net.rule == SIMULTANEOUS:
            _solve_system(net, work)
        if head == sizes[REVEALED]:
            break
        bus = work.revealed[head]
        head += 1
        for line in range(start[bus], start[bus + 1]):
            z = member[line]
            if is_open[line]:
                continue
            if net.metered[line] and dark[z]:
                _reveal(work, z, BY_FLOW, bus, sizes[REVEALED])
            if net.equation[z]:
                work.unknowns[z] -= 1
                if work.unknowns[z] == 1:
                    _solve_single(net, work, z)
    return int(sizes[REGION] - sizes[REVEALED])


@kernel
def infer_outage(net: Net, seen: Ints, work: Workspace, lost: Ints, opened: Ints) -> int:
    """Gather and infer all that an outage touches. Returns how many buses stay dark there.

    Each entry of `lost` is a bus that one PMU no longer sees. `opened` is as for `set_open`.
    """
    for bus in lost:
        seen[bus] -= 1
    gather(net, seen, work, lost)
    for line in opened:
        # An end of an open corridor loses a meter, and its equation loses a term.
        first, end = net.start[net.member[line]], net.member[line]
        last = net.start[end + 1] if net.equation[end] else first + 1
        gather(net, seen, work, net.member[first:last])
    for bus in lost:
        seen[bus] += 1
    for line in opened:
        work.open[line] = True
    dark = infer(net, work)
    for line in opened:
        work.open[line] = False
    return dark
