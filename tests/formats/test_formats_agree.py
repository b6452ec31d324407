"""The same grid in every format."""

import numpy as np
import pytest

from . import fixtures
from .fixtures import CDF, CORRIDORS, MATPOWER, ZIBS, noted, raw, read, zipped
from .physics import solve

PER_UNIT = {
    "five.m": MATPOWER,
    "five.cdf": CDF,
    **{f"five{version}.raw": raw(version) for version in range(29, 36)},
}
TEXTS = PER_UNIT | {"five.dss": fixtures.DSS, "five.json": fixtures.pandapower_json()}


@pytest.mark.parametrize("name", TEXTS)
def test_the_grid_is_the_same_and_the_spare_transformer_is_left_out(name):
    grid = read(name, TEXTS[name])
    assert (grid.name, grid.corridors, grid.zibs) == (name.split(".")[0], CORRIDORS, ZIBS)
    assert grid.kv.tolist() == [220, 220, 220, 110, 110]
    assert name == "five.cdf" or noted(grid, "Left out")


@pytest.mark.parametrize("name", PER_UNIT)
def test_the_power_flow_is_the_same(name):
    grid = read(name, PER_UNIT[name])
    assert np.allclose(solve(grid.electrical), solve(read("five.m", MATPOWER).electrical))
    assert not grid.electrical.p[grid.zib].any()


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_the_content_gives_the_format(name, encoding):
    data = TEXTS[name].replace("\n", "\r\n").encode(encoding)
    assert read("export.csv", data).corridors == CORRIDORS


@pytest.mark.parametrize("name", TEXTS)
def test_a_zip_with_a_bus_table_and_clutter(name):
    members = {"README.txt": "Read me", "map.png": b"\x89PNG\0", "__MACOSX/._a.m": b"\0"}
    members |= {"about.xml": "<?xml version='1.0'?><about/>", "meta.json": '{"year": 2026}'}
    grid = read("study.zip", zipped({f"in/{name}": TEXTS[name], "b.csv": fixtures.BUSES} | members))
    assert (grid.name, grid.corridors, grid.substations[0]) == ("study", CORRIDORS, "Harbour")
    assert noted(grid, "map.png")


def test_a_cdf_header_with_the_wrong_item_count():
    assert read("a.txt", CDF.replace("5 ITEMS", "3 ITEMS")).corridors == CORRIDORS


def test_cdf_numbers_that_touch():
    grid = read("a.txt", CDF.replace("    0.0     40.0     10.0", " -10.25-12345.78-12345.78"))
    assert (grid.electrical.va[1], grid.electrical.p[1]) == pytest.approx((-10.25, 123.4578))
