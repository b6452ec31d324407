"""What goes dark in each outage of a placement."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..basics.arrays import Flags, Ints
from ..compiled.ragged import Ragged
from ..compiled.timing import Deadline
from ..model.outages import INTACT, Outages
from ..model.problem import Problem
from ..model.wiring import Wiring
from . import dependents, kernels
from .bus_sets import BusSets
from .feeder_offers import NONE, Trees
from .feeders import long_feeders, lost_along
from .runs import long_runs, with_all_cuts


@dataclass(frozen=True, eq=False)
class Losses:
    """The outages that darken an observed bus of the scope."""

    outage: Ints
    """The number of each, or INTACT for the loss of one PMU."""
    pmu: Ints
    """For the loss of one PMU: its place in the wiring."""
    sets: BusSets
    which: Ints
    """For each: the number in `sets` of the observed buses that go dark, in the scope or not."""

    @cached_property
    def buses(self) -> Ragged:
        """Those sets written out. On a long feeder that takes the square of its length."""
        return self.sets.listed(self.which)

    def sample(self, most_buses: int) -> "Losses":
        """The outages that lose least, up to so many buses in all; at least one, if any."""
        sizes = self.sets.sizes[self.which]
        order = np.argsort(sizes, stable=True)
        count = np.searchsorted(np.cumsum(sizes[order], dtype=np.int64), most_buses, side="right")
        kept = np.sort(order[: max(int(count), 1)])
        return Losses(self.outage[kept], self.pmu[kept], self.sets, self.which[kept])


def losses(
    problem: Problem,
    net: kernels.Net,
    wiring: Wiring,
    observed: Flags,
    outages: Outages,
    deadline: Deadline | None = None,
) -> Losses:
    """Try the loss of each PMU, if that is asked, and then each numbered outage.

    The work follows the observed part of the grid, however much of the rest is dark. Raises
    TimeoutError if it is long and the deadline passes.
    """
    grid, pmus = problem.grid, len(wiring.host) * outages.any_pmu
    if pmus + outages.listed == 0:
        none = wiring.host[:0]
        return Losses(none, none, BusSets(Ragged.empty(0)), none)
    lines, seen = grid.sightlines, problem.seen(wiring)
    used = wiring.sightlines(grid).take(np.arange(pmus))
    blinded = outages.blinded.repeated(wiring.load(grid)[outages.blinded.items])
    lost = Ragged.joined([used, blinded])
    lost = lost.where(problem.revealing[lost.items]).mapped(lines.bus)
    opened = Ragged.joined([Ragged.empty(pmus), outages.opened])

    trials = _Trials(
        problem, dependents.Reliance.of(net, seen), observed, lost, opened, deadline or Deadline()
    )
    # An outage that touches no observed bus leaves every step of the derivation as it is.
    events = np.flatnonzero(lost.sizes + opened.sums(observed[lines.bus]))
    feeders, inferred = long_feeders(net, seen, observed), observed & (seen == 0)
    runs = long_runs(net, inferred & (feeders.root == NONE) if feeders else inferred, lost, opened)
    tried = events
    if runs:
        tried = np.setdiff1d(events, np.concatenate([run.events[1:] for run in runs]))
    which = np.zeros(lost.length, np.int32)
    if feeders:
        sets, which[tried] = trials.along(feeders, net, tried)
    else:
        sets, which[tried] = BusSets(trials.one_by_one(net, observed, tried)), np.arange(len(tried))
    sets, which = with_all_cuts(sets, which, runs) if runs else sets, which[events]
    harmful = sets.within(problem.scope).sizes[which] > 0
    kept = events[harmful].astype(np.int32)
    return Losses(np.maximum(kept - pmus, INTACT), kept, sets, which[harmful])


@dataclass(frozen=True, eq=False)
class _Trials:
    """Two ways to find what events darken. An event is the loss of a PMU or a numbered outage."""

    problem: Problem
    reliance: dependents.Reliance
    observed: Flags
    lost: Ragged
    """For each event: a bus for each sighting that it takes away."""
    opened: Ragged
    """For each event: the sightlines along its open corridors."""
    deadline: Deadline

    def one_by_one(self, net: kernels.Net, watched: Flags, events: np.ndarray) -> Ragged:
        """The watched buses that each event darkens, by running the rules again."""

        def darkened(rules: kernels.Net, tried: np.ndarray) -> Ragged:
            lists = self.lost.take(tried), self.opened.take(tried)
            return dependents.darkened(rules, self.reliance, watched, *lists, self.deadline)

        buses = darkened(_useful(net, self.observed), events)
        # Opening a corridor to a dark bus can make an equation useful that was not.
        to_dark = self.opened.sums(~self.observed[net.member])[events] > 0
        if len(unsure := np.flatnonzero(to_dark & (buses.sums(self.problem.scope) > 0))):
            final = np.arange(len(events))
            final[unsure] = len(events) + np.arange(len(unsure))
            buses = Ragged.joined([buses, darkened(net, events[unsure])]).take(final)
        return buses.distinct()

    def along(self, feeders: Trees, net: kernels.Net, events: np.ndarray) -> tuple[BusSets, Ints]:
        """The set that each event darkens. No link leaves a feeder, so the rest is tried apart."""
        sets, within = lost_along(feeders, net, self.lost.take(events), self.opened.take(events))
        outside = feeders.root == NONE
        rest = net._replace(
            equation=net.equation & outside, metered=net.metered & outside[net.member]
        )
        shared, declined = np.flatnonzero(within != NONE), np.flatnonzero(within == NONE)
        beside = self.one_by_one(rest, self.observed & outside, events[shared])
        mixed = shared[beside.sizes > 0]
        own = [beside.take(np.flatnonzero(beside.sizes))]
        own += [self.one_by_one(net, self.observed, events[declined])]
        parts = [Ragged.singles(within[mixed]), Ragged.empty(len(declined))]
        within[np.append(mixed, declined)] = sets.own.length + np.arange(len(mixed) + len(declined))
        return BusSets(Ragged.joined([sets.own, *own]), Ragged.joined([sets.parts, *parts])), within


def _useful(net: kernels.Net, observed: Flags) -> kernels.Net:
    """Without the equations that hold a dark bus: they reveal nothing, with fewer PMUs or not."""
    if observed.all():
        return net
    whole = Ragged(net.start, net.member).sums(~observed) == 0
    return net._replace(equation=net.equation & whole, metered=net.metered & observed[net.member])
