import dataclasses

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from pmuplace import Grid, load
from pmuplace.core.drawing.layout import positions

SIZES = {
    "ieee13": (13, 12),
    "ieee14": (14, 20),
    "ieee24": (24, 34),
    "ieee30": (30, 41),
    "ieee33": (33, 32),
    "ieee34": (34, 33),
    "ieee37": (37, 36),
    "ieee39": (39, 46),
    "ieee57": (57, 78),
    "ieee118": (118, 179),
    "ieee123": (119, 118),
    "ieee300": (300, 409),
    "pegase1354": (1354, 1710),
}


@pytest.mark.parametrize("name", SIZES)
def test_built_in_cases_are_whole(name):
    grid = load(name)
    assert (grid.size, len(grid.corridors)) == SIZES[name]
    assert np.isfinite(grid.xy).all()
    assert (grid.electrical is None) == (name in ("ieee13", "ieee34", "ieee37", "ieee123"))


def test_pegase_keeps_its_real_bus_numbers():
    grid = load("pegase1354")
    assert (grid.buses[0], grid.buses[-1], len(grid.zibs)) == ("3", "9241", 421)


@pytest.mark.parametrize("known", [0, 0.5, 1])
def test_layout_keeps_buses_apart_whatever_coordinates_are_known(known):
    islands = [("a", "b"), ("c", "d"), ("d", "e")]
    grid = Grid.from_corridors([*load("ieee57").corridors, *islands], buses=["lone"])
    xy = np.full((grid.size, 2), np.nan)
    xy[: int(57 * known)] = load("ieee57").xy[: int(57 * known)].round()
    assert pdist(positions(dataclasses.replace(grid, xy=xy))).min() > 0.45
