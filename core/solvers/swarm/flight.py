"""How binary particles move: the velocity update and the transfer to bits."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, kernel
from .bits import Words, draw, lowest

_TOP = 16
_STEPS = 256
"""The transfer functions are tabulated on -_TOP to _TOP, at this many points a unit."""
_SPEEDS = np.arange(-_TOP * _STEPS, _TOP * _STEPS + 1) / _STEPS
_RANGE = 1 << 21
"""One draw gives three numbers below this: two for the pulls and one for the bit."""
_AT_REST = 0.5 / _STEPS
_CHANCES = {"S": 1 / (1 + np.exp(-_SPEEDS)), "V": np.abs(np.tanh(_SPEEDS / 2))}


class Transfer(NamedTuple):
    flips: bool
    """The chance is that of flipping a bit (V), not of setting it (S)."""
    chances: NDArray[np.int32]


class Motion(NamedTuple):
    """v = momentum v + own r1 (pbest - x) + social r2 (guide - x), within the clamp."""

    momentum: float
    own: float
    social: float
    clamp: float


class Flock(NamedTuple):
    positions: Words
    velocities: NDArray[np.float32]
    moving: Words
    """The dimensions whose velocity is not zero."""
    bests: Words
    best_fitness: Floats


def transfer_of(shape: str) -> Transfer:
    return Transfer(shape == "V", np.rint(_CHANCES[shape] * _RANGE).astype(np.int32))


def flock_at(positions: Words, dimensions: int) -> Flock:
    """Particles at rest, not yet scored."""
    rows = len(positions)
    velocities = np.zeros((rows, dimensions), np.float32)
    return Flock(
        positions, velocities, np.zeros_like(positions), positions.copy(), np.full(rows, np.inf)
    )


@kernel
def fly(
    flock: Flock, guides: NDArray[np.int64], motion: Motion, transfer: Transfer, stream: int
) -> None:
    """Move each particle once, drawn to its own best and to the best of particle guides[row].

    Under the V transfer a dimension at rest that agrees with both cannot change, and is skipped.
    """
    positions, velocities, moving, bests, _ = flock
    dimensions, chances = velocities.shape[1], transfer.chances
    own, social, clamp = motion.own / _RANGE, motion.social / _RANGE, min(motion.clamp, _TOP)
    for row in range(len(positions)):
        for w in range(positions.shape[1]):
            x = positions[row, w]
            from_own, from_guide = x ^ bests[row, w], x ^ bests[guides[row], w]
            rest = from_own | from_guide | moving[row, w]
            if not transfer.flips:
                left = dimensions - w * 64
                rest = -1 if left >= 64 else (1 << left) - 1
            hits = restless = 0
            while rest:
                bit = lowest(rest)
                rest &= rest - 1
                d = np.uint64(w * 64 + bit)
                luck = draw(stream, row * dimensions + w * 64 + bit)
                pull = own * (luck & (_RANGE - 1) & -(from_own >> bit & 1))
                pull += social * (luck >> 21 & (_RANGE - 1) & -(from_guide >> bit & 1))
                v = motion.momentum * velocities[row, d] + pull * (1 - 2 * (x >> bit & 1))
                v = min(max(v, -clamp), clamp)
                awake = abs(v) >= _AT_REST
                velocities[row, d] = v * awake
                restless |= int(awake) << bit
                chance = chances[np.uint32((v + _TOP) * _STEPS + 0.5)]
                hits |= int(luck >> 42 & (_RANGE - 1) < chance) << bit
            moving[row, w] = restless
            positions[row, w] = x ^ hits if transfer.flips else hits
