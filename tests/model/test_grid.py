import numpy as np
import pytest

import pmuplace
from pmuplace.core.model.grid import natural_key


def test_plain_numbers_sort_among_other_ids_by_their_value():
    ordered = ["0", "2", "2a", "007", "10", "10-1", "9" * 30, "a", "N2", "n10"]
    assert sorted(ordered[4:] + ordered[:4], key=natural_key) == ordered


def test_buses_are_found_by_text_or_by_number():
    grid = pmuplace.load("ieee14")
    for ids in (["3", "14"], [3, 14], iter(["3", np.int64(14)])):
        assert grid.ids(grid.locate(ids)) == ("3", "14")
    assert grid.ids([]) == grid.ids(grid.mask([])) == ()
    with pytest.raises(pmuplace.InputError, match="Unknown bus 15"):
        grid.locate(["3", "15"])
