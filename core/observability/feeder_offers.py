"""What outages darken on a feeder without loops, compiled.

Cutting a link parts the feeder in two, and all that the far side does for the near end fits in four
flags, its **offer**:

- GIVES: it reveals the near end.
- OPEN_ENDED: the far end stays unknown even when the near end is known.
- BLOCKS: it keeps the near end's own equation from revealing the near end.
- ANCHORS: it holds a bus that is seen or has no equation, so this is no island of dark ZIBs.

A bus's state, and its offer to one neighbour, follow from the offers of its other neighbours. An
outage changes offers from its place outwards, until one stays as it was. What is lost beyond a link
depends only on the offer across it, so it is worked out once and shared by all outages.

These are the rules of `kernels.infer` in another form, and the tests hold the two equal.
"""

from typing import NamedTuple

import numpy as np

from ..basics.arrays import Flags, Ints
from ..compiled.jit import borrowed, inlined, kernel
from ..compiled.ragged import Ragged
from .kernels import FORCING, GROUPED

NONE = -1
EMPTY = 0
"""The number of the set that holds no bus."""
GIVES, OPEN_ENDED, BLOCKS, ANCHORS = 1, 2, 4, 8
OFFERS = 16
MOST_LINKS = 2**15 - 1
"""At one bus. A **tally** counts each flag among some offers, in 15 bits for each."""


class Trees(NamedTuple):
    """Each feeder hangs from a root. A link has two **ways**: 2b leads up from the bus b at its
    lower end, and 2b + 1 leads down to it. A **change** is OFFERS * way + the new offer on it."""

    rule: int
    equation: Flags
    metered: Flags
    """For each bus: the link to its parent has a flow meter."""
    observed: Flags
    seen: Ints
    """While an outage is tried, without the sightings that it takes away."""
    root: Ints
    """NONE for a bus that is in no feeder."""
    parent: Ints
    place: Ints
    """For each bus: its place in an order that has each feeder together, parents first."""
    links: Ragged
    """For each bus: the buses that it is linked to."""
    offers: Ints
    """For each way, in the intact grid."""
    tally: np.ndarray
    """For each bus: of the offers to it."""


class _Scratch(NamedTuple):
    struck: Flags
    """The buses that the outage on trial touches."""
    cut: Flags
    """For each bus: the outage opens the link to its parent."""
    tally: np.ndarray
    """For each struck bus, during the outage."""
    upwards: Ints
    """For each struck bus: its offer to its parent."""
    beyond: Ints
    """For each change: the set that it darkens, or NONE until that is known."""
    stack: Ints
    changes: Ints


Lists = tuple[list[np.int32], list[np.int32], list[np.int32], list[np.int32]]
"""The two arrays of the sets' own buses and the two of their parts, as `BusSets` takes them."""


@inlined
def _tallied(offer: int) -> int:
    return (offer & 1) | (offer & 2) << 14 | (offer & 4) << 28 | (offer & 8) << 42


@inlined
def _flags(tally: int) -> int:
    """The flags that any offer of a tally has."""
    flags = 0
    for k in range(4):
        flags |= ((tally >> 15 * k) & MOST_LINKS > 0) << k
    return flags


@inlined
def _way(trees: Trees, bus: int, to: int) -> int:
    return 2 * bus if trees.parent[bus] == to else 2 * to + 1


@kernel
def _offer(trees: Trees, bus: int, to: int, tally: int) -> int:
    """From the tally of the bus's other neighbours."""
    equation, seen, others = trees.equation[bus], trees.seen[bus] > 0, _flags(tally)
    metered = trees.metered[_way(trees, bus, to) >> 1]
    offer = ANCHORS if seen or not equation or others & ANCHORS else 0
    if seen or others & GIVES:
        return offer + GIVES * (metered or (equation and not others & OPEN_ENDED))
    solves_itself = equation and trees.rule != FORCING and not others & BLOCKS
    if not (solves_itself or metered):
        offer += OPEN_ENDED
    # Only from GROUPED on can two dark ZIBs be solved together.
    return offer if solves_itself and trees.rule >= GROUPED else offer + BLOCKS


@kernel
def _goes_dark(trees: Trees, bus: int, tally: int) -> bool:
    flags = _flags(tally)
    if trees.seen[bus] or flags & GIVES or not trees.observed[bus]:
        return False
    solves_itself = trees.equation[bus] and trees.rule != FORCING and not flags & BLOCKS
    return not (solves_itself and flags & ANCHORS)


@kernel
def _make_offer(trees: Trees, bus: int, to: int) -> None:
    others = trees.tally[bus] - _tallied(trees.offers[_way(trees, to, bus)])
    trees.offers[_way(trees, bus, to)] = offer = _offer(trees, bus, to, others)
    trees.tally[to] += _tallied(offer)


@kernel
def make_offers(trees: Trees, lower_ends: Ints) -> None:
    """Fill in the intact grid's offers along these links, which come parents first."""
    trees = borrowed(trees)
    for bus in lower_ends[::-1]:
        _make_offer(trees, bus, trees.parent[bus])
    for bus in lower_ends:
        _make_offer(trees, trees.parent[bus], bus)


@kernel
def _changes(trees: Trees, scratch: _Scratch, bus: int, source: int, tally: int, out: Ints) -> int:
    """Write out the changes that a bus passes on, away from the outage. Returns how many."""
    count = 0
    for to in trees.links.items[trees.links.start[bus] : trees.links.start[bus + 1]]:
        if to != source and not scratch.struck[to]:
            way, theirs = _way(trees, bus, to), trees.offers[_way(trees, to, bus)]
            offer = _offer(trees, bus, to, tally - _tallied(theirs))
            out[count] = OFFERS * way + offer
            count += offer != trees.offers[way]
    return count


@kernel
def _union(sets: Lists, buses: Ints, changes: Ints, beyond: Ints) -> int:
    """The number of the set that holds these buses and what these changes darken."""
    own_start, own, part_start, parts = sets
    for change in changes:
        if beyond[change] != EMPTY:
            parts.append(beyond[change])
    if not len(buses) and len(parts) <= part_start[-1] + 1:
        return int(parts.pop()) if len(parts) > part_start[-1] else EMPTY
    for bus in buses:
        own.append(bus)
    own_start.append(np.int32(len(own)))
    part_start.append(np.int32(len(parts)))
    return len(own_start) - 2


@kernel
def _follow(trees: Trees, scratch: _Scratch, sets: Lists, first: int) -> None:
    """Find what a change darkens. A feeder is too long for recursion, so this keeps a stack."""
    stack, beyond, depth, alone = scratch.stack, scratch.beyond, 1, np.zeros(1, np.int32)
    stack[0] = first
    while depth and beyond[first] == NONE:
        way, offer = divmod(stack[depth - 1], OFFERS)
        lower, upper = way >> 1, trees.parent[way >> 1]
        source, bus = (upper, lower) if way & 1 else (lower, upper)
        tally = trees.tally[bus] - _tallied(trees.offers[way]) + _tallied(offer)
        onward = scratch.changes[: _changes(trees, scratch, bus, source, tally, scratch.changes)]
        before = depth
        for change in onward:
            stack[depth] = change
            depth += beyond[change] == NONE
        if depth == before:
            depth, alone[0] = depth - 1, bus
            dark = alone[: int(_goes_dark(trees, bus, tally))]
            beyond[stack[depth]] = _union(sets, dark, onward, beyond)


@kernel
def _settle(trees: Trees, scratch: _Scratch, struck: Ints) -> None:
    """The tallies of the struck buses, after new offers among them: upwards, and then down."""
    parent, tally, upwards = trees.parent, scratch.tally, scratch.upwards
    for bus in struck:
        tally[bus] = trees.tally[bus]
        if parent[bus] != NONE and scratch.struck[parent[bus]]:
            tally[bus] -= _tallied(trees.offers[2 * bus + 1])
            tally[parent[bus]] -= _tallied(trees.offers[2 * bus])
    for bus in struck[::-1]:
        upwards[bus] = NONE
        if parent[bus] != NONE and scratch.struck[parent[bus]] and not scratch.cut[bus]:
            upwards[bus] = _offer(trees, bus, parent[bus], tally[bus])
            tally[parent[bus]] += _tallied(upwards[bus])
    for bus in struck:
        if upwards[bus] != NONE:
            others = tally[parent[bus]] - _tallied(upwards[bus])
            tally[bus] += _tallied(_offer(trees, parent[bus], bus, others))


@kernel
def _lost(trees: Trees, scratch: _Scratch, sets: Lists, struck: Ints, changes: Ints) -> int:
    """The set that an outage darkens, or NONE if it strikes one feeder in places that are apart.

    The struck buses come parents first.
    """
    last_root, count = NONE, 0
    for bus in struck:
        if trees.parent[bus] == NONE or not scratch.struck[trees.parent[bus]]:
            if trees.root[bus] == last_root:
                return NONE
            last_root = trees.root[bus]
    _settle(trees, scratch, struck)
    dark = np.zeros(len(struck), np.bool_)
    for k, bus in enumerate(struck):
        dark[k] = _goes_dark(trees, bus, scratch.tally[bus])
        count += _changes(trees, scratch, bus, NONE, scratch.tally[bus], changes[count:])
    for change in changes[:count]:
        _follow(trees, scratch, sets, change)
    return _union(sets, struck[dark], changes[:count], scratch.beyond)


@kernel
def _try_outages(
    trees: Trees, scratch: _Scratch, unsighted: Ragged, cut: Ragged, struck: Ragged, which: Ints
) -> tuple[Ints, Ints, Ints, Ints]:
    trees, scratch, zero = borrowed(trees), borrowed(scratch), np.int32(0)
    sets, changes = ([zero, zero], [zero][:0], [zero, zero], [zero][:0]), scratch.changes.copy()
    for k in range(len(which)):
        buses = struck.items[struck.start[k] : struck.start[k + 1]]
        for bus in buses:
            scratch.struck[bus] = True
        for bus in cut.items[cut.start[k] : cut.start[k + 1]]:
            scratch.cut[bus] = True
        for bus in unsighted.items[unsighted.start[k] : unsighted.start[k + 1]]:
            trees.seen[bus] -= 1
        which[k] = _lost(trees, scratch, sets, buses, changes)
        for bus in unsighted.items[unsighted.start[k] : unsighted.start[k + 1]]:
            trees.seen[bus] += 1
        for bus in buses:
            scratch.struck[bus] = scratch.cut[bus] = False
    return np.array(sets[0]), np.array(sets[1]), np.array(sets[2]), np.array(sets[3])


def lost_sets(trees: Trees, unsighted: Ragged, cut: Ragged) -> tuple[Ragged, Ragged, Ints]:
    """The own buses and the parts of some sets, and the set that each outage darkens, or NONE.

    For each outage, `unsighted` has a bus for each sighting lost, and `cut` the lower end of each
    open link.
    """
    size, outages = len(trees.seen), unsighted.length
    parts = unsighted, cut, cut.mapped(trees.parent)
    owner = np.concatenate([part.owner for part in parts])
    buses = np.concatenate([part.items for part in parts])
    by_place = np.argsort(trees.place).astype(np.int32)
    struck = Ragged.grouped(owner, trees.place[buses], outages).distinct().mapped(by_place)
    scratch = _Scratch(
        np.zeros(size, bool),
        np.zeros(size, bool),
        np.zeros(size, np.int64),
        np.zeros(size, np.int32),
        np.full(2 * size * OFFERS, NONE, np.int32),
        *np.zeros((2, size + 2), np.int32),
    )
    which = np.zeros(outages, np.int32)
    lists = _try_outages(trees, scratch, unsighted, cut, struck, which)
    return Ragged(*lists[:2]).distinct(), Ragged(*lists[2:]), which
