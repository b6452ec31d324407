"""The binary grey wolf optimiser of Priyadarshini and Panigrahi."""

from dataclasses import replace
from itertools import count

import numpy as np

from ..arrays import kernel
from ..problem import Problem
from ..sites import Sites
from .method import Method, Search, Settings
from .swarm.bits import Words, draw
from .swarm.loop import Generation, Run, Steps, search
from .swarm.model import new_ledger, new_trials
from .swarm.parameters import ENDING, ITERATIONS, POPULATION, WANTED_BOI, WEIGHTS

LEADERS = 3
SLOPE = 10
_BITS = 21


@kernel
def _uniform(luck: int, field: int) -> float:
    """One of three numbers from 0 to 1 in a draw."""
    return (luck >> field * _BITS & (1 << _BITS) - 1) / (1 << _BITS)


@kernel
def hunt(wolves: Words, leaders: Words, dimensions: int, a: float, stream: int) -> None:
    """Move each wolf by the paper's equations 10 and 12 to 16."""
    for row in range(len(wolves)):
        for d in range(dimensions):
            word, bit = d >> 6, d & 63
            x, total, luck = wolves[row, word] >> bit & 1, 0.0, 0
            for k in range(LEADERS):
                luck = draw(stream, (row * dimensions + d) * LEADERS + k)
                prey = leaders[k, word] >> bit & 1
                distance = abs(2 * _uniform(luck, 0) * prey - x)
                total += abs(prey - a * (2 * _uniform(luck, 1) - 1) * distance)
            chance = 1 / (1 + np.exp(-SLOPE * (total / LEADERS - 0.5)))
            wolves[row, word] ^= (x ^ (chance >= _uniform(luck, 2))) << bit


def _steps(run: Run) -> Steps:
    wolves, cutoffs = run.random_positions(), np.full(run.population, np.inf)
    ledger, trials = new_ledger(run.model, run.population), new_trials(wolves, cutoffs)
    leaders, fitness = wolves[:0], cutoffs[:0]
    for iteration in count():
        if iteration:
            a = 2 - 2 * iteration / run.settings["iterations"]
            # Until three fitnesses differ, the leaders that there are take turns.
            hunt(
                wolves, leaders[np.arange(LEADERS) % len(leaders)], run.dimensions, a, run.stream()
            )
        yield from run.score(ledger, trials)
        fitness, rows = np.unique(np.append(fitness, trials.fitness), return_index=True)
        leaders, fitness = np.vstack([leaders, wolves])[rows[:LEADERS]], fitness[:LEADERS]
        if len(leaders) == LEADERS:
            cutoffs[:] = fitness[-1]
        yield Generation(wolves, float(fitness[0]))


def _search(problem: Problem, sites: Sites, settings: Settings) -> Search:
    return search(_steps, problem, sites, settings, min(max(4 * problem.grid.size, 50), 200))


METHOD = Method(
    "bgwo",
    "BGWO: binary grey wolf optimiser",
    "Priyadarshini and Panigrahi's pack, which follows its three best wolves.",
    (
        replace(ITERATIONS, default=300),
        replace(POPULATION, automatic="50 to 200"),
        *WEIGHTS,
        replace(WANTED_BOI, default=None, automatic="degree + 1"),
        *ENDING,
    ),
    _search,
)
