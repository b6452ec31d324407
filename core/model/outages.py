"""What must be survived. An **outage** opens any corridors and silences the PMUs of any buses.

A new kind of outage is one entry in KINDS. The judge and every solver read only `Outages`.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..basics.arrays import Flags, Ints
from ..basics.errors import InputError
from ..compiled.ragged import Ragged
from .grid import Grid
from .selection import circuit_counts, corridors_between

if TYPE_CHECKING:
    from .problem import Problem

INTACT = 0
"""The number of the outage in which nothing is out."""


class Events(NamedTuple):
    """The outages of one kind."""

    kind: str
    opened: Ragged
    """For each event: the corridors that open, as rows of `Grid.edges`."""
    silent: Ragged
    """For each event: the buses whose PMUs all go silent."""
    number: Ints
    """For each event: its number within the kind, such as the row of its corridor."""
    at: Callable[[int], tuple[str, ...]]
    """From a number: the ids or the name that identify the event."""
    label: str
    """Words for an event, with {} for those ids."""


def line_events(grid: Grid, corridors: np.ndarray) -> Events:
    """The loss of each of these corridors by itself."""
    opened, silent = Ragged.singles(corridors), Ragged.empty(len(corridors))
    return Events(
        "line", opened, silent, opened.items, lambda k: grid.ids(grid.edges[k]), "line {}"
    )


def _line_losses(problem: "Problem") -> Events | None:
    grid, rules = problem.grid, problem.rules
    if not rules.line_loss:
        return None
    chosen = np.ones(len(grid.edges), bool)
    if rules.skip_radial_outages:
        chosen &= (grid.degree[grid.edges] > 1).all(axis=1)
    if rules.skip_parallel_outages and not problem.wiring_matters:
        chosen &= circuit_counts(grid) == 1
    return line_events(grid, np.flatnonzero(chosen))


def _substation_losses(problem: "Problem") -> Events | None:
    """All the PMUs of one substation go silent, as when its link or its data concentrator fails."""
    if "substation" not in problem.rules.contingency:
        return None
    grid, hosts = problem.grid, np.flatnonzero(problem.existing | ~problem.forbidden)
    stations, number = np.unique(problem.substation[hosts], return_inverse=True)
    silent, names = Ragged.grouped(number, hosts, len(stations)), problem.substation_names

    def name(k: int) -> tuple[str]:
        bus = silent.at(k)[0]
        return (names[bus] or grid.buses[bus],)

    each = np.arange(silent.length, dtype=np.int32)
    return Events("substation", Ragged.empty(silent.length), silent, each, name, "substation {}")


def _listed_outages(problem: "Problem") -> Events | None:
    grid, listed = problem.grid, problem.constraints.outages
    if not listed:
        return None
    opened, silent = [], []
    for outage in listed:
        try:
            opened.append(corridors_between(grid, outage.corridors))
            silent.append(grid.locate(outage.silent))
        except InputError as error:
            raise InputError(f"In the outage {outage.name}: {error}") from None
    each, lists = np.arange(len(listed), dtype=np.int32), (Ragged.of(opened), Ragged.of(silent))
    return Events("listed", *lists, each, lambda k: (listed[k].name,), "equipment in outage {}")


KINDS: tuple[Callable[["Problem"], Events | None], ...] = (
    _line_losses,
    _substation_losses,
    _listed_outages,
)
"""Each gives a problem's outages of one kind, or None if that kind is not asked for."""


class Outages:
    """The outages, numbered from 1 after INTACT, and whether any one PMU may fail as well.

    The loss of one PMU is not among the numbered outages, as it depends on the placement. Surviving
    it means the same as seeing every fort of the intact grid twice; see `sightings_per_fort`.
    """

    def __init__(self, grid: Grid, kinds: Sequence[Events] = (), any_pmu: bool = False) -> None:
        self._grid, self._kinds, self.any_pmu = grid, kinds, any_pmu
        self._first = np.cumsum([1, *(len(events.number) for events in kinds)])
        self.listed = int(self._first[-1]) - 1
        """How many numbered outages there are."""
        self.asked = any_pmu or bool(kinds)
        """More than the intact grid counts."""
        self.possible = any_pmu or self.listed > 0
        """Something can fail. A kind that is asked for may have no outage in this grid."""

    @classmethod
    def of(cls, problem: "Problem") -> "Outages":
        kinds = [events for kind in KINDS if (events := kind(problem)) is not None]
        return cls(problem.grid, kinds, problem.rules.pmu_loss)

    def sightings_per_fort(self, outage: Ints | int = INTACT) -> Ints:
        """How many different PMUs must see a fort during these outages."""
        return np.asarray(1 + (np.equal(outage, INTACT) & self.any_pmu), np.int32)

    @property
    def silences(self) -> bool:
        """Whether a numbered outage silences the PMUs of any bus."""
        return any(len(events.silent.items) for events in self._kinds)

    @cached_property
    def opened(self) -> Ragged:
        """For each outage: the sightlines along its open corridors."""
        corridors = Ragged.joined([Ragged.empty(1), *(events.opened for events in self._kinds)])
        return corridors.expanded(self._grid.sightlines.along) if self.listed else corridors

    @cached_property
    def blinded(self) -> Ragged:
        """For each outage: every sightline that it takes away, once and in rising order."""
        buses = Ragged.joined([Ragged.empty(1), *(events.silent for events in self._kinds)])
        if not len(buses.items):
            return self.opened.distinct()
        silent, opened = buses.expanded(self._grid.sightlines.from_bus), self.opened
        owner, lines = np.append(opened.owner, silent.owner), np.append(opened.items, silent.items)
        return Ragged.grouped(owner, lines, opened.length).distinct()

    @cached_property
    def _blinded_keys(self) -> np.ndarray:
        keys = self.blinded.owner.astype(np.int64) << 32 | self.blinded.items
        return np.append(keys, np.iinfo(np.int64).max)

    def blinds(self, outage: Ints, lines: Ints) -> Flags:
        """For pairs of an outage and a sightline: the one takes away the other."""
        keys = outage.astype(np.int64) << 32 | lines
        return np.asarray(self._blinded_keys[np.searchsorted(self._blinded_keys, keys)] == keys)

    def describe(self, outage: int) -> tuple[str, tuple[str, ...], int, str]:
        """A numbered outage's kind, the ids that identify it, its index, and words for it."""
        group = int(np.searchsorted(self._first, outage, side="right")) - 1
        events = self._kinds[group]
        index = int(events.number[outage - self._first[group]])
        at = events.at(index)
        return events.kind, at, index, events.label.format("-".join(at))
