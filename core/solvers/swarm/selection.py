"""Which scored positions replace the ones that a population keeps.

These loops are compiled because they run in every iteration. On a small grid, the same steps in
NumPy would take about as long as the scoring does.
"""

import numpy as np

from ...basics.arrays import Flags, Floats
from ...compiled.jit import kernel
from .bits import Words
from .state import NO_FLIP, Trials


@kernel
def update_bests(bests: Words, best_fitness: Floats, positions: Words, fitness: Floats) -> None:
    """Make each position its particle's personal best, if it is fitter than the one before."""
    for row in range(len(bests)):
        if fitness[row] < best_fitness[row]:
            best_fitness[row] = fitness[row]
            for word in range(bests.shape[1]):
                bests[row, word] = positions[row, word]


@kernel
def keep_best_flips(trials: Trials, fitness: Floats, only_valid: bool) -> Flags:
    """Give each position the fittest of its trials that beat their cutoff, and that fitness.

    Of equally fit trials the first wins. Returns which positions had such a trial.
    """
    improved, winner = np.zeros(len(fitness), np.bool_), np.zeros(len(fitness), np.int32)
    for t in range(len(trials.rows)):
        row, score = trials.rows[t], trials.fitness[t]
        eligible = score < trials.cutoffs[t] and (trials.valid[t] or not only_valid)
        if eligible and (not improved[row] or score < fitness[row]):
            improved[row], winner[row], fitness[row] = True, t, score
    for row in range(len(fitness)):
        flip = trials.flips[winner[row]] if improved[row] else NO_FLIP
        if flip != NO_FLIP:
            trials.positions[row, flip >> 6] ^= 1 << (flip & 63)
    return improved
