"""Positions packed 64 bits to a word, random numbers for kernels, and diversity."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from ...arrays import Flags, kernel

Words = NDArray[np.int64]
"""Dimension d is bit d & 63 of word d >> 6. Spare bits are zero. A population has a row each."""


def pack(flags: Flags) -> Words:
    """Flags to words, along the last axis."""
    padding = [(0, 0)] * (flags.ndim - 1) + [(0, -flags.shape[-1] % 64)]
    octets = np.packbits(np.pad(flags, padding), axis=-1, bitorder="little")
    return octets.view("<i8").astype(np.int64)


def unpack(words: Words, dimensions: int) -> Flags:
    octets = words.astype("<i8").view(np.uint8)
    return np.unpackbits(octets, axis=-1, count=dimensions, bitorder="little").astype(bool)


@kernel
def lowest(word: int) -> int:
    """The place of the lowest set bit."""
    return int(trailing_zeros(word))  # type: ignore[call-arg]


@kernel
def draw(stream: int, step: int) -> int:
    """64 random bits: number `step` of the SplitMix64 sequence that starts at `stream`.

    It holds no state, so a result does not depend on the order in which rows are worked.
    """
    z = np.uint64(stream) + np.uint64(step) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64(z ^ (z >> np.uint64(31))))


@kernel
def diversity(positions: Words, near: Words) -> float:
    """The mean Euclidean distance of the positions from their centroid.

    Flipping a dimension in every position keeps all distances, so only the bits that differ from
    `near` are visited. Any `near` gives the same value; a typical position gives it soonest.
    """
    rows, words = positions.shape
    share = np.zeros(words * 64)
    for row in range(rows):
        for w in range(words):
            rest = positions[row, w] ^ near[w]
            while rest:
                share[w * 64 + lowest(rest)] += 1
                rest &= rest - 1
    common = 0.0
    for d in range(words * 64):
        share[d] /= rows
        common += share[d] * share[d]
    total = 0.0
    for row in range(rows):
        square = common
        for w in range(words):
            rest = positions[row, w] ^ near[w]
            while rest:
                square += 1 - 2 * share[w * 64 + lowest(rest)]
                rest &= rest - 1
        total += np.sqrt(max(square, 0.0))
    return float(total / rows)
