"""A compact stand-in for the many candidates of a bus with many corridors and few channels.

A *pooled* slot has columns that count its PMUs and how often each corridor is measured, in place of
one column for each set of corridors. That is a relaxation: where no PMUs can realise the counts,
the slot has to be listed in full.
"""

from collections import Counter, defaultdict
from collections.abc import Collection
from itertools import chain, combinations
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Floats, Ints
from ..compiled.ragged import Ragged
from ..covering.candidates import SiteLimits
from ..covering.requirements import deepest_need
from ..milp.builder import ProgramBuilder, Sums
from ..model.wiring import WiredPmu
from .constraints import add_capped_sums


class ChannelPool(NamedTuple):
    """The columns of one pooled slot."""

    first: int
    """Binary: the slot holds a PMU."""
    extra: int
    """How many more it holds."""
    once: Ints
    """Binary, for each arc of the bus: it is measured."""
    again: Ints
    """How many more times, as far as that matters. Empty if it never does."""


class Pools:
    """The pooled slots of a program."""

    def __init__(self, model: ProgramBuilder, limits: SiteLimits, slots: Ints) -> None:
        problem, table = limits.problem, limits.problem.slots
        grid, lines, depth = problem.grid, problem.grid.sightlines, deepest_need(problem)
        self._limits, self._depth, buses, room = limits, depth, table.bus[slots], table.room[slots]
        # This many different PMUs can measure every corridor `depth` times; more add nothing.
        enough = [
            min(
                -(-depth * int(degree) // size) + len(limits.taken.get(slot, ())),
                limits.choices(slot),
            )
            for slot, degree, size in zip(
                slots.tolist(), grid.degree[buses], room.tolist(), strict=True
            )
        ]
        spare = np.clip(np.array(enough, int), limits.fewest[slots], limits.most[slots]) - 1
        arcs = Ragged(grid.start, np.arange(len(grid.far), dtype=np.int32)).take(buses)
        first = model.binaries(len(slots), table.price[slots])
        extra = model.integers(len(slots), spare, table.price[slots])
        once = Ragged(arcs.start, model.binaries(len(arcs.items)))
        again = Ragged.empty(len(slots))
        if depth > 1:
            again = Ragged(arcs.start, model.integers(len(arcs.items), depth - 1))
        if len(slots):
            _add_channel_counting(model, first, extra, once, again, room, spare, depth)

        self.by_slot = {
            slot: ChannelPool(int(first[k]), int(extra[k]), once.at(k), again.at(k))
            for k, slot in enumerate(slots.tolist())
        }
        own, along = lines.own[buses], lines.of_arc[arcs.items]
        self.sightline: Ints = np.concatenate([own, own, along, along[: len(again.items)]])
        """For each of the new columns, in order: the one sightline that it stands for."""
        self.slot: Ints = np.concatenate([slots, slots, slots[once.owner], slots[again.owner]])
        self.counters: Ints = np.append(first, extra)
        """The columns that count PMUs rather than channels."""
        self.repeats: Ints = np.append(extra, again.items)
        """The columns that see nothing that another of their pool does not."""

    def encode(self, values: Floats, slot: int, arcs: tuple[int, ...]) -> None:
        """Add one PMU to the values of a program."""
        pool, base = self.by_slot[slot], self._limits.arcs(slot).start
        values[pool.extra if values[pool.first] else pool.first] += 1
        for k in (arc - base for arc in arcs):
            if values[pool.once[k]] and len(pool.again):
                values[pool.again[k]] = min(values[pool.again[k]] + 1, self._depth - 1)
            values[pool.once[k]] = 1

    def decode(self, amount: np.ndarray) -> tuple[list[WiredPmu], set[int]]:
        """The PMUs that whole values stand for, and the slots where they fall short of those."""
        limits, table = self._limits, self._limits.problem.slots
        pmus: list[WiredPmu] = []
        misfits = set()
        for slot, pool in self.by_slot.items():
            if count := amount[pool.first] + amount[pool.extra]:
                times = amount[pool.once] + (amount[pool.again] if len(pool.again) else 0)
                wanted = dict(zip(limits.arcs(slot), times.tolist(), strict=True))
                dealt = _deal(wanted, count, int(table.room[slot]), limits.taken.get(slot, ()))
                pmus += [(int(table.bus[slot]), arcs) for arcs in dealt]
                got = Counter(chain.from_iterable(dealt))
                if any(got[arc] < n or (got[arc] and not n) for arc, n in wanted.items()):
                    misfits.add(slot)
        return pmus, misfits

    def count_once(self, model: ProgramBuilder, members: Ragged, need: Ints, slot: Ints) -> Ragged:
        """Keep a pooled PMU that uses several sightlines of a row from counting as several PMUs.

        `slot` is that of each column. Its channels in one row give way to a proxy column.
        """
        members = members.where(~np.isin(members.items, self.repeats) | (need[members.owner] > 1))
        pooled = np.isin(slot[members.items], list(self.by_slot))
        rows, columns, repeats = members.owner, members.items, set(self.repeats.tolist())
        groups = defaultdict(list)
        for row, column in zip(rows[pooled].tolist(), columns[pooled].tolist(), strict=True):
            groups[row, slot[column]].append(column)
        proxies: dict[tuple[int, ...], tuple[int, list[int]]] = {}
        entries: list[tuple[int, int]] = []
        for (row, own), group in groups.items():
            pool, channels = self.by_slot[own], set(group) - repeats
            counters = [pool.first, pool.extra][: 1 + (len(channels) < len(group))]
            if pool.first in group:
                group = counters
            elif len(channels) > 1:
                group = [
                    proxies.setdefault(tuple(group), (model.width + len(proxies), counters))[0]
                ]
            entries += [(row, column) for column in group]
        caps = Ragged.of([counters for _, counters in proxies.values()])
        add_capped_sums(model, Sums.of(Ragged.of(list(proxies))), Sums.of(caps), caps.sizes)
        more = np.array(entries, np.int32).reshape(-1, 2)
        rows, columns = (
            np.append(rows[~pooled], more[:, 0]),
            np.append(columns[~pooled], more[:, 1]),
        )
        return Ragged.grouped(rows, columns, members.length).distinct()


def _add_channel_counting(
    model: ProgramBuilder,
    first: Ints,
    extra: Ints,
    once: Ragged,
    again: Ragged,
    room: Ints,
    spare: np.ndarray,
    depth: int,
) -> None:
    """A pool's PMUs have `room` channels each, and two of them differ in at least one corridor.

    for every pool:          extra <= spare * first
                             sum of once + sum of again <= room * (first + extra)
                             sum of once >= room * first + extra / spare
    for every arc of it:     once <= first,   again <= (depth - 1) * once,   again <= extra
    """
    held, more = Sums.each(first), Sums.each(extra)
    model.add(more <= held * spare)
    model.add(Sums.of(once) + Sums.of(again) <= (held + more) * room)
    model.add(Sums.of(once) >= held * room + more * (1 / np.maximum(spare, 1)))
    model.add(Sums.each(once.items) <= held[once.owner])
    if depth > 1:
        model.add(Sums.each(again.items) <= Sums.each(once.items) * (depth - 1))
        model.add(Sums.each(again.items) <= more[again.owner])


def _deal(
    wanted: dict[int, int], count: int, room: int, taken: Collection[tuple[int, ...]]
) -> list[tuple[int, ...]]:
    """Different sets of arcs for `count` PMUs, each taking those that are still wanted most."""
    left = dict(wanted)
    dealt: list[tuple[int, ...]] = []
    for _ in range(count):
        ranked = sorted(left, key=lambda arc: (not wanted[arc], -left[arc]))
        sets = (tuple(sorted(arcs)) for arcs in combinations(ranked, room))
        dealt.append(next(arcs for arcs in sets if arcs not in dealt and arcs not in taken))
        for arc in dealt[-1]:
            left[arc] -= 1
    return dealt
