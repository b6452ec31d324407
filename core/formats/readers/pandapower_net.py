"""A pandapower net as a grid, from its tables alone. pandapower itself is not imported."""

import re
from collections.abc import Mapping
from contextlib import suppress
from math import cos, hypot, isfinite, isnan, pi, radians
from statistics import median
from typing import Any

from ...basics.errors import InputError, listing
from .. import limits
from ..builder import UNKNOWN, Builder, Bus, Pi, ratio
from ..faults import Place, quoted
from . import pandapower_transformers as transformers
from .pandapower_frame import ElementRow, Frame
from .pandapower_injections import add_injections
from .pandapower_tables import Tables, is_wanted
from .pandapower_taps import Characteristics

_SWITCH_DIRECTION = complex(2, 1) / 5**0.5
"""pandapower's power flow splits a switch's impedance so that R is twice X."""
_LEAKAGES = ("resistance", "reactance")
_MOST_PARALLEL = 100
_KM_PER_DEGREE = 111.2
_NUMBER = r"(-?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?)"
_POINT = re.compile(rf"coordinates\W{{1,20}}?{_NUMBER}\s*,\s*{_NUMBER}")


def read_live(net: Any) -> Builder:
    if not isinstance(net, Mapping) or not hasattr(net.get("bus"), "columns"):
        raise InputError(f"A {type(net).__name__} with no bus table is not a pandapower net.")
    frames = {}
    for name in filter(is_wanted, map(str, net)):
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
        reader = _Reader(Tables(frames, place), net.number("sn_mva", 1), net.number("f_hz", 50))
        reader.read()
    return reader.builder


class _Reader:
    def __init__(self, tables: Tables, mva: float, hz: float) -> None:
        self.tables, self.hz = tables, hz
        self.builder = Builder(mva)
        self.per_unit = ratio(1, mva)
        self.opened: set[tuple[str, str, Bus]] = set()
        """Open switches as (kind of element, its index, the bus)."""
        self.lengths: list[tuple[Bus, Bus, float]] = []
        """The ends of each line, and its length in km."""

    def read(self) -> None:
        self._buses()
        self._saved_state()
        self._switches()
        self._lines()
        self._transformers()
        self._other_links()
        add_injections(self.tables, self.builder)
        self._controllers()
        self.builder.geographic = self._is_geographic()
        if unknown := self.tables.unknown():
            self.builder.warnings.append(
                "Ignored tables that have elements at buses but are not known: "
                f"{listing(map(quoted, unknown))}."
            )

    def _approximate(self, table: str) -> None:
        self.builder.notes.append(f"The {table} table is simplified in a power flow.")

    def _buses(self) -> None:
        names = [row.text("name") for _, row in self.tables.each("bus")]
        numbered = all(map(str.isdecimal, names)) and len(set(names)) == len(names)
        self.builder.notes.append(
            "The ids are the bus names, as these are distinct numbers; they are not the index."
            if numbered
            else "The ids are the index of the bus table."
        )
        for name, (_, row) in zip(names, self.tables.each("bus"), strict=True):
            if row.index in self.tables.buses:
                raise InputError("This index is used twice.")
            bus = Bus(name, "") if numbered else Bus(row.index, name)
            bus.kv, bus.live = row.number("vn_kv"), row.flag("in_service")
            bus.substation = row.text("substation")
            bus.area, bus.zone, bus.owner = map(row.text, ("area", "zone", "owner"))
            if point := _POINT.search(row.text("geo")):
                bus.x, bus.y = float(point[1]), float(point[2])
            self.tables.buses[row.index] = self.builder.add(bus)
        for _, row in self.tables.each("bus_geodata"):
            if placed := self.tables.buses.get(row.index):
                placed.x, placed.y = row.number("x"), row.number("y")

    def _saved_state(self) -> None:
        """Starting values for the power flow, which can do without those that are damaged."""
        for _, row in self.tables.each("res_bus"):
            with suppress(InputError):
                vm, va = row.number("vm_pu"), row.number("va_degree")
                if (bus := self.tables.buses.get(row.index)) and 0 < vm < 2 and isfinite(va):
                    bus.vm, bus.va = vm, va

    def _is_geographic(self) -> bool:
        """A net does not say. Drawn coordinates can look like degrees, so ask the lines."""
        placed = [bus for bus in self.tables.buses.values() if isfinite(bus.x) and isfinite(bus.y)]
        if not placed or any(abs(bus.x) > 180 or abs(bus.y) > 90 for bus in placed):
            return False
        detours = []
        for a, b, length in self.lengths:
            if isfinite(a.x + a.y + b.x + b.y):
                km = _KM_PER_DEGREE * hypot((a.x - b.x) * cos(radians(a.y)), a.y - b.y)
                if km > 0:
                    detours.append(0 if isnan(length) else length / km)
        return bool(detours) and 0.7 < median(detours) < 3

    def _switches(self) -> None:
        for _, row in self.tables.each("switch"):
            bus, kind, closed = self.tables.bus(row), row.text("et"), row.flag("closed")
            if kind == "b" and closed and (ohms := row.number("z_ohm", 0)) > 0:
                z = ratio(ohms * _SWITCH_DIRECTION, (bus.kv * bus.kv * self.per_unit).real)
                self.builder.branch(
                    bus, self.tables.bus(row, "element"), Pi(z), name=row.text("name")
                )
                sentence = "Kept {} with an impedance as a branch"
                self.builder.report("closed switch", sentence, row.text("name") or row.index)
            elif kind == "b":
                self.builder.switch(bus, self.tables.bus(row, "element"), closed)
            elif kind not in ("l", "t", "t3"):
                raise InputError(f"Its et should be b, l, t or t3, not {quoted(kind)}.")
            elif not closed:
                self.opened.add((kind, row.text("element"), bus))

    def _circuits(self, kind: str, row: ElementRow, a: Bus, b: Bus, one: Pi) -> None:
        """A row stands for `parallel` equal circuits. A count that is none only scales one."""
        name, count = row.text("name"), row.number("parallel", 1)
        if count == 1:
            self._branch(kind, row, a, b, one, name)
        elif count in range(2, _MOST_PARALLEL + 1):
            for number in range(1, int(count) + 1):
                self._branch(kind, row, a, b, one, name and f"{name} ({number})")
        else:
            self._branch(
                kind, row, a, b, one._replace(z=ratio(one.z, count), y=one.y * count), name
            )

    def _branch(self, kind: str, row: ElementRow, a: Bus, b: Bus, model: Pi, name: str) -> None:
        live = row.flag("in_service")
        shut = (kind, row.index, a) not in self.opened, (kind, row.index, b) not in self.opened
        counts = self.builder.branch(
            a, b, model, live=live, closed=all(shut), name=name, transformer=kind != "l"
        )
        if counts or not live:
            return
        fed = [bus for bus, on in zip((a, b), shut, strict=True) if on and bus.live]
        half, divider = model.y / 2, 1 + model.z * model.y / 2
        if len(fed) == 1 and divider and (kind == "l" or (a.live and b.live)):
            # Open at one end, it still draws its charging current at the other.
            turns = model.tap * model.tap if fed[0] is a else 1
            fed[0].shunt += ratio(half + half / divider, turns)

    def _lines(self) -> None:
        for _, row in self.tables.each("line"):
            a, b = self.tables.bus(row, "from_bus"), self.tables.bus(row, "to_bus")
            ohms = (a.kv * a.kv * self.per_unit).real
            km = row.number("length_km")
            self.lengths.append((a, b, km))
            z = complex(row.number("r_ohm_per_km"), row.number("x_ohm_per_km")) * km
            susceptance = 2e-9 * pi * self.hz * row.number("c_nf_per_km", 0)
            y = complex(1e-6 * row.number("g_us_per_km", 0), susceptance) * km
            self._circuits("l", row, a, b, Pi(ratio(z, ohms), y * ohms))

    def _transformers(self) -> None:
        base, characteristics = self.builder.base_mva, Characteristics(self.tables)
        for table, rated in self.tables.each("trafo", "trafo3w"):
            tapped, name = characteristics.at_tap(rated), rated.text("name")
            row = tapped or rated
            if not tapped and row.flag("in_service"):
                self.builder.warnings.append(
                    f"Some rows of the {table} table depend on a characteristic that has no entry "
                    "for their tap. Their rated values are used."
                )
            if any(row.number(f"leakage_{x}_ratio_hv", 0.5) != 0.5 for x in _LEAKAGES):
                self._approximate(table)
            if table == "trafo":
                high, low = self.tables.bus(row, "hv_bus"), self.tables.bus(row, "lv_bus")
                self._circuits("t", row, high, low, transformers.two_winding(row, high, low, base))
                continue
            ends = [self.tables.bus(row, f"{side}_bus") for side in transformers.SIDES]
            if not row.flag("in_service"):
                self.builder.branch(ends[0], ends[1], live=False)
                continue
            star = self.builder.star(ends, name)
            first, *others = transformers.three_winding(row, ends, base)
            self._branch("t3", row, ends[0], star, first, name)
            for end, leg in zip(ends[1:], others, strict=True):
                self._branch("t3", row, star, end, leg, name)

    def _controllers(self) -> None:
        """pandapower runs them only when asked to. Those of taps change no injection."""
        for _, row in self.tables.each("controller"):
            if row.get("in_service") is False:
                continue
            if "TapControl" in str(row.get("object") or row.get("controller")):
                self.builder.notes.append("Tap controllers are not run: taps stay as saved.")
            else:
                self.builder.warnings.append(
                    "The net's controllers are not run, so what they would set stays as saved."
                )

    def _other_links(self) -> None:
        builder = self.builder
        for table, row in self.tables.each("impedance", "tcsc", "dcline"):
            a, b, live = (
                self.tables.bus(row, "from_bus"),
                self.tables.bus(row, "to_bus"),
                row.flag("in_service"),
            )
            if table == "tcsc":
                builder.branch(a, b, UNKNOWN, live=live, name=row.text("name"))
            elif table == "impedance":
                scale = (row.number("sn_mva") * self.per_unit).real
                z = complex(row.number("rft_pu"), row.number("xft_pu"))
                if z != complex(row.number("rtf_pu", z.real), row.number("xtf_pu", z.imag)):
                    self._approximate(table)
                model, steps_down = Pi(ratio(z, scale)), abs(a.kv - b.kv) > 0.1 * a.kv
                name = row.text("name")
                if builder.branch(a, b, model, live=live, name=name, transformer=steps_down):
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
