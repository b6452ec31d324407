import json
import pickle
import sys
import warnings

import numpy as np
import pytest

from pmuplace.core.basics.errors import InputError
from pmuplace.core.formats.reading import read_net

from .fixtures import CORRIDORS, noted, pandapower_json, pandapower_tables, read, workbook
from .physics import solve


@pytest.fixture(scope="module")
def pp():
    with warnings.catch_warnings(action="ignore"):
        return pytest.importorskip("pandapower")


@pytest.fixture(scope="module")
def net(pp):
    """Taps on both sides, a phase shift, three windings and switches, solved by pandapower."""
    with warnings.catch_warnings(action="ignore"):
        net = pp.create_empty_network(sn_mva=10)
        for index, kv in enumerate([110, 110, 110, 20, 20, 10, 20]):
            pp.create_bus(net, kv, name=f"B{index}", index=2 * index, geodata=(index, -1.5))
        pp.create_ext_grid(net, 0, 1.02)
        for _ in range(2):
            pp.create_line(net, 0, 2, 30, "149-AL1/24-ST1A 110.0", parallel=2)
        pp.create_switch(net, 2, 1, "l", closed=False)
        pp.create_switch(net, 2, 4, "b")
        pp.create_transformer_from_parameters(
            net, 4, 6, 40, 115, 21, 0.3, 12, 30, 0.4, shift_degree=5, tap_side="lv", tap_pos=-2,
            tap_neutral=0, tap_step_percent=1.5, tap_step_degree=20, tap_changer_type="Ratio",
        )  # fmt: skip
        pp.create_transformer3w(net, 2, 8, 10, "63/25/38 MVA 110/20/10 kV", tap_pos=3)
        pp.create_impedance(net, 6, 12, 0.01, 0.05, 20)
        pp.create_load(net, 12, 9, 3, scaling=0.8)
        pp.create_load(net, 10, 12, 2)
        pp.create_sgen(net, 10, 3, 1)
        pp.create_gen(net, 8, 5, 0.99)
        pp.create_shunt(net, 6, -2, vn_kv=21)
        pp.runpp(net, numba=False)
    return net


@pytest.mark.parametrize("route", ["live", "json", "xlsx"])
def test_the_model_gives_pandapowers_voltages(pp, net, route):
    with warnings.catch_warnings(action="ignore"):
        text = pp.to_json(net)
    if route == "xlsx":
        tables = {k: json.loads(v.to_json(orient="split")) for k, v in net.items() if k in _SHEETS}
        sheets = {
            name: [[None, *t["columns"]], *([i, *r] for i, r in zip(*_parts(t), strict=True))]
            for name, t in tables.items()
        }
        grid = read(
            "n.xlsx", workbook(**sheets, parameters=[[None, "f_hz", "sn_mva"], [0, 50, 10]])
        )
    else:
        grid = read_net(net) if route == "live" else read("n.json", text)
    expected = net.res_bus.vm_pu * np.exp(1j * np.radians(net.res_bus.va_degree))
    assert np.allclose(solve(grid.electrical)[grid.locate(net.bus.index)], expected, atol=1e-6)
    assert grid.aliases == {"4": "2"}
    assert grid.zibs == ("2", "6", "star-2-8-10")
    assert (grid.names[1], grid.xy[1].tolist()) == ("B1", [1, -1.5])


_SHEETS = (
    *("bus", "line", "switch", "trafo", "trafo3w", "impedance"),
    *("load", "sgen", "gen", "shunt", "ext_grid"),
)


def _parts(table):
    return table["index"], table["data"]


def test_old_files_are_in_kilowatts_with_generation_negative():
    tables = pandapower_tables()
    tables["load"] = [{"bus": 1, "p_kw": 40_000, "q_kvar": 10_000}]
    tables["sgen"] = [{"bus": 4, "p_kw": -5_000, "q_kvar": 0}]
    for row in tables["trafo"]:
        row |= {"sn_kva": row.pop("sn_mva") * 1000, "vsc_percent": row.pop("vk_percent")}
    model = read("old.json", pandapower_json(tables)).electrical
    assert model.p.tolist() == pytest.approx([0, -0.4, 0, 0, 0.05])
    assert model.x[-1] == pytest.approx(0.15)


def test_an_extra_column_on_switches():
    switch = {"owner": "us", "bus": 0, "element": 1, "et": "l", "closed": False}
    grid = read("a.json", pandapower_json(pandapower_tables() | {"switch": [switch]}))
    assert ("10", "30") not in grid.corridors
    assert noted(grid, "behind an open switch")


def test_a_module_that_the_file_names_is_not_imported():
    text = pandapower_json().replace('"pandas"', '"tabnanny"')
    assert read("a.json", text).corridors == CORRIDORS
    assert "tabnanny" not in sys.modules


def test_a_path_that_the_file_names_is_not_opened(tmp_path):
    net = json.loads(pandapower_json())
    table, path = net["_object"]["bus"], tmp_path / "bus.json"
    path.write_text(table["_object"])
    table["_object"] = str(path)
    with pytest.raises(InputError, match="only a path"):
        read("a.json", json.dumps(net))


@pytest.mark.parametrize(("name", "protocol"), [("net.p", 0), ("net.json", 2), ("net.csv", 5)])
def test_pickles_are_refused(name, protocol):
    with pytest.raises(InputError, match="pickle"):
        read(name, pickle.dumps({"bus": []}, protocol))


def test_faults_name_the_table_and_the_row():
    tables = pandapower_tables()
    tables["line"][2]["to_bus"] = 9
    with pytest.raises(InputError, match="Table line, index 2: its to_bus, '9', is not"):
        read("a.json", pandapower_json(tables))
    with pytest.raises(InputError, match="not a pandapower net"):
        read_net([1, 2])


def test_a_workbook_row_that_ends_early_has_the_defaults():
    sheets = {
        name: [[None, *rows[0]], *([index, *row.values()] for index, row in enumerate(rows))]
        for name, rows in pandapower_tables().items()
    }
    sheets["line"][0] += ["parallel", "in_service"]
    sheets["line"][2] += [1, False]
    grid = read("n.xlsx", workbook(**sheets, parameters=[[None, "f_hz", "sn_mva"], [0, 50, 100]]))
    assert grid.corridors == tuple(pair for pair in CORRIDORS if pair != ("10", "30"))
