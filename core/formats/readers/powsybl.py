"""A network that pypowsybl has loaded, as a grid. The CGMES and UCTE readers share this."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator
from math import isfinite
from typing import Any

from ...electrical import SLACK
from ...errors import InputError
from ..builder import Builder, Bus, Pi, ratio

_BASE_MVA = 100.0


def load(what: str, loader: Callable[[Any], Any]) -> Builder:
    """`loader` is given the module pypowsybl.network, and returns a network."""
    logging.getLogger("powsybl").setLevel(logging.ERROR)
    try:
        import pypowsybl
    except ImportError:
        raise InputError(
            f'{what} files need the cgmes extra. Run pip install ".[cgmes]" in the clone, '
            "or pip install pypowsybl."
        ) from None
    try:
        return _Reader(loader(pypowsybl.network), by_name=what == "CGMES").read()
    except pypowsybl.PyPowsyblError as error:
        cause = " ".join(str(error).split())[:300].rstrip(".")
        raise InputError(f"It is not a whole and valid {what} model ({cause}).") from None


def _power(p: float, q: float) -> complex:
    return complex(p if isfinite(p) else 0, q if isfinite(q) else 0) / _BASE_MVA


class _Reader:
    def __init__(self, network: Any, by_name: bool) -> None:
        self.network, self.by_name = network, by_name
        self.builder = Builder(_BASE_MVA)
        self.buses: dict[str, Bus] = {}

    def _rows(self, table: str) -> Iterator[Any]:
        yield from getattr(self.network, f"get_{table}")(all_attributes=True).itertuples()

    def _end(self, row: Any, side: object = "") -> tuple[Bus, bool]:
        """The bus at a terminal, and whether the terminal is connected to it."""
        bus = self.buses.get(getattr(row, f"bus_breaker_bus{side}_id"))
        if bus is None:
            return Bus("an open terminal", live=False), False
        return bus, bool(getattr(row, f"connected{side}"))

    def read(self) -> Builder:
        self._buses()
        self._branches()
        self._boundaries()
        self._injections()
        return self.builder

    def _buses(self) -> None:
        stations = {row.Index: row.name or row.Index for row in self._rows("substations")}
        levels = {row.Index: row for row in self._rows("voltage_levels")}
        rows = list(self._rows("bus_breaker_view_buses"))
        names = Counter(row.name for row in rows)
        for row in rows:
            level = levels[row.voltage_level_id]
            own = self.by_name and row.name and names[row.name] == 1
            bus = Bus(
                row.name if own else row.Index.strip(), row.name, level.nominal_v, bool(row.bus_id)
            )
            bus.substation = stations.get(level.substation_id, "")
            if row.v_mag > 0 and isfinite(row.v_angle):
                bus.vm, bus.va = row.v_mag / level.nominal_v, row.v_angle
            self.buses[row.Index] = self.builder.add(bus)
        for row in self._rows("switches"):
            a, b = (self.buses.get(i) for i in (row.bus_breaker_bus1_id, row.bus_breaker_bus2_id))
            if a and b and a is not b:
                self.builder.switch(a, b, not row.open)

    def _link(
        self, ends: tuple[tuple[Bus, bool], ...], ohms: complex, rho: float = 1, alpha: float = 0
    ) -> bool:
        """An ideal transformer of ratio `rho` at the first end, then the impedance."""
        (a, on_a), (b, on_b) = ends
        z = ratio(ohms * _BASE_MVA, b.kv * b.kv)
        pi = Pi(z, 0, ratio(b.kv, rho * a.kv).real, -alpha)
        return self.builder.branch(a, b, pi, closed=on_a and on_b)

    @staticmethod
    def _shunt(bus: Bus, g: float, b: float, rho: float = 1) -> None:
        bus.shunt += complex(g, b) * (rho * bus.kv) ** 2 / _BASE_MVA

    def _branches(self) -> None:
        for row in self._rows("lines"):
            near, far = self._end(row, 1), self._end(row, 2)
            if self._link((near, far), complex(row.r, row.x)):
                self._shunt(near[0], row.g1, row.b1)
                self._shunt(far[0], row.g2, row.b2)
        for row in self._rows("2_windings_transformers"):
            self._winding(row, "", self._end(row, 1), self._end(row, 2))
        for row in self._rows("3_windings_transformers"):
            ends = [self._end(row, side) for side in (1, 2, 3)]
            star = self.builder.star([bus for bus, _ in ends], row.name)
            star.kv = row.rated_u0
            tight = min((1, 2, 3), key=lambda side: abs(getattr(row, f"x{side}")))
            bus, rho = ends[tight - 1][0], getattr(row, f"rho{tight}")
            star.vm, star.va = ratio(bus.vm * bus.kv * rho, star.kv).real, bus.va
            for side, end in enumerate(ends, 1):
                self._winding(row, side, end, (star, True))

    def _winding(
        self, row: Any, side: object, near: tuple[Bus, bool], far: tuple[Bus, bool]
    ) -> None:
        r, x, g, b = (getattr(row, f"{name}{side}_at_current_tap") for name in "rxgb")
        rho, alpha = getattr(row, f"rho{side}"), getattr(row, f"alpha{side}")
        if self._link((near, far), complex(r, x), rho, alpha):
            self._shunt(near[0], g, b, rho)

    def _boundaries(self) -> None:
        halves = {row.Index: row for row in self._rows("boundary_lines")}
        for tie in self._rows("tie_lines"):
            pair = halves.pop(tie.boundary_line1_id), halves.pop(tie.boundary_line2_id)
            ends = tuple(self._end(half) for half in pair)
            if self._link(ends, sum(complex(half.r, half.x) for half in pair)):
                for (bus, _), half in zip(ends, pair, strict=True):
                    self._shunt(bus, half.g, half.b)
        for row in halves.values():
            bus, live = self._end(row)
            if live:
                bus.generate(-_power(row.p0, row.q0))
                sentence = "Took {} out of the model as injections, by bus"
                self.builder.report("line", sentence, bus.id)

    def _injections(self) -> None:
        builder = self.builder
        for row in self._rows("loads"):
            bus, live = self._end(row)
            builder.load(bus, _power(row.p0, row.q0), live)
        largest: tuple[float, Bus | None] = (-1, None)
        for row in self._rows("generators"):
            bus, live = self._end(row)
            if not live:
                builder.idle("generator", bus)
                continue
            bus.generate(_power(row.target_p, row.target_q))
            if row.voltage_regulator_on:
                local = row.regulated_bus_id == row.bus_id
                bus.regulate(row.target_v / bus.kv if local else bus.vm)
            largest = max(largest, (abs(row.target_p), bus), key=lambda pair: pair[0])
        if slack := largest[1]:
            slack.regulate(slack.vm, SLACK)
            builder.notes.append(f"Took bus {slack.id}, with the most generation, as the slack.")
        for row in self._rows("shunt_compensators"):
            bus, live = self._end(row)
            if live:
                self._shunt(bus, row.g, row.b)
                bus.injects |= bool(row.max_section_count > 1 or row.voltage_regulation_on)
        converters = ("vsc_converter_stations", "lcc_converter_stations")
        for table in ("batteries", "static_var_compensators", *converters):
            for row in self._rows(table):
                bus, live = self._end(row)
                if live:
                    bus.generate(-_power(row.p, row.q))
                if live and table in converters:
                    sentence = "Gave no corridor to the links at {}, which are not ZIBs"
                    builder.report("DC terminal", sentence, bus.id)
