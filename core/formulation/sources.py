"""The source model: each bus gets its voltage from a PMU at it, a channel or an equation.

It has a column for each channel, in place of one for each way to choose a PMU's corridors. Each
bus must have one slot, so that slots and buses have the same numbers.
"""

import numpy as np

from ..basics.arrays import Flags, Floats, Ints, wholes
from ..compiled.ragged import Ragged
from ..covering.candidates import SiteLimits
from ..milp.builder import ProgramBuilder, Sums
from .inference import Inferences


class SourceModel:
    """The columns, in a builder with the rows that hold for both cost and SORI."""

    def __init__(self, limits: SiteLimits) -> None:
        self.limits, self.problem = limits, limits.problem
        grid, slots = self.problem.grid, self.problem.slots
        self.builder = model = ProgramBuilder()
        self.seen_already: Flags = self.problem.seen(limits.fixed) > 0
        enough = -(-grid.degree // slots.room.clip(1))
        self.spare: Ints = (np.minimum(limits.most, enough) - 1).clip(0)
        """For each bus: how many PMUs beyond the first can be of use."""
        self.first = model.integers(grid.size, limits.most.clip(0, 1), wholes(slots.price))
        """For each bus: it holds a PMU."""
        self.extra = model.integers(grid.size, self.spare, wholes(slots.price))
        """For each bus: how many more it holds."""
        self.chosen: Flags = (limits.partial & (limits.most > 0))[grid.near]
        """For each arc: a PMU at its near end may measure it or not."""
        self.channel: Ints = self.first[grid.near]
        """For each arc: it is measured. Where there is no choice, that is the PMU's own column."""
        # A matching would make these whole anyway, but HiGHS finds better cuts if it is told so.
        self.channel[self.chosen] = model.binaries(int(self.chosen.sum()))
        self.inferences = Inferences(model, self.problem)
        buses = np.arange(grid.size)
        self.bus: Ints = np.concatenate([buses, buses, grid.near[self.chosen], self.inferences.bus])
        """For each column: where in the grid it belongs."""
        self._add_sources()
        self._add_channel_limits()

    @property
    def offset(self) -> int:
        """Adds the price of the fixed PMUs to the columns' cost, and takes out the existing."""
        slots = self.problem.slots
        return int(slots.price @ (slots.held(self.limits.fixed) - slots.prepaid))

    @property
    def fixed_sori(self) -> int:
        """What the fixed PMUs add to SORI."""
        return int(self.problem.seen(self.limits.fixed).sum())

    def _channels(self) -> tuple[np.ndarray, Sums]:
        """The buses that have a choice of corridors, and how many each measures."""
        hosts, number = np.unique(self.problem.grid.near[self.chosen], return_inverse=True)
        return hosts, Sums.each(self.channel[self.chosen]).summed_by(number, len(hosts))

    def _add_sources(self) -> None:
        """Every bus has a source, unless a fixed PMU sees it.

        for every bus b:   first[b] + sum of the channels to b + sum over e of infers[e, b] >= 1
        """
        grid = self.problem.grid
        seen = Sums.each(self.first) + Sums.each(self.channel).summed_by(grid.far, grid.size)
        self.builder.add(seen + Sums.of(self.inferences.of_bus) + self.seen_already >= 1)

    def _add_channel_limits(self) -> None:
        """A channel needs a PMU, which has `room` of them.

        for every arc from b:   channel <= first[b]
        for every bus b:        extra[b] <= spare[b] * first[b]
                                sum of its channels <= room * first[b] + more * extra[b]

        A further PMU adds `more` corridors: its room, or all that are left if those are fewer.
        """
        grid, room, model = self.problem.grid, self.problem.slots.room, self.builder
        first, extra = Sums.each(self.first), Sums.each(self.extra)
        hosts, measured = self._channels()
        more = np.minimum(room, grid.degree - room)
        model.add(Sums.each(self.channel[self.chosen]) <= first[grid.near[self.chosen]])
        model.add((extra - first * self.spare)[np.flatnonzero(self.spare)] <= 0)
        model.add(measured <= (first * room + extra * more)[hosts])

    def add_forts(self, model: ProgramBuilder, forts: Ragged) -> None:
        """A PMU sees into every fort, so not all of its buses are left to equations.

        for every fort F:   sum over b in F and e of infers[e, b] <= |F| - 1
                            sum over the buses h in or beside F of sees[h] >= 1

        sees[h] is the channel from h if that is its only way into F, and otherwise first[h].
        """
        forts = forts.take(np.flatnonzero((forts.sizes > 1) & (forts.sums(self.seen_already) == 0)))
        model.add(Sums.of(forts.expanded(self.inferences.of_bus)) <= forts.sizes - 1)
        lines = self.problem.grid.sightlines
        column = self.first[lines.host]
        column[lines.of_arc] = self.channel
        ways = forts.expanded(lines.to_bus)
        host = lines.host[ways.items]
        keys = ways.owner.astype(np.int64) << 32 | host
        _, group, size = np.unique(keys, return_inverse=True, return_counts=True)
        sees = np.where(size[group] > 1, self.first[host], column[ways.items])
        model.add(Sums.of(Ragged(ways.start, sees).distinct()) >= 1)

    def add_unseen(self, model: ProgramBuilder) -> None:
        """For SORI, which counts an inferred bus only if no PMU sees it. No channel stays idle.

        for every bus b and column k that sees it:   sum over e of infers[e, b] + k <= 1
        for every bus b:                  sum of its channels >= room * first[b] + extra[b]

        In a cheapest placement each further PMU at a bus measures a corridor that no other does.
        """
        grid, first = self.problem.grid, Sums.each(self.first)
        inferred = Sums.of(self.inferences.of_bus)
        buses = np.flatnonzero(self.problem.inferable)
        arcs = np.flatnonzero(self.problem.inferable[grid.far])
        model.add((inferred + first)[buses] <= 1)
        model.add(inferred[buses[self.seen_already[buses]]] <= 0)
        model.add(inferred[grid.far[arcs]] + Sums.each(self.channel[arcs]) <= 1)
        hosts, measured = self._channels()
        model.add(measured >= (first * self.problem.slots.room + Sums.each(self.extra))[hosts])

    def gain(self) -> np.ndarray:
        """What a unit of each column adds to SORI, given the rows of `add_unseen`."""
        gain = np.zeros(self.builder.width, np.int64)
        gain[self.first] = gain[self.extra] = self.problem.slots.room + 1
        gain[self.inferences.columns] = 1
        return gain

    def held(self, values: Floats) -> Ints:
        """How many PMUs a solution puts at each bus."""
        return np.rint(values[self.first] + values[self.extra]).astype(np.int32)
