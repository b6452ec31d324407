import numpy as np
import pytest

from pmuplace.core.errors import InputError

from .fixtures import CORRIDORS, ZIBS, noted, raw, read
from .physics import solve

TRANSFORMER = "30,40,0,'1',1,1,1,0,0,2,'T',1\n0,0.15,100\n0.98,0,3,0,0,0\n1,0"


@pytest.mark.parametrize("name", ["A, B", "N/S", "O'HARE", "D'A, 1/2", "", "0 / END"])
@pytest.mark.parametrize("gap", [",", " ", " , "])
def test_commas_slashes_and_apostrophes_in_names(name, gap):
    record = gap.join(["20", f"'{name}'", "220", "1", "1", "1", "1", "1.0", "0.0"])
    grid = read("a.raw", raw().replace("20,'Town',220,1,1,1,1,1.0,0.0", f"{record} / it's, a note"))
    assert (grid.names[1], grid.kv[1], grid.zibs) == (name, 220, ZIBS)


@pytest.mark.parametrize("version", [30, 33, 35])
@pytest.mark.parametrize("title", ["", "One line\n", "\n\n", "2026 summer peak, 100\n0\n"])
def test_missing_title_lines(version, title):
    text = raw(version).replace("A made-up case\nof five buses\n", title)
    assert read("a.raw", text).corridors == CORRIDORS


@pytest.mark.parametrize("version", [29, 33, 35])
def test_a_missing_closing_q(version):
    assert read("a.raw", raw(version).removesuffix("Q\n")).corridors == CORRIDORS


def test_q_may_end_the_data_early():
    assert read("a.raw", raw().split("0 / END OF AREA")[0] + "Q\n").corridors == CORRIDORS


@pytest.mark.parametrize("version", [30, 33, 34])
def test_the_version_follows_from_the_layout(version):
    text = "0, 100.0\n" + raw(version).split("\n", 1)[1].replace("_", " ")
    grid = read("a.raw", text)
    assert grid.electrical.shunt_b[2] == 0.05
    assert noted(grid, f"RAW {version}")


@pytest.mark.parametrize("layout", ["{x},{rest},'SW'", "{x},{rest},'SW',7", "0.0,{x},{rest},'SW'"])
@pytest.mark.parametrize("closed", [0, 1])
def test_an_extra_column_on_switches(layout, closed):
    rest = "0.0," * 12 + f"{closed},{1 - closed},1,2"
    record = "40,50,'1'," + layout.format(x=0.0001, rest=rest)
    grid = read("a.raw", raw(35, switching_device=[record]))
    assert grid.aliases == ({"50": "40"} if closed else {})
    assert grid.zibs == (("30",) if closed else ZIBS)


@pytest.mark.parametrize(
    ("version", "record"),
    [
        (29, "30,1,1.1,0.9,0,' ',7.0,1,7"),
        (30, "30,1,1.1,0.9,0,100,' ',7.0,1,7"),
        (33, "30,1,0,1,1.1,0.9,0,100,' ',7.0,1,7"),
        (35, "30,'1',1,0,1,1.1,0.9,0,0,100,' ',7.0,1,1,7"),
    ],
)
def test_a_switched_shunt_is_an_injection(version, record):
    grid = read("a.raw", raw(version, switched_shunt=[record]))
    assert grid.zibs == ("40",)
    assert grid.electrical.shunt_b[2] == pytest.approx(0.12)


def test_a_load_of_zero_is_no_load():
    grid = read("a.raw", raw(load=["40,'1',1,1,1,0,0,0,0,0,0"]))
    assert grid.zibs == ZIBS
    assert noted(grid, "1 load of zero power")


def test_dc_terminals_are_not_zibs():
    grid = read("a.raw", raw(two_terminal=["'DC',1,5,20,400", "30,2", "40,2"]))
    assert (grid.zibs, grid.corridors) == ((), CORRIDORS)
    assert grid.electrical.p[2:4].tolist() == [-0.2, 0.2]


@pytest.mark.parametrize(
    "other",
    [
        "30,40,0,'1',2,2,1,0,0,2,'T',1\n0,0.075,50\n215.6,0,3\n110,0",
        "30,40,0,'1',3,3,1,0,0,2,'T',1\n0,0.075,50\n1,215.6,3\n1,110",
        "40,30,0,'1',1,1,1,0,0,2,'T',1\n0,0.15,100\n1,0,-3\n0.98,0",
    ],
)
def test_transformer_codes_give_one_model(other):
    assert TRANSFORMER in raw()
    usual, grid = read("a.raw", raw()), read("a.raw", raw().replace(TRANSFORMER, other))
    assert np.allclose(solve(grid.electrical), solve(usual.electrical))


@pytest.mark.parametrize(("status", "ends"), [(1, "10 20 50"), (2, "10 50"), (4, "20 50")])
def test_three_windings_make_a_star(status, ends):
    record = f"10,20,50,'1',1,1,1,0,0,2,'T3',{status}\n0,.3,100,0,.5,100,0,.4,100\n1\n1\n1"
    grid = read("a.raw", raw(transformer=[record]))
    assert grid.ids(grid.star & grid.zib) == ("star-10-20-50",)
    assert grid.ids(grid.neighbours(5)) == tuple(ends.split())
    assert grid.electrical.x[-1] == pytest.approx(0.3)


def test_substations_give_names_and_coordinates():
    block = ["1,'Weir',51.5,-0.5,0.1", "1,'N1',30,1", "2,'N2',40,1", "0", "0", "0"]
    grid = read("a.raw", raw(35, substation=block))
    assert grid.substations == ("", "", "Weir", "Weir", "")
    assert grid.xy[2].tolist() == [-0.5, 51.5]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("100.0, 33", "100.0, 26", "version 26"),
        ("0, 100.0, 33", "1, 100.0, 33", "changes to another case"),
        ("20,30,'1',0.01", "20,31,'1',0.01", "Line 21: bus '31'"),
        ("20,30,'1',0.01", "20,30,'1',x", "Line 21: field 4 should be a number"),
    ],
)
def test_faults_are_named(old, new, message):
    with pytest.raises(InputError, match=message):
        read("a.raw", raw().replace(old, new))
