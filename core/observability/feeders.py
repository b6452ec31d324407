"""The outages of radial feeders, in time that follows the feeder's length and not its square.

A **link** is a corridor that inference can cross: it has a flow meter, or an equation at an end.
Here a **feeder** is a set of buses that links join without a loop. feeder_offers.py has the method.
"""

import numpy as np

from ..basics.arrays import Flags, Ints
from ..compiled.jit import kernel
from ..compiled.ragged import Ragged
from .bus_sets import BusSets
from .feeder_offers import MOST_LINKS, NONE, Trees, lost_sets, make_offers
from .kernels import Net

LONG = 400
"""With fewer inferred buses in one piece, running the rules again for each outage is faster."""


def long_feeders(net: Net, seen: Ints, observed: Flags) -> Trees | None:
    """The feeders in which inference reaches far, if there are any."""
    if np.count_nonzero(inferred := observed & (seen == 0)) < LONG:
        return None
    near, far, size = Ragged(net.start, net.member).owner, net.member, len(seen)
    link = (near != far) & (net.metered | net.equation[near] | net.equation[far])
    piece = _spanned(net.start, far, link & (inferred[near] | inferred[far]))[0]
    if not (long := np.bincount(piece[inferred], minlength=size) >= LONG).any():
        return None
    root, parent, order = _spanned(net.start, far, link)
    ends, buses = np.bincount(root[near[link]], minlength=size), np.bincount(root, minlength=size)
    chosen = (np.bincount(root[long], minlength=size) > 0) & (ends == 2 * (buses - 1))
    links = Ragged(net.start, far).where(link)
    chosen[root[links.sizes > MOST_LINKS]] = False
    if not (inside := chosen[root]).any():
        return None
    metered = np.zeros(size, bool)
    metered[near[net.metered & (far == parent[near])]] = True
    trees = Trees(
        *(net.rule, net.equation, metered, observed, seen.copy()),
        *(np.where(inside, root, NONE), parent, np.argsort(order).astype(np.int32), links),
        *(np.zeros(2 * size, np.int32), np.zeros(size, np.int64)),
    )
    make_offers(trees, order[(inside & (parent != NONE))[order]])
    return trees


def lost_along(trees: Trees, net: Net, unsighted: Ragged, opened: Ragged) -> tuple[BusSets, Ints]:
    """Sets of the feeders' observed buses, and the one that each outage darkens.

    That is NONE if the outage strikes one feeder in places that are apart. The lists are those of
    `kernels.infer_outage`.
    """
    inside, near = trees.root != NONE, Ragged(net.start, net.member).owner
    upwards = inside[near] & (trees.parent[near] == net.member)
    cut = opened.where(upwards[opened.items]).mapped(near)
    own, parts, which = lost_sets(trees, unsighted.where(inside[unsighted.items]), cut)
    return BusSets(own, parts), which


@kernel
def _spanned(start: Ints, far: Ints, usable: Flags) -> tuple[Ints, Ints, Ints]:
    """Spanning trees on these sightlines: each bus's root, its parent, and the buses top down."""
    size = len(start) - 1
    root, parent = np.full(size, NONE, np.int32), np.full(size, NONE, np.int32)
    order, head, count = np.empty(size, np.int32), 0, 0
    for first in range(size):
        if root[first] == NONE:
            root[first], order[count] = first, first
            count += 1
        while head < count:
            bus = order[head]
            head += 1
            for line in range(start[bus], start[bus + 1]):
                end = far[line]
                if usable[line] and root[end] == NONE:
                    root[end], parent[end], order[count] = first, bus, end
                    count += 1
    return root, parent, order
