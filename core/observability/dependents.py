"""Tries outages by making again only the inferences that rested on what each takes away.

Every other bus stays observed, so the work follows the outage's reach and not the grid's size.
"""

from typing import NamedTuple

import numpy as np

from ..basics.arrays import Flags, Ints
from ..compiled.jit import borrowed, inlined, kernel
from ..compiled.ragged import Ragged
from ..compiled.timing import Deadline
from .kernels import (
    BY_FLOW,
    REGION,
    REVEALED,
    Net,
    Workspace,
    gather,
    infer,
    infer_outage,
    new_workspace,
    release,
)

NONE = -1
VISITS = 30
"""Between two looks at the clock, for each bus of the grid."""


class Reliance(NamedTuple):
    """What each bus rests on in the intact grid."""

    seen: Ints
    known: Ints
    """For each bus: 1 if it is observed."""
    user: Ints
    """For each bus: the one that its equation infers, or NONE."""
    metered_from: Ints
    """For each bus: the other end of the flow meter that reveals it, or NONE."""
    doubted: Ints
    """Space for the buses that an outage calls into doubt."""

    @classmethod
    def of(cls, net: Net, seen: Ints) -> "Reliance":
        work = new_workspace(net)
        gather(net, seen, work, np.flatnonzero(seen == 0).astype(np.int32))
        infer(net, work)
        inferred = work.revealed[: work.sizes[REVEALED]]
        by_flow = work.how[inferred] == BY_FLOW
        user, metered_from, doubted = np.full((3, len(seen)), NONE, np.int32)
        user[work.via[inferred[~by_flow]]] = inferred[~by_flow]
        metered_from[inferred[by_flow]] = work.via[inferred[by_flow]]
        return cls(seen, (~work.dark).astype(np.int32), user, metered_from, doubted)


@inlined
def _doubt(steps: Reliance, bus: int, count: int) -> int:
    if bus != NONE and steps.known[bus]:
        steps.known[bus], steps.doubted[count] = 0, bus
        count += 1
    return count


@kernel
def _doubted(net: Net, steps: Reliance, lost: Ints, opened: Ints) -> int:
    """List the buses whose derivation an outage touches, and return how many they are."""
    seen, head, count = steps.seen, 0, 0
    for bus in lost:
        seen[bus] -= 1
        count = _doubt(steps, bus if seen[bus] == 0 else NONE, count)
    for bus in lost:
        seen[bus] += 1
    for line in opened:
        end = net.member[line]
        count = _doubt(steps, steps.user[end] if net.equation[end] else NONE, count)
        count = _doubt(steps, end if steps.metered_from[end] != NONE else NONE, count)
    while head < count:
        bus = steps.doubted[head]
        head += 1
        for line in range(net.start[bus], net.start[bus + 1]):
            z = net.member[line]
            if net.equation[z]:
                count = _doubt(steps, steps.user[z], count)
            if net.metered[line] and steps.metered_from[z] == bus:
                count = _doubt(steps, z, count)
    for bus in steps.doubted[:count]:
        steps.known[bus] = 1
    return count


@kernel
def _try_some(
    net: Net, work: Workspace, steps: Reliance, watched: Flags, lost: Ragged, opened: Ragged, k: int
) -> tuple[Ints, Ints]:
    """From outage k on, for a short while: how many watched buses each darkens, and the buses."""
    net, work, steps = borrowed(net), borrowed(work), borrowed(steps)
    lost, opened = borrowed(lost), borrowed(opened)
    sizes, buses, visits = [np.int32(0)][:0], [np.int32(0)][:0], 0
    while k < len(lost.start) - 1 and visits < VISITS * len(watched):
        lines, known = opened.items[opened.start[k] : opened.start[k + 1]], len(buses)
        count = _doubted(net, steps, lost.items[lost.start[k] : lost.start[k + 1]], lines)
        if count and infer_outage(net, steps.known, work, steps.doubted[:count], lines):
            for bus in work.region[: work.sizes[REGION]]:
                if work.dark[bus] and watched[bus]:
                    buses.append(bus)
        sizes.append(np.int32(len(buses) - known))
        k, visits = k + 1, visits + work.sizes[REGION]
        release(work)
    return np.array(sizes, np.int32), np.array(buses, np.int32)


def darkened(
    net: Net, steps: Reliance, watched: Flags, lost: Ragged, opened: Ragged, deadline: Deadline
) -> Ragged:
    """The watched buses that each outage darkens. They must be observed in the intact grid.

    Each outage has a list in `lost` and in `opened`, as `infer_outage` takes them. Raises
    TimeoutError if the work is long and the deadline passes.
    """
    work, parts, tried = new_workspace(net), [Ragged.empty(0)], 0
    while tried < lost.length:
        if tried and not deadline.left:
            raise TimeoutError
        parts.append(Ragged.sized(*_try_some(net, work, steps, watched, lost, opened, tried)))
        tried += parts[-1].length
    return Ragged.joined(parts)
