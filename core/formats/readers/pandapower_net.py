"""A pandapower net as a grid, from its tables alone. pandapower itself is not imported."""

import re
from collections.abc import Iterator, Mapping
from math import nan, pi
from typing import Any

from ...electrical import PV, SLACK
from ...errors import InputError
from .. import limits
from ..builder import UNKNOWN, Builder, Bus, Pi, ratio
from ..faults import Place, quoted
from . import pandapower_transformers as transformers
from .pandapower_frame import Element, Frame

_CONSUMERS = ("load", "asymmetric_load", "motor", "ward", "xward")
_SOURCES = ("ext_grid", "gen", "sgen", "asymmetric_sgen", "storage")
_CONVERTERS = ("svc", "ssc", "vsc", "vsc_stacked", "vsc_bipolar", "b2b_vsc", "bi_vsc")
TABLES = (
    *("bus", "bus_geodata", "switch", "line", "trafo", "trafo3w", "impedance", "tcsc", "dcline"),
    *("shunt", *_CONSUMERS, *_SOURCES, *_CONVERTERS),
)
_NUMBER = r"(-?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?)"
_POINT = re.compile(rf"coordinates\W{{1,20}}?{_NUMBER}\s*,\s*{_NUMBER}")


def read_live(net: Any) -> Builder:
    if not isinstance(net, Mapping) or not hasattr(net.get("bus"), "columns"):
        raise InputError(f"A {type(net).__name__} with no bus table is not a pandapower net.")
    frames = {}
    for name in TABLES:
        table: Any = net.get(name)
        if hasattr(table, "columns"):
            cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
            frames[name] = Frame(name, list(table.columns), table.index.tolist(), cells)
    return build(frames, {name: net.get(name) for name in ("sn_mva", "f_hz")})


def build(frames: Mapping[str, Frame], parameters: Mapping[str, Any]) -> Builder:
    if "bus" not in frames:
        raise InputError("It has no bus table, so it is not a pandapower net.")
    limits.check_count(len(frames["bus"].data), limits.MAX_BUSES, "buses")
    frames = {**frames, "bus": frames["bus"].by_index()}
    values = [list(parameters.values())]
    with Place() as place:
        [net] = Frame("parameters", list(parameters), [0], values).elements(place)
        reader = _Reader(frames, place, net.number("sn_mva", 1), net.number("f_hz", 50))
        reader.read()
    return reader.builder


class _Reader:
    def __init__(self, frames: Mapping[str, Frame], place: Place, mva: float, hz: float) -> None:
        self.frames, self.place, self.hz = frames, place, hz
        self.builder = Builder(mva)
        self.per_unit = ratio(1, mva)
        self.buses: dict[str, Bus] = {}
        self.opened: set[tuple[str, str, Bus]] = set()
        """Open switches as (kind of element, its index, the bus)."""

    def read(self) -> None:
        self._buses()
        self._switches()
        self._lines()
        self._transformers()
        self._other_links()
        self._consumers()
        self._sources()
        self._shunts()

    def _each(self, *tables: str) -> Iterator[tuple[str, Element]]:
        for name in tables:
            if name in self.frames:
                yield from ((name, row) for row in self.frames[name].elements(self.place))

    def _at(self, element: Element, column: str = "bus") -> Bus:
        if (index := element.text(column)) not in self.buses:
            raise InputError(f"Its {column}, {quoted(index)}, is not in the bus table.")
        return self.buses[index]

    def _approximate(self, table: str) -> None:
        self.builder.notes.append(f"The {table} table is simplified in a power flow.")

    def _buses(self) -> None:
        names = [row.text("name") for _, row in self._each("bus")]
        numbered = all(map(str.isdecimal, names)) and len(set(names)) == len(names)
        self.builder.notes.append(
            "The ids are the bus names, as these are distinct numbers; they are not the index."
            if numbered
            else "The ids are the index of the bus table."
        )
        for name, (_, row) in zip(names, self._each("bus"), strict=True):
            if row.index in self.buses:
                raise InputError("This index is used twice.")
            bus = Bus(name, "") if numbered else Bus(row.index, name)
            bus.kv, bus.live = row.number("vn_kv"), row.flag("in_service")
            bus.substation = row.text("substation")
            if point := _POINT.search(row.text("geo")):
                bus.x, bus.y = float(point[1]), float(point[2])
            self.buses[row.index] = self.builder.add(bus)
        for _, row in self._each("bus_geodata"):
            if placed := self.buses.get(row.index):
                placed.x, placed.y = row.number("x"), row.number("y")

    def _switches(self) -> None:
        for _, row in self._each("switch"):
            bus, kind, closed = self._at(row), row.text("et"), row.flag("closed")
            if kind == "b":
                self.builder.switch(bus, self._at(row, "element"), closed)
            elif kind not in ("l", "t", "t3"):
                raise InputError(f"Its et should be b, l, t or t3, not {quoted(kind)}.")
            elif not closed:
                self.opened.add((kind, row.text("element"), bus))

    def _branch(self, kind: str, row: Element, a: Bus, b: Bus, model: Pi) -> None:
        live = row.flag("in_service")
        shut = [(kind, row.index, bus) not in self.opened for bus in (a, b)]
        if self.builder.branch(a, b, model, live=live, closed=all(shut)) or not live:
            return
        fed = [bus for bus, on in zip((a, b), shut, strict=True) if on and bus.live]
        half, divider = model.y / 2, 1 + model.z * model.y / 2
        if len(fed) == 1 and divider and (kind == "l" or (a.live and b.live)):
            # Open at one end, it still draws its charging current at the other.
            turns = model.tap * model.tap if fed[0] is a else 1
            fed[0].shunt += ratio(half + half / divider, turns)

    def _lines(self) -> None:
        for _, row in self._each("line"):
            a, b = self._at(row, "from_bus"), self._at(row, "to_bus")
            ohms = (a.kv * a.kv * self.per_unit).real
            km, parallel = row.number("length_km"), row.number("parallel", 1)
            z = complex(row.number("r_ohm_per_km"), row.number("x_ohm_per_km")) * km
            susceptance = 2e-9 * pi * self.hz * row.number("c_nf_per_km", 0)
            y = complex(1e-6 * row.number("g_us_per_km", 0), susceptance) * km
            self._branch("l", row, a, b, Pi(ratio(z, ohms * parallel), y * ohms * parallel))

    def _transformers(self) -> None:
        base = self.builder.base_mva
        for table, row in self._each("trafo", "trafo3w"):
            if row.flag("tap_dependency_table", False):
                self.builder.no_model = "transformers take their values from tap tables"
            if table == "trafo":
                high, low = self._at(row, "hv_bus"), self._at(row, "lv_bus")
                self._branch("t", row, high, low, transformers.two_winding(row, high, low, base))
                continue
            ends = [self._at(row, f"{side}_bus") for side in transformers.SIDES]
            if not row.flag("in_service"):
                self.builder.branch(ends[0], ends[1], live=False)
                continue
            star = self.builder.star(ends, row.text("name"))
            first, *others = transformers.three_winding(row, ends, base)
            self._branch("t3", row, ends[0], star, first)
            for end, leg in zip(ends[1:], others, strict=True):
                self._branch("t3", row, star, end, leg)

    def _other_links(self) -> None:
        builder = self.builder
        for table, row in self._each("impedance", "tcsc", "dcline"):
            a, b, live = self._at(row, "from_bus"), self._at(row, "to_bus"), row.flag("in_service")
            if table == "tcsc":
                builder.branch(a, b, UNKNOWN, live=live)
            elif table == "impedance":
                scale = (row.number("sn_mva") * self.per_unit).real
                z = complex(row.number("rft_pu"), row.number("xft_pu"))
                if z != complex(row.number("rtf_pu", z.real), row.number("xtf_pu", z.imag)):
                    self._approximate(table)
                if builder.branch(a, b, Pi(ratio(z, scale)), live=live):
                    a.shunt += complex(row.number("gf_pu", 0), row.number("bf_pu", 0)) * scale
                    b.shunt += complex(row.number("gt_pu", 0), row.number("bt_pu", 0)) * scale
            else:
                power = row.number("p_mw", 0)
                arriving = abs(power) * (1 - row.number("loss_percent", 0) / 100)
                flows = (-abs(power), arriving - row.number("loss_mw", 0))
                near, far = flows if power >= 0 else flows[::-1]
                builder.dc_link((a, near * self.per_unit), (b, far * self.per_unit), live=live)
                for bus, column in ((a, "vm_from_pu"), (b, "vm_to_pu")) if live else ():
                    bus.regulate(row.number(column, 1))

    def _power(self, row: Element) -> complex:
        """Of an element with one power, a power a phase, or a ward's constant part."""
        parts = ("_", "_a_", "_b_", "_c_") if row.has("p_a_mw") else ("_", "s_")
        total = sum(complex(row.number(f"p{x}mw", 0), row.number(f"q{x}mvar", 0)) for x in parts)
        return total * row.number("scaling", 1) * self.per_unit

    def _consumers(self) -> None:
        for table, row in self._each(*_CONSUMERS):
            bus, live, power = self._at(row), row.flag("in_service"), self._power(row)
            if table == "motor":
                shaft = row.number("pn_mech_mw", 0) * row.number("loading_percent", 100)
                p = ratio(shaft * row.number("scaling", 1), row.number("efficiency_percent", 100))
                cos = row.number("cos_phi", 1)
                power = (
                    p * complex(1, ratio(max(1 - cos * cos, 0) ** 0.5, cos).real) * self.per_unit
                )
            self.builder.load(bus, power, live)
            if live and table in ("ward", "xward"):
                bus.shunt += (
                    complex(row.number("pz_mw", 0), -row.number("qz_mvar", 0)) * self.per_unit
                )
            if live and table == "xward":
                self._approximate(table)

    def _sources(self) -> None:
        for table, row in self._each(*_SOURCES, *_CONVERTERS):
            bus = self._at(row)
            if not row.flag("in_service"):
                self.builder.idle("source", bus)
            elif table in _CONVERTERS:
                bus.generate()
                self._approximate(table)
            else:
                sign = -1 if table == "storage" else self.frames[table].generation_sign
                bus.generate(sign * self._power(row))
                slack = table == "ext_grid" or row.flag("slack", False)
                if slack or table == "gen":
                    bus.regulate(row.number("vm_pu", 1), SLACK if slack else PV)
                if table == "ext_grid":
                    bus.va = row.number("va_degree", 0)

    def _shunts(self) -> None:
        for _, row in self._each("shunt"):
            bus = self._at(row)
            if not row.flag("in_service"):
                continue
            level = ratio(bus.kv, row.number("vn_kv", bus.kv))
            rated = complex(row.number("p_mw", 0), -row.number("q_mvar", nan))
            bus.shunt += rated * row.number("step", 1) * level * level * self.per_unit
            if row.number("max_step", 1) > 1:
                bus.generate()
                sentence = "Took {} with several steps as switched, so not ZIBs, by bus"
                self.builder.report("shunt", sentence, bus.id)
