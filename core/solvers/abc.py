"""The binary artificial bee colony of Kulanthaisamy et al."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..basics.arrays import Ints
from ..covering.sites import Sites
from ..model.grid import Grid
from ..model.problem import Problem
from .abc_repair import cover, covering_rows
from .method import Method, Parameter, Search, Settings
from .swarm.bits import Words, pack, unpack
from .swarm.loop import Generation, Run, Steps, search
from .swarm.parameters import ITERATIONS, POPULATION, SHARED
from .swarm.selection import keep_best_flips
from .swarm.state import NO_FLIP, new_cache, new_trials

LIMIT = Parameter(
    "limit",
    "Abandonment limit",
    "int",
    None,
    "A food source that fails to improve more often than this may be left for a random one.",
    low=1,
    automatic="3, 6 or 2",
    advanced=True,
)


def _reading(name: str, label: str, choices: tuple[str, ...], help: str) -> Parameter:
    return Parameter(
        name, label, "choice", choices[0], help, choices=choices, advanced=True, omit_default=True
    )


READINGS = (
    _reading(
        "start",
        "New sources",
        ("random", "cover"),
        "Set each bit with chance one half, or add random PMUs to none until the buses are seen.",
    ),
    _reading(
        "infeasible",
        "Infeasible sources",
        ("penalise", "repair"),
        "Leave an unseen bus to the fitness, or add a random PMU that sees it.",
    ),
    _reading(
        "limit_unit",
        "Unit of the limit",
        ("visits", "sweeps"),
        "The limit counts failed visits, or sweeps of as many failed visits as there are bits.",
    ),
    _reading(
        "scouts",
        "Scouts",
        ("one", "all"),
        "An iteration gives up one source that is past the limit, or all of them.",
    ),
    _reading("change", "Bits a bee draws", ("one", "all"), "A bee draws one bit anew, or all."),
    _reading(
        "threshold",
        "Threshold of a bit",
        ("uniform", "beta"),
        "A bit is set if its chance exceeds a fresh number from 0 to 1, or the bee's own beta.",
    ),
)
"""Where the paper can be read in more than one way."""


def _colony_and_limit(grid: Grid) -> tuple[int, int]:
    """The paper's Table III. A size between its systems takes the next larger."""
    return (40, 3) if grid.size <= 14 else (100, 6) if grid.size <= 30 else (200, 2)


class _Hive:
    """Food sources, one for each employed bee. The other half of the colony are onlookers."""

    def __init__(self, run: Run) -> None:
        self._run, self.size = run, max(2, run.population // 2)
        self._repairs = run.settings["infeasible"] == "repair"
        self._rows = covering_rows(run.problem, run.model.encoding)
        self.sources = self._started(run.random_positions()[: self.size])
        self.fitness, self.failures = np.full(self.size, np.inf), np.zeros(self.size, int)
        self._cache, self._lone = new_cache(run.model, self.size), new_cache(run.model, 1)
        self._trials = new_trials(self.sources, self.fitness.copy())

    def _started(self, positions: Words) -> Words:
        """New sources, made in place from random positions."""
        from_nothing = self._run.settings["start"] == "cover"
        if from_nothing:
            positions[:] = 0
        if from_nothing or self._repairs:
            unchanged = np.full(len(positions), NO_FLIP, np.int32)
            cover(self._rows, positions, unchanged, self._run.stream())
        return positions

    def visit(self, rows: Ints) -> Iterator[None]:
        """Send a bee to each of these sources, to try a change."""
        run, size = self._run, self.size
        if not run.dimensions:
            return
        bits = run.rng.integers(run.dimensions, size=size)
        partners = (rows + run.rng.integers(1, size, size)) % size
        np.add.at(self.failures, rows, 1)
        if run.settings["change"] == "all":
            own, other = (unpack(self.sources[at], run.dimensions) * 1 for at in (rows, partners))
            drawn = pack(self._drawn(own, other))
            yield from self._taste_whole(rows, drawn, np.full(size, NO_FLIP))
            return
        own, other = (self.sources[at, bits >> 6] >> (bits & 63) & 1 for at in (rows, partners))
        flips = self._drawn(own, other) != own
        if self._repairs:
            changed = self.sources[rows]
            changed[np.arange(size), bits >> 6] ^= flips.astype(np.int64) << (bits & 63)
            yield from self._taste_whole(rows, changed, bits)
        else:
            yield from self.taste(rows, np.where(flips, bits, NO_FLIP))

    def _drawn(self, own: np.ndarray, other: np.ndarray) -> np.ndarray:
        """New values for these bits, by the paper's equations 19, 23 and 24."""
        rng = self._run.rng
        beta = rng.uniform(-1, 1, own.shape)
        threshold = beta if self._run.settings["threshold"] == "beta" else rng.random(own.shape)
        return np.asarray(threshold < 1 / (1 + np.exp(-(own + beta * (own - other)))))

    def _taste_whole(self, rows: Ints, positions: Words, changed: np.ndarray) -> Iterator[None]:
        """As `taste`, for positions that may differ from their sources in many bits."""
        if self._repairs:
            cover(self._rows, positions, changed.astype(np.int32), self._run.stream())
        trials = new_trials(positions, self.fitness[rows])
        yield from self._run.score(self._lone, trials)
        for bee in np.flatnonzero(trials.fitness < trials.cutoffs).tolist():
            if trials.fitness[bee] < self.fitness[row := rows[bee]]:
                self.sources[row], self.fitness[row] = positions[bee], trials.fitness[bee]
                self.failures[row] = 0

    def taste(self, rows: Ints, flips: np.ndarray) -> Iterator[None]:
        """Score the changes, and keep the best at each source if it is better."""
        trials = self._trials
        trials.rows[:], trials.flips[:], trials.cutoffs[:] = rows, flips, self.fitness[rows]
        yield from self._run.score(self._cache, trials)
        self.failures[keep_best_flips(trials, self.fitness, False)] = 0

    def scout(self, limit: int) -> Iterator[None]:
        """Replace the source that has failed most, or every source, if it is past the limit."""
        run = self._run
        rows = np.flatnonzero(self.failures > limit)
        if not rows.size:
            return
        if run.settings["scouts"] == "one":
            rows = np.array([self.failures.argmax()])
        random = pack(run.rng.integers(2, size=(len(rows), run.dimensions), dtype=bool))
        trials = new_trials(self._started(random), np.full(len(rows), np.inf))
        yield from run.score(self._lone, trials)
        self.sources[rows], self.fitness[rows] = trials.positions, trials.fitness
        self.failures[rows] = 0

    def onlookers(self) -> Ints:
        """Sources drawn in proportion to their nectar."""
        nectar = np.where(self.fitness < 0, 1 - self.fitness, 1 / (1 + np.abs(self.fitness)))
        total = np.cumsum(nectar)
        picks = np.searchsorted(total, self._run.rng.random(self.size) * total[-1])
        return np.asarray(picks, np.int32)


def _steps(run: Run) -> Steps:
    hive = _Hive(run)
    limit = run.settings["limit"] or _colony_and_limit(run.problem.grid)[1]
    if run.settings["limit_unit"] == "sweeps":
        limit *= run.dimensions
    employed = np.arange(hive.size, dtype=np.int32)
    fitness = np.inf
    yield from hive.taste(employed, np.full(hive.size, NO_FLIP))
    while True:
        yield from hive.visit(employed)
        yield from hive.visit(hive.onlookers())
        fitness = min(fitness, float(hive.fitness.min()))
        yield from hive.scout(limit)
        yield Generation(hive.sources, fitness)


def _search(problem: Problem, sites: Sites, settings: Settings) -> Search:
    settings = {reading.name: reading.default for reading in READINGS} | dict(settings)
    return search(_steps, problem, sites, settings, _colony_and_limit(problem.grid)[0])


METHOD = Method(
    "abc",
    "ABC: artificial bee colony",
    "Kulanthaisamy et al.'s colony of employed, onlooker and scout bees.",
    (
        replace(ITERATIONS, default=500),
        replace(POPULATION, automatic="40 to 200"),
        LIMIT,
        *READINGS,
        *SHARED,
    ),
    _search,
)
