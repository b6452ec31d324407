"""The binary particle swarm, with each of the thesis's changes as a parameter."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count
from math import inf, sqrt

import numpy as np

from ...basics.arrays import Floats
from ..method import Method, Parameter, Settings
from .loop import Generation, Run, Steps, search
from .mutation import AMONG, Mutation
from .parameters import ITERATIONS, POPULATION, SHARED
from .selection import update_bests
from .state import new_cache, new_trials
from .velocity import Motion, move_particles, particles_at, transfer_of

CLAMP = 6.0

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
        choices=AMONG,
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


def inertia_at(settings: Settings, iteration: int) -> float:
    """It falls from 0.9 to 0.4 over the run."""
    return float(0.9 - 0.5 * iteration / settings["iterations"])


def motion_at(settings: Settings, iteration: int) -> Motion:
    if settings["velocity"] == "inertia":
        return Motion(inertia_at(settings, iteration), 2.0, 2.0, CLAMP)
    pull = 2.05
    phi = 2 * pull
    factor = 2 / abs(2 - phi - sqrt(phi**2 - 4 * phi))
    return Motion(factor, factor * pull, factor * pull, inf)


def _steps(run: Run) -> Steps:
    settings = run.settings
    return swarm(run, partial(motion_at, settings), settings["transfer"], settings["mutation"])


def swarm(
    run: Run, motion: Callable[[int], Motion], transfer: str, mutate: bool, ring_until: int = 0
) -> Steps:
    """Particles follow the swarm's best, or before iteration `ring_until` their neighbours'."""
    particles = particles_at(run.random_positions(), run.dimensions)
    positions, bests, fitness = particles.positions, particles.bests, particles.best_fitness
    cache, mutation = new_cache(run.model, run.population), Mutation(run, bests, fitness)
    trials, leader = new_trials(positions, cutoffs=fitness), 0
    chances = transfer_of(transfer, run.rng)
    for iteration in count():
        if iteration:
            guides = ring(fitness) if iteration < ring_until else np.full(run.population, leader)
            move_particles(particles, guides, motion(iteration), chances, run.stream())
        yield from run.score(cache, trials)
        update_bests(bests, fitness, positions, trials.fitness)
        if mutate:
            yield from mutation()
        if fitness[fittest := int(fitness.argmin())] < fitness[leader]:
            leader = fittest
        yield Generation(positions, float(fitness[leader]))


def ring(fitness: Floats) -> np.ndarray:
    """For each particle, the fittest of itself and the two beside it in a circle."""
    own = np.arange(len(fitness))
    circle = np.stack([own, own - 1, own + 1]) % len(fitness)
    return np.asarray(circle[fitness[circle].argmin(axis=0), own])
