"""How binary particles move: the velocity update and the transfer to bits.

The loop over 32 dimensions has no branch and only 32-bit numbers, so it compiles to vector
instructions. That is what the casts are for.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32, uint32
from numpy.typing import NDArray

from ...arrays import Floats, kernel
from .bits import Words, draw

_TOP = 16.0
"""No speed goes beyond this, where both transfer functions are flat."""
_AT_REST = 1 / 512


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
    dimensions: int


def flock_at(positions: Words, dimensions: int) -> Flock:
    """Particles at rest, not yet scored."""
    rows, words = positions.shape
    return Flock(
        positions,
        np.zeros((rows, words * 64), np.float32),
        np.zeros_like(positions),
        positions.copy(),
        np.full(rows, np.inf),
        dimensions,
    )


@kernel
def _scramble(count: uint32) -> uint32:
    """32 random bits for each count, by the finaliser of MurmurHash3."""
    z = uint32(uint32(count ^ count >> uint32(16)) * uint32(0x85EBCA6B))
    z = uint32(uint32(z ^ z >> uint32(13)) * uint32(0xC2B2AE35))
    return uint32(z ^ z >> uint32(16))


@kernel
def _exp(speed: float32) -> float32:
    """The 16th power of a cubic: close enough to put a transfer's chance within 0.0001."""
    t = speed * float32(1 / 16)
    power = float32(1) + t * (float32(1) + t * (float32(1 / 2) + t * float32(1 / 6)))
    for _ in range(4):
        power *= power
    return float32(power)


@kernel
def _field(luck: uint32, shift: int, bits: int) -> float32:
    """Some of the random bits as a number between 0 and 1."""
    value = np.int32(luck >> uint32(shift) & uint32((1 << bits) - 1))
    return float32((float32(value) + float32(0.5)) * float32(1 / (1 << bits)))


@kernel
def fly(flock: Flock, guides: NDArray[np.int64], motion: Motion, flips: bool, stream: int) -> None:
    """Move each particle once, drawn to its own best and to the best of particle guides[row].

    With `flips`, the V transfer, 32 dimensions at rest that agree with both are skipped.
    """
    positions, moving = flock.positions.view(np.uint32), flock.moving.view(np.uint32)
    bests, velocities = flock.bests.view(np.uint32), flock.velocities
    momentum, clamp = float32(motion.momentum), float32(min(motion.clamp, _TOP))
    own, social, zero, one = float32(motion.own), float32(motion.social), float32(0), float32(1)
    masks = np.empty(32, np.uint32)
    for bit in range(32):
        masks[bit] = 1 << bit
    for row in range(len(positions)):
        for half in range((flock.dimensions + 31) >> 5):
            x = positions[row, half]
            from_own, from_guide = (
                uint32(x ^ bests[row, half]),
                uint32(x ^ bests[guides[row], half]),
            )
            if flips and not from_own | from_guide | moving[row, half]:
                continue
            first = uint32(draw(stream, row * positions.shape[1] + half))
            hits = restless = uint32(0)
            for bit in range(32):
                mask, d = masks[bit], np.uint64(half * 32 + bit)
                luck = _scramble(uint32(first + uint32(bit)))
                pull = (own if uint32(from_own & mask) else zero) * _field(luck, 0, 8)
                pull += (social if uint32(from_guide & mask) else zero) * _field(luck, 8, 8)
                v = momentum * velocities[row, d] + (-pull if uint32(x & mask) else pull)
                v = v if v < clamp else clamp
                v = v if v > -clamp else -clamp
                awake = abs(v) >= float32(_AT_REST)
                v = v if awake else zero
                velocities[row, d] = v
                odds = _exp(abs(v))
                share = odds - one if flips else odds if v > zero else one
                hit = _field(luck, 16, 16) * (odds + one) < share
                hits = uint32(hits | (mask if hit else uint32(0)))
                restless = uint32(restless | (mask if awake else uint32(0)))
            moving[row, half] = restless
            real = (1 << min(flock.dimensions - half * 32, 32)) - 1
            positions[row, half] = x ^ hits if flips else hits & real
