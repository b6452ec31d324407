"""The PMUs on offer as columns of a program, and the way between columns and placements.

A slot is *listed*, with a binary column for each of its candidates, or *pooled* (see pools.py).
"""

from collections.abc import Collection
from functools import cached_property

import numpy as np

from ..basics.arrays import Flags, Floats, Ints, wholes
from ..compiled.ragged import Ragged
from ..covering.candidates import SiteLimits
from ..covering.requirements import Usage, seeing_each
from ..milp.builder import ProgramBuilder, Sums
from ..model.requirements import Requirements
from ..model.wiring import Wiring
from .constraints import add_pmu_limits, add_substation_opening
from .pools import Pools

FEW_CHOICES = 20
"""A slot with no more candidates than this is listed from the start."""
MANY_CHOICES = 50_000
"""A slot with more is never listed."""


class PmuVariables:
    """The columns that place PMUs, in a builder with the rows that tie them together.

    The first `size` columns are the listed candidates, the fixed PMUs and the pools. The columns
    that open shared substations follow.
    """

    def __init__(self, limits: SiteLimits, listed: Collection[int] | None = ()) -> None:
        """`listed` names slots that must not be pooled; None names them all."""
        self.limits, self.builder = limits, ProgramBuilder()
        self.problem = problem = limits.problem
        slots, lines = problem.slots, problem.grid.sightlines
        pooled = (limits.most > 0) & limits.partial & (slots.room > 1) & (listed is not None)
        for slot in np.flatnonzero(pooled).tolist():
            pooled[slot] = slot not in (listed or ()) and limits.choices(slot) > FEW_CHOICES
        listing = limits.candidates(np.flatnonzero((limits.most > 0) & ~pooled))
        self.candidates = candidates = listing.with_fixed(limits.fixed)
        price = np.where(candidates.slot < 0, 0, slots.price[candidates.slot.clip(0)])
        self.builder.binaries(len(candidates), wholes(price))
        self.pools = pools = Pools(self.builder, limits, np.flatnonzero(pooled).astype(np.int32))

        self.size = self.builder.width
        self.slot: Ints = np.append(candidates.slot, pools.slot)
        self.host: Ints = np.append(candidates.pmus.host, slots.bus[pools.slot])
        self.counts: Flags = np.arange(self.size) < len(candidates)
        """The column counts PMUs, rather than channels."""
        self.counts[pools.counters] = True
        self.repeats: Flags = np.zeros(self.size, bool)
        self.repeats[pools.repeats] = True
        self.fixed: Flags = np.zeros(self.size, bool)
        self.fixed[candidates.choosable : len(candidates)] = True
        used = Ragged.joined([candidates.sightlines, Ragged.singles(pools.sightline)])
        self._usage = Usage(problem, used)
        self.counted: Flags = problem.revealing & problem.scope[lines.bus]
        """For each sightline: using it adds to SORI."""
        self.sees = used.where(self.counted[used.items]).mapped(lines.bus)
        """For each column: the buses of the scope that it sees."""
        self.gain = np.where(self.counts, slots.room[self.slot.clip(0)] + 1, 0).astype(np.int64)
        """What a unit of each column adds to SORI. For a pool, the most that it can add."""
        self.gain[: len(candidates)] = self.sees.sizes[: len(candidates)]
        self._limit_pmus()
        self.gates = self._charge_substations()
        """Pairs of a column and the column that pays for its substation."""

    @property
    def offset(self) -> int:
        """Takes the price of the existing PMUs out of the columns' cost."""
        slots = self.problem.slots
        return -int(slots.price[slots.prepaid].sum())

    def _grouped(self, key: Ints, length: int) -> Ragged:
        """The columns that count PMUs and are not fixed, by slot or by bus."""
        columns = np.flatnonzero(self.counts & ~self.fixed)
        return Ragged.grouped(key[columns], columns, length)

    def _limit_pmus(self) -> None:
        """Add a row for each slot and each bus whose columns could hold more than it may."""
        limits, upper = self.limits, np.array(self.builder.upper, int)
        by_slot = self._grouped(self.slot, len(limits.most))
        possible = by_slot.sums(upper)
        if len(tight := np.flatnonzero(possible > limits.most)):
            add_pmu_limits(self.builder, Sums.of(by_slot.take(tight)), limits.most[tight])
        together = np.bincount(self.problem.slots.bus, np.minimum(possible, limits.most))
        if len(tight := np.flatnonzero(together > limits.vacancies)):
            by_bus = self._grouped(self.host, self.problem.grid.size)
            add_pmu_limits(self.builder, Sums.of(by_bus.take(tight)), limits.vacancies[tight])

    def _charge_substations(self) -> tuple[Ints, Ints]:
        problem, builder = self.problem, self.builder
        if not (price := problem.substation_price):
            return np.zeros(0, np.int32), np.zeros(0, np.int32)
        station = problem.substation[self.host]
        charged = ~np.isin(station, problem.substation[problem.existing])
        charged &= self.counts & ~self.repeats
        alone = np.bincount(station[charged], minlength=problem.grid.size)[station] == 1
        for column in np.flatnonzero(charged & alone).tolist():
            builder.cost[column] += price
        shared = np.flatnonzero(charged & ~alone).astype(np.int32)
        stations, number = np.unique(station[shared], return_inverse=True)
        gates = builder.binaries(len(stations), price)[number]
        add_substation_opening(builder, shared, gates)
        return shared, gates

    def meeting(self, requirements: Requirements) -> Ragged:
        """For each requirement: the columns that count towards it."""
        return self._usage.meeting(requirements)

    @cached_property
    def seers(self) -> Ragged:
        """For each bus: the binary columns that see it."""
        members = self.meeting(seeing_each(self.problem, np.ones(self.problem.grid.size, bool)))
        return members.where(~self.repeats[members.items])

    def holdings(self) -> tuple[Ragged, Ints]:
        """What every placement holds, as sets of columns and how many units each set needs."""
        fewest, fixed = self.limits.fewest, np.flatnonzero(self.fixed)
        slots = np.flatnonzero(fewest)
        columns = self._grouped(self.slot, len(fewest)).take(slots)
        need = np.append(fewest[slots], np.ones(len(fixed), np.int32))
        return Ragged.joined([columns, Ragged.singles(fixed)]), need

    @cached_property
    def _column_of(self) -> tuple[Ints, dict[tuple[int, tuple[int, ...]], int]]:
        """The column of each slot that has just one, and of every other listed candidate."""
        candidates, only = self.candidates, np.full(len(self.limits.most), -1, np.int32)
        plain = ~self.fixed[: len(candidates)] & ~self.limits.partial[candidates.slot.clip(0)]
        only[candidates.slot[plain]], others = np.flatnonzero(plain), np.flatnonzero(~plain)
        return only, dict(zip(candidates.pmus.take(others).pmus(), others.tolist(), strict=True))

    def encode(self, wiring: Wiring, width: int) -> Floats:
        """A placement as values for a program of `width` columns that begins with these."""
        (only, listed), slot = self._column_of, self.problem.slots.of(wiring)
        values, column = np.zeros(width), np.where(slot < 0, -1, only[slot.clip(0)])
        values[column[column >= 0]] = 1
        others = np.flatnonzero(column < 0)
        for pmu, own in zip(wiring.take(others).pmus(), slot[others].tolist(), strict=True):
            if pmu in listed:
                values[listed[pmu]] = 1
            else:
                self.pools.encode(values, own, pmu[1])
        columns, gates = self.gates
        values[gates[values[columns] > 0]] = 1
        return values

    def decode(self, values: Floats) -> tuple[Wiring, set[int]]:
        """The PMUs that the values stand for, and the pooled slots where they fall short."""
        amount = np.rint(values[: self.size]).astype(int)
        pooled, misfits = self.pools.decode(amount)
        listed = self.candidates.pmus.take(np.flatnonzero(amount[: len(self.candidates)]))
        return listed.joined(Wiring.of(pooled)), misfits
