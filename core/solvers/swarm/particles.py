"""The binary particle swarm, with each of the thesis's changes as a parameter."""

from dataclasses import replace
from functools import partial
from itertools import count
from math import inf, sqrt

import numpy as np

from ..method import Method, Parameter, Settings
from .flight import Motion, flock_at, fly, transfer_of
from .loop import Generation, Run, Steps, search
from .model import new_ledger, new_trials
from .mutation import Mutation
from .parameters import ITERATIONS, POPULATION, SHARED

_CHOICES = (
    Parameter(
        "transfer",
        "Transfer function",
        "choice",
        "V",
        "V: speed is the chance of flipping a bit. S: velocity is the chance of setting it.",
        choices=("V", "S"),
    ),
    Parameter(
        "velocity",
        "Velocity control",
        "choice",
        "constriction",
        "A constriction factor, or an inertia that falls from 0.9 to 0.4 with a clamp at 6.",
        choices=("constriction", "inertia"),
    ),
    Parameter(
        "mutation",
        "Mutation",
        "bool",
        True,
        "Try single changes to personal bests around the buses with the highest BOI.",
    ),
    Parameter(
        "mutate",
        "Bests to mutate",
        "choice",
        "at-most-average",
        "Which personal bests are mutated, by their number of PMUs.",
        choices=("at-most-average", "average", "all"),
    ),
    Parameter(
        "unique_mutation",
        "Mutate unique bests only",
        "bool",
        True,
        "Of personal bests with the same fitness, mutate only one.",
    ),
    Parameter(
        "feasible_mutation",
        "Keep valid mutations only",
        "bool",
        False,
        "Discard a mutation that is not a valid placement, even if its fitness is better.",
    ),
)


def particle_swarm(name: str, title: str, summary: str, **defaults: str | bool) -> Method:
    """A method that differs from the modified swarm by these defaults."""
    choices = (
        replace(choice, default=defaults.get(choice.name, choice.default), advanced=True)
        for choice in _CHOICES
    )
    parameters = (ITERATIONS, POPULATION, *choices, *SHARED)
    return Method(name, title, summary, parameters, partial(search, _steps))


def motion_at(settings: Settings, iteration: int) -> Motion:
    if settings["velocity"] == "inertia":
        return Motion(0.9 - 0.5 * iteration / settings["iterations"], 2.0, 2.0, 6.0)
    pull = 2.05
    phi = 2 * pull
    factor = 2 / abs(2 - phi - sqrt(phi**2 - 4 * phi))
    return Motion(factor, factor * pull, factor * pull, inf)


def _steps(run: Run) -> Steps:
    flock = flock_at(run.random_positions(), run.dimensions)
    positions, bests, fitness = flock.positions, flock.bests, flock.best_fitness
    ledger, transfer = new_ledger(run.model, run.population), transfer_of(run.settings["transfer"])
    mutation = Mutation(run, bests, fitness)
    trials, leader = new_trials(positions, cutoffs=fitness), 0
    for iteration in count():
        if iteration:
            guides = np.full(run.population, leader, np.int64)
            fly(flock, guides, motion_at(run.settings, iteration), transfer, run.stream())
        yield from run.score(ledger, trials)
        better = np.flatnonzero(trials.fitness < fitness)
        bests[better], fitness[better] = positions[better], trials.fitness[better]
        if run.settings["mutation"]:
            yield from mutation()
        if fitness.min() < fitness[leader]:
            leader = int(fitness.argmin())
        yield Generation(positions, bests[leader], float(fitness[leader]))
