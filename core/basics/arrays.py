"""Names for the array types."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Wholes = NDArray[Any]
"""Whole numbers whose sums are exact: 64-bit if they are small, and otherwise Python's own."""


def wholes(numbers: Sequence[int] | np.ndarray) -> Wholes:
    try:
        array = np.asarray(numbers, None if isinstance(numbers, np.ndarray) else np.int64)
    except OverflowError:
        array = np.asarray(numbers, object)
    small = array.size == 0 or -(2**40) < array.min() <= array.max() < 2**40
    return array.astype(np.int64 if small else object)
