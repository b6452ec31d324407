"""Where the buses are on the screen and in pictures."""

from collections.abc import Mapping
from weakref import WeakKeyDictionary

import numpy as np

from ..basics.arrays import Floats
from ..model.grid import Grid
from .geography import mapped, projection_of
from .marks import UNIT

MOST_DRAWN = 12_000
"""A browser cannot usefully draw more buses at once."""
_pixels: WeakKeyDictionary[Grid, Floats] = WeakKeyDictionary()


def pixels(grid: Grid) -> Floats:
    """Screen positions, y downwards: a map, or else a diagram widened to suit a screen."""
    if grid not in _pixels and (projection := projection_of(grid)):
        _pixels[grid] = mapped(grid, projection).round()
    if grid not in _pixels:
        from .layout import positions  # SciPy can wait until the server is listening.

        unit = UNIT * (1.5 if grid.size <= 30 else 1.15 if grid.size <= 60 else 1)
        _pixels[grid] = (positions(grid) * [1.25 * unit, -unit]).round()
    return _pixels[grid]


def keep_pixels(grid: Grid, known: Floats) -> None:
    """Spare `pixels` its work, with what it gave for this grid before."""
    _pixels[grid] = known


def arranged(grid: Grid, moved: Mapping[int, tuple[float, float]]) -> Floats | None:
    """`pixels` after the user has dragged some buses. None if the grid is too large to draw."""
    if grid.size > MOST_DRAWN:
        return None
    xy = placed(grid, moved)
    return np.where(np.isnan(xy), pixels(grid), xy)


def placed(grid: Grid, points: Mapping[int, tuple[float, float]]) -> Floats:
    """Only these buses; the others are at NaN."""
    xy = np.full((grid.size, 2), np.nan)
    for at, point in points.items():
        xy[at % grid.size] = point
    return xy
