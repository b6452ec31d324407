"""What the judge says about a placement."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Flags, Floats, Ints
from ..basics.display import Displayed
from ..basics.errors import counted, listing
from ..model.placement import Placement
from ..model.problem import Problem
from ..model.wiring import Wiring
from .accuracy import Accuracy
from .bus_sets import BusSets


class UnlistedBuses(NamedTuple):
    """A set of buses whose ids are looked up only when they are wanted."""

    ids: tuple[str, ...]
    """Of the whole grid."""
    sets: BusSets
    number: int

    @property
    def size(self) -> int:
        return int(self.sets.sizes[self.number])

    def first(self, most: int) -> tuple[str, ...]:
        return tuple(map(self.ids.__getitem__, self.sets.lowest(self.number, most).tolist()))


class _ListedOnReading:
    """A dataclass field that may be given `UnlistedBuses`, and always reads as a tuple of ids."""

    def __get__(self, failure: "Failure | None", _: type) -> tuple[str, ...]:
        if failure is None:
            raise AttributeError("lost")  # This tells `dataclass` that there is no default.
        lost = failure._given
        return lost.first(lost.size) if isinstance(lost, UnlistedBuses) else lost

    def __set__(self, failure: "Failure", lost: tuple[str, ...] | UnlistedBuses) -> None:
        vars(failure)["lost"] = lost


@dataclass(frozen=True)
class Failure:
    """An outage, and the observed buses that go dark with it."""

    kind: str
    """'pmu' for the loss of one PMU, or a kind of `model.outages`, such as 'line'."""
    at: tuple[str, ...]
    """The PMU's bus, the corridor's two ends, or the name of what is lost."""
    index: int
    """The PMU's place in the placement, or the event's number within its kind."""
    label: str
    lost: _ListedOnReading = _ListedOnReading()
    """A tuple of ids. On a long feeder each reading makes it anew; `count` and `listing` do not."""

    @classmethod
    def of_pmu(cls, bus: str, index: int, lost: tuple[str, ...] | UnlistedBuses) -> "Failure":
        return cls("pmu", (bus,), index, f"PMU at {bus}", lost)

    @property
    def _given(self) -> tuple[str, ...] | UnlistedBuses:
        lost: tuple[str, ...] | UnlistedBuses = vars(self)["lost"]
        return lost

    @property
    def count(self) -> int:
        """The number of buses lost."""
        lost = self._given
        return lost.size if isinstance(lost, UnlistedBuses) else len(lost)

    def listing(self, most: int) -> str:
        """The buses lost, as in '1, 2 and 40 more'."""
        lost = self._given
        if not isinstance(lost, UnlistedBuses) or lost.size <= most:
            return listing(self.lost, most)
        return listing([*lost.first(most), f"{lost.size - most:,} more"], most + 1)

    def __str__(self) -> str:
        return self.label


class WorstError(NamedTuple):
    """The largest expected error in the scope, in percent of the voltage, and where it is."""

    bus: str
    percent: float


@dataclass(frozen=True, eq=False, repr=False)
class Report(Displayed):
    """The judge's verdict on a placement. Lists, sums and verdicts speak of the scope alone.

    >>> import pmuplace
    >>> report = pmuplace.check("ieee14", [2, 6, 9])
    >>> report.count, report.sori, report.unobserved, report.valid
    (3, 15, ('8',), False)
    """

    placement: Placement
    buses: tuple[str, ...]
    scope: Flags
    """The buses that must be observed."""
    seen: Ints
    """How many PMUs see each bus directly."""
    observed: Flags
    """In the intact grid, directly or by inference."""
    covered: Flags
    """In the scope, observed through every outage, seen as often as a mandate asks, and within
    the error limit."""
    failures: tuple[Failure, ...]
    """The outages that must be survived, and darken an observed bus."""
    violations: tuple[str, ...]
    """The constraints that it breaks, in words."""
    exact_cost: Fraction
    _accuracy: Accuracy
    fragile: Flags
    """The buses of the scope that one of the `failures` darkens."""

    @property
    def _problem(self) -> Problem:
        """What it was judged under. For the package's own use: `Problem` is not public."""
        return self._accuracy._problem

    @property
    def _wiring(self) -> Wiring:
        """The placement as arrays, also for the package's own use."""
        return self._accuracy._wiring

    @property
    def expected_errors(self) -> Floats:
        """For each bus, in percent, at the noise of the rules. NaN outside the scope, where there
        is no estimate, and without impedances. The first use for a grid solves its power flow."""
        return self._accuracy.errors

    @property
    def worst_error(self) -> WorstError | None:
        """Among the buses that have an expected error; None if none has."""
        if np.isnan(errors := self.expected_errors).all():
            return None
        at = int(np.nanargmax(errors))
        return WorstError(self.buses[at], float(errors[at]))

    @property
    def inaccurate(self) -> Flags:
        """The observed buses of the scope that are not within the error limit."""
        return self._accuracy.inaccurate

    @property
    def cost(self) -> float:
        """Of the new PMUs and the substations that they open."""
        return float(self.exact_cost)

    @property
    def count(self) -> int:
        """The number of PMUs, existing ones included."""
        return len(self.placement)

    @cached_property
    def dark(self) -> Flags:
        """The buses that must be observed, and in the intact grid are not."""
        return self.scope & ~self.observed

    @property
    def observable(self) -> bool:
        """Every bus is observed, in the intact grid and after each chosen outage."""
        return not (self.dark.any() or self.failures)

    @cached_property
    def valid(self) -> bool:
        """It is observable, and breaks no constraint."""
        return self.observable and not self.violations

    @cached_property
    def boi_array(self) -> Ints:
        return np.maximum(self.seen, self.observed)

    @property
    def boi(self) -> dict[str, int]:
        """For every bus of the grid: how many PMUs see it, or 1 if it is only inferred."""
        return dict(zip(self.buses, self.boi_array.tolist(), strict=True))

    @cached_property
    def sori(self) -> int:
        """The sum of the buses' BOI."""
        return int(self.boi_array[self.scope].sum())

    @property
    def seen_twice(self) -> int:
        """The number of buses that more than one PMU sees."""
        return int((self.seen[self.scope] > 1).sum())

    @property
    def unobserved(self) -> tuple[str, ...]:
        """The buses that are dark in the intact grid."""
        return tuple(self.buses[i] for i in np.flatnonzero(self.dark))

    @property
    def inferred(self) -> tuple[str, ...]:
        """The buses that are observed, though no PMU sees them."""
        inferred = self.scope & self.observed & (self.seen == 0)
        return tuple(self.buses[i] for i in np.flatnonzero(inferred))

    @property
    def rank(self) -> tuple[int, int, int, Fraction, float]:
        """Lower is better: observable, then cheapest, then highest SORI or, if the rules prefer
        it, the lowest worst error."""
        dark = int(self.dark.sum())
        tie = self._accuracy.worst if self._accuracy.preferred else -self.sori
        return dark, len(self.failures), len(self.violations), self.exact_cost, tie

    def __repr__(self) -> str:
        state = "observable" if self.observable else "not observable"
        return f"Report({counted(self.count, 'PMU')}; SORI {self.sori}; {state})"
