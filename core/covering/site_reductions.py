"""Settles sites on the grid itself, before any fort is sought. The lowest cost stays.

Two rules take turns, after Bläsius and Göttlicher:

- A site is **dominated** if a PMU at another, no dearer, would observe all that it sees, given the
  PMUs that are settled. Any placement may then move its PMU there, so the site is dropped.
- A site is **necessary** if PMUs at all the other sites together leave a bus dark.

Both need only that observing more buses never observes fewer, which holds under every ZIB rule.
Between them they fold leaves and paths of ZIBs, and drop what is observed already. They do not keep
the highest SORI.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Flags, Ints
from ..compiled.jit import borrowed, inlined, kernel
from ..compiled.timing import Deadline
from ..observability.judge import derive, net_of
from ..observability.kernels import (
    FORCING,
    REGION,
    Net,
    Workspace,
    gather,
    infer,
    new_workspace,
    release,
)
from .candidates import SiteLimits

EFFORT = 50
"""One pass of a rule visits at most this many buses for each bus of the grid."""


def applies(limits: SiteLimits) -> bool:
    """False where a PMU is worth more than the buses that it observes in the intact grid, or its
    price depends on other PMUs. Without inference, the covering reductions do the same work."""
    problem = limits.problem
    return bool(
        problem.inferable.any()
        and problem.revealing.all()
        and not (problem.wiring_matters or problem.mandates or problem.substation_price)
        and not problem.outages.possible
    )


def reduced(limits: SiteLimits, deadline: Deadline) -> SiteLimits:
    """Limits that hold a cheapest placement, with fewer sites left to decide."""
    if not applies(limits):
        return limits
    problem, grid, slots = limits.problem, limits.problem.grid, limits.problem.slots
    net = net_of(problem)
    work = new_workspace(net)
    taken, undecided = np.zeros((2, grid.size), bool)
    taken[slots.bus[limits.fewest > 0]] = True
    undecided[slots.bus[limits.most > 0]] = True
    undecided &= ~taken
    price = np.zeros(grid.size, np.int32)  # As a rank, since the rules only compare prices.
    price[slots.bus] = np.unique(slots.price, return_inverse=True)[1]
    order = np.lexsort((-grid.degree, price)).astype(np.int32)

    seen_by_fixed = problem.seen(limits.fixed)

    def seen_from(sites: Flags) -> Ints:
        """A PMU measures all its corridors here, so a bus is seen from each bus that it sees."""
        return seen_by_fixed + grid.sightlines.from_bus.sums(sites[net.member])

    while deadline.left:
        dark = derive(problem, seen_from(taken)).dark.copy()
        unknowns = grid.sightlines.from_bus.sums(dark[net.member]).astype(np.int32)
        trial = _Trial(dark, unknowns, np.zeros(grid.size, np.int32))
        _drop_dominated(net, trial, order, price, undecided)
        necessary = _necessary(net, work, seen_from(taken | undecided), undecided, problem.scope)
        taken, undecided = taken | necessary, undecided & ~necessary
        if not necessary.any():
            break
    open_slot = limits.most > limits.fewest
    return replace(
        limits,
        fewest=np.where(open_slot, taken[slots.bus], limits.fewest).astype(np.int32),
        most=np.where(open_slot, (taken | undecided)[slots.bus], limits.most).astype(np.int32),
    )


class _Trial(NamedTuple):
    """What the settled PMUs leave dark, while one more is tried."""

    dark: Flags
    unknowns: Ints
    """For each bus: how many of it and its neighbours are dark."""
    lit: Ints
    """The buses that the PMU on trial observes."""


@inlined
def _light(trial: _Trial, bus: int, count: int) -> int:
    if trial.dark[bus]:
        trial.dark[bus], trial.lit[count] = False, bus
        count += 1
    return count


@kernel
def _try_pmu(net: Net, trial: _Trial, site: int) -> int:
    """Light what a PMU sees, and what meters and single equations then give. Returns how many.

    The wider rules may observe more. That only leaves some dominated sites in.
    """
    start, member, head, count = net.start, net.member, 0, 0
    for line in range(start[site], start[site + 1]):
        count = _light(trial, member[line], count)
    while head < count:
        bus = trial.lit[head]
        head += 1
        for line in range(start[bus], start[bus + 1]):
            z = member[line]
            trial.unknowns[z] -= 1
            if net.metered[line]:
                count = _light(trial, z, count)
            if net.equation[z] and trial.unknowns[z] == 1:
                for term in range(start[z] + (net.rule == FORCING), start[z + 1]):
                    count = _light(trial, member[term], count)
    return count


@kernel
def _drop_dominated(net: Net, trial: _Trial, order: Ints, price: Ints, undecided: Flags) -> None:
    net, trial = borrowed(net), borrowed(trial)
    start, member, effort = net.start, net.member, EFFORT * len(order)
    for site in order:
        undecided[site] &= trial.unknowns[site] > 0
    for site in order:
        if not undecided[site] or effort < 0:
            continue
        lit = trial.lit[: _try_pmu(net, trial, site)]
        effort -= len(lit)
        for bus in lit:
            for other in member[start[bus] : start[bus + 1]]:
                if other != site and trial.unknowns[other] == 0 and price[other] >= price[site]:
                    undecided[other] = False
        for bus in lit:
            trial.dark[bus] = True
            for other in member[start[bus] : start[bus + 1]]:
                trial.unknowns[other] += 1


@kernel
def _necessary(net: Net, work: Workspace, seen: Ints, undecided: Flags, scope: Flags) -> Flags:
    """`seen` counts the sightings by PMUs at all the sites that are left."""
    net, work = borrowed(net), borrowed(work)
    found, effort = np.zeros_like(undecided), EFFORT * len(seen)
    for site in np.flatnonzero(undecided):
        sighted = net.member[net.start[site] : net.start[site + 1]]
        for bus in sighted:
            seen[bus] -= 1
        gather(net, seen, work, sighted)
        infer(net, work)
        for bus in work.region[: work.sizes[REGION]]:
            found[site] |= work.dark[bus] and scope[bus]
        effort -= work.sizes[REGION]
        release(work)
        for bus in sighted:
            seen[bus] += 1
        if effort < 0:
            break
    return found
