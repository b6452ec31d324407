"""The loss of a corridor deep in a long run of ZIBs that lies on a loop, or is joined to one.

A **run** is a path of inferred ZIBs that have two corridors each and no flow meter. A cut leaves
two dead ends. With two buses or more, a dead end does the same for the rest of the grid whatever
its length, and its buses go dark all together or not at all. So one cut of a run speaks for all.
"""

from typing import NamedTuple

import numpy as np

from ..basics.arrays import Flags, Ints
from ..compiled.ragged import Ragged
from .bus_sets import BusSets
from .kernels import Net

LONG = 40
"""In a shorter run, each cut is tried by itself."""


class ZibRun(NamedTuple):
    buses: Ints
    """In their order along it."""
    events: Ints
    """Those that only open one of its corridors, and leave two of its buses on either side."""
    before: Ints
    """For each of them: how many of the buses lie before the cut."""


def long_runs(net: Net, inferred: Flags, lost: Ragged, opened: Ragged) -> list[ZibRun]:
    """`lost` and `opened` have a list for each event, as `kernels.infer_outage` takes them."""
    lines = Ragged(net.start, np.arange(len(net.member), dtype=np.int32))
    plain = inferred & net.equation & (lines.sizes == 3) & (lines.sums(net.metered) == 0)
    events = np.flatnonzero((lost.sizes == 0) & (opened.sizes == 2))
    ends = net.member[opened.take(events).items].reshape(-1, 2)
    events, ends = events[inner := plain[ends].all(axis=1)], ends[inner]
    if len(events) < LONG:
        return []
    paths = _paths(net, plain)
    number, place = np.zeros((2, len(plain)), int)
    number[paths.items] = paths.owner
    place[paths.items] = np.arange(len(paths.items)) - paths.start[paths.owner]
    run, before = number[ends[:, 0]], place[ends].max(axis=1)
    deep = np.flatnonzero((before >= 2) & (before <= paths.sizes[run] - 2))
    cuts = Ragged.grouped(run[deep], deep, paths.length)
    long = np.flatnonzero(cuts.sizes >= LONG).tolist()
    return [ZibRun(paths.at(k), events[cuts.at(k)], before[cuts.at(k)]) for k in long]


def _paths(net: Net, plain: Flags) -> Ragged:
    """The paths that the plain buses form. A ring of them could not be observed."""
    buses = np.flatnonzero(plain)
    sides = net.member[net.start[buses, None] + [1, 2]]
    left = dict(zip(buses.tolist(), sides.tolist(), strict=True))
    paths = []
    for end in buses[~plain[sides].all(axis=1)].tolist():
        path, onward = [], [end] * (end in left)
        while onward:
            path.append(onward[0])
            onward = [bus for bus in left.pop(onward[0]) if bus in left]
        paths.append(path)
    return Ragged.of(paths)


def with_all_cuts(sets: BusSets, which: Ints, runs: list[ZibRun]) -> BusSets:
    """From the set of each run's first event, make those of its others, and put them in `which`."""
    owns, parts, count = [sets.own], [sets.parts], sets.own.length
    for run in runs:
        first, size = which[run.events[0]], len(run.buses)
        dark = sets.listed(np.array([first])).items
        front, back = np.isin(run.buses[[0, -1]], dark)
        which[run.events] = first
        if not (front or back):
            continue
        # One set for what is dark off the run, one for each beginning of it, and one for each end.
        rest, fronts, backs = count, count + 1 + np.arange(size), count + 1 + size + np.arange(size)
        owns += [Ragged.whole(np.setdiff1d(dark, run.buses))]
        owns += [Ragged.singles(run.buses), Ragged.singles(run.buses[::-1])]
        parts += [Ragged.empty(2), Ragged.singles(fronts[:-1])]
        parts += [Ragged.empty(1), Ragged.singles(backs[:-1])]
        pieces = [np.full(len(run.events), rest)]
        pieces += [fronts[run.before - 1]] * int(front) + [backs[size - run.before - 1]] * int(back)
        owns.append(Ragged.empty(len(run.events)))
        parts.append(
            Ragged.sized(np.full(len(run.events), len(pieces)), np.stack(pieces, 1).ravel())
        )
        which[run.events] = count + 1 + 2 * size + np.arange(len(run.events))
        count += 1 + 2 * size + len(run.events)
    return BusSets(Ragged.joined(owns), Ragged.joined(parts))
