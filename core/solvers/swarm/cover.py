"""A problem as covering rows, which are learnt from the judge as placements fail."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...arrays import Flags
from ...observability.kernels import INTACT
from . import swaps
from .encoding import entries, offsets
from .forts import BusSets, Sight
from .loop import Run
from .model import inferable_buses
from .swaps import COST, DRAWS, SORI, Market, Rows, Walk

CHAINS_AT_A_TIME = 2000


class Valid(NamedTuple):
    """A placement that is observable under the rules and meets every minimum BOI."""

    on: Flags
    cost: float
    """In the units of `Cover.market`."""
    sori: int
    seen: np.ndarray

    def beats(self, other: "Valid") -> bool:
        tied = abs(self.cost - other.cost) <= swaps.EQUAL
        return self.sori > other.sori if tied else self.cost < other.cost


class Cover:
    """The rows known so far. Every valid placement meets them; one that does may yet be invalid."""

    def __init__(self, run: Run) -> None:
        self._run, problem, encoding = run, run.problem, run.model.encoding
        self.sight = Sight(problem, encoding)
        self.market = _market(run)
        self._order = np.arange(run.dimensions, dtype=np.int32)
        self._depth = 1 + problem.rules.pmu_loss
        self._complete = not (run.model.infers or len(problem.line_outages))
        self._sizes = self._members = self._need = np.zeros(0, np.int32)

        fixed = self.sight.wiring(np.zeros(run.dimensions, bool))
        self._seen = fixed.seen(problem.grid)
        self._bought = fixed.hosted(problem.grid) - problem.existing.astype(np.int32)
        new = np.maximum(self._bought, 0)
        self._tenants = np.bincount(problem.substation, new, problem.grid.size).astype(np.int32)

        unwired = np.flatnonzero(self._bought < 0)
        members, sizes = entries(encoding.at, unwired)
        self._add(sizes, members, np.ones_like(sizes))
        need = np.maximum(problem.min_boi, self._depth * ~inferable_buses(problem))
        self._demand(BusSets.singles(need > 0), need[need > 0])

    def _demand(self, sets: BusSets, need: np.ndarray) -> None:
        """Add a row for each set: so many different PMUs must see it."""
        owner, candidate = self.sight.watchers(sets)
        pairs = np.unique(owner << 32 | candidate)
        owner, candidate = pairs >> 32, pairs & 0xFFFFFFFF
        fixed = candidate >= self._run.dimensions
        need = need - np.bincount(owner[fixed], minlength=len(need))
        kept = ~fixed & (need[owner] > 0)
        sizes = np.bincount(owner[kept], minlength=len(need))
        self._add(sizes[need > 0], candidate[kept], need[need > 0])

    def _add(self, sizes: np.ndarray, members: np.ndarray, need: np.ndarray) -> None:
        self._sizes = np.append(self._sizes, sizes).astype(np.int32)
        self._members = np.append(self._members, members).astype(np.int32)
        self._need = np.append(self._need, need).astype(np.int32)
        start = offsets(self._sizes)
        first = offsets(np.bincount(self._members, minlength=self._run.dimensions))
        self._rows = Rows(
            start, self._members, first, swaps.transposed(start, self._members, first)
        )

    def _walk(self, on: Flags) -> Walk:
        """The placement, repaired and pruned to suit the rows."""
        run, every = self._run, np.arange(len(self._need), dtype=np.int32)
        walk = Walk(
            np.zeros_like(on),
            np.array([0.0, np.maximum(self._seen, 1).sum()]),
            np.array([len(every), 0, 0], np.int64),
            self._need.copy(),
            every,
            every.copy(),
            self._seen.copy(),
            self._bought.copy(),
            self._tenants.copy(),
            np.zeros(len(on), np.int32),
            np.zeros(len(on), np.int64),
        )
        walk.counts[DRAWS] = run.stream() >> 1
        run.rng.shuffle(self._order)
        swaps.settle(self._rows, self.market, walk, on, self._order)
        return walk

    def mend(self, on: Flags) -> Generator[None, None, Valid]:
        """Repair and prune until the judge finds no fault, learning rows from those it finds."""
        while True:
            walk = self._walk(on)
            on = walk.on
            self._run.evaluations += 1
            if self._complete or not len(
                (dark := self.sight.darkness(self.sight.wiring(on))).buses
            ):
                return Valid(on, float(walk.totals[COST]), int(walk.totals[SORI]), walk.seen)
            forts = self.sight.forts(dark, self._run.stream())
            self._demand(forts, np.where(forts.opened == INTACT, self._depth, 1))
            yield

    def search(
        self, on: Flags, chains: int, cost_heat: float, sori_heat: float
    ) -> Generator[None, None, Flags]:
        """Where so many chains of swaps lead from a placement."""
        walk = self._walk(on)
        for done in range(0, chains, CHAINS_AT_A_TIME):
            batch = min(CHAINS_AT_A_TIME, chains - done)
            swaps.swap(self._rows, self.market, walk, batch, cost_heat, sori_heat)
            self._run.evaluations += batch
            yield
        return walk.on

    def cross(self, on: Flags, other: Flags, share: float) -> Flags:
        """A placement with that share of the parts of another that are no worse than its own."""
        walk = self._walk(on)
        swaps.cross(self._rows, self.market, walk, other, share)
        return walk.on


def _market(run: Run) -> Market:
    """Prices in units of a typical PMU. A forbidden one costs more than a PMU at every bus."""
    (_, at, start, sees, _), prices = run.model.encoding, run.model.prices
    whole = (prices.cost + prices.opening[prices.substation])[~prices.forbidden]
    unit = float(np.median(whole[whole > 0])) if whole.any() else 1.0
    breach = len(at) * max(1.0, whole.max(initial=0) / unit)
    price = np.where(prices.forbidden, breach, prices.cost / unit)
    return Market(at, start, sees, price, prices.substation, prices.opening / unit)
