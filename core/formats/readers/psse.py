"""PSS/E RAW, versions 29 to 35."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property

from ...electrical import PQ, PV, SLACK
from ...errors import InputError
from .. import limits
from ..builder import Builder, Bus, Pi, ratio
from ..faults import Place, quoted
from ..files import File
from . import psse_transformers
from .psse_records import Record, Records

_BUS_LINE = re.compile(
    r"""\s*\d+\s*[,\s]\s*(['"].*['"]|[^\s,]*\s*(?=,))\s*[,\s]\s*[\d.]+\s*[,\s]\s*[1-4]\b"""
)
_SYSTEM_WIDE = re.compile(r"\s*(GENERAL|GAUSS|NEWTON|ADJUST|TYSL|SOLVER|RATING)\s*,", re.IGNORECASE)
_CLOSING = re.compile(r"\s*0\s*(/|$)")
_ISOLATED = 4


def read(file: File) -> Builder:
    lines = [(n, line) for n, line in file.lines() if not line.lstrip().startswith("@!")]
    if not lines:
        raise InputError("It holds nothing but comments.")
    with Place(line=lines[0][0]) as place:
        case = Record(lines[0][1])
        if case.text(0) == "1":
            raise InputError("This file holds changes to another case (IC is 1), not a whole one.")
        if case.text(0) != "0":
            raise InputError(f"A RAW file starts with '0, base MVA', not {quoted(lines[0][1])}.")
        builder = Builder(case.number(1, 100))
        body = lines[_first_bus(lines) :]
        version = _version(case, lines[0][1], body, builder)
        _Reader(builder, Records(body, place), version).read()
    return builder


def _first_bus(lines: list[tuple[int, str]]) -> int:
    """Two title lines follow the first, but files lack them; version 34 adds solver settings."""
    at = 1
    while at < len(lines) and lines[at][0] <= lines[0][0] + 2:
        line = lines[at][1][:200]
        if _BUS_LINE.match(line) or _SYSTEM_WIDE.match(line) or "END OF" in line.upper():
            break
        at += 1
    for later in range(at, min(at + 60, len(lines))):
        line = lines[later][1][:200]
        if _CLOSING.match(line) and "END OF BUS" not in line.upper():
            return later + 1
        if line.lstrip()[0].isdigit():
            return later
    return at


def _version(case: Record, line: str, body: list[tuple[int, str]], builder: Builder) -> int:
    remark = re.search(r"(?:PSS\S{0,6}E[-\s]*|RAW|REV\w*\s*)(\d\d)\b", line.upper())
    version = case.whole(2) or (int(remark[1]) if remark else 0)
    if not version:
        first = Record(body[0][1]) if body else case
        shunts_in_bus = len(first.fields) == 11 or "." in first.text(4)
        marked = any("SWITCHING DEVICE" in text.upper() for _, text in body if "/" in text)
        version = 30 if shunts_in_bus else 34 if marked else 33
        builder.notes.append(f"The file states no version. Its layout was read as RAW {version}.")
    if not 29 <= version <= 35:
        raise InputError(f"This is RAW version {version}. Save the case as one of 29 to 35.")
    return version


class _Reader:
    def __init__(self, builder: Builder, records: Records, version: int) -> None:
        self.builder, self.records, self.version = builder, records, version
        self.per_unit = ratio(1, builder.base_mva)
        self.types: dict[Bus, int] = {}

    def read(self) -> None:
        version, records = self.version, self.records
        shunts = ("switched shunt", self._switched_shunt, True)
        needed: list[tuple[str, Callable[[Record], object], bool]] = [
            ("bus", self._bus, True),
            ("load", self._load, True),
            ("fixed shunt", self._fixed_shunt, version > 30),
            ("generator", self._generator, True),
            ("branch", self._branch, True),
            ("switching device", self._switch, version > 33),
            ("transformer", self._transformer, True),
            ("area", bool, True),
            ("two-terminal DC", self._two_terminal, True),
            ("VSC DC", self._vsc, True),
            *[shunts] * (version <= 30),
            ("impedance correction", bool, True),
            ("multi-terminal DC", self._multi_terminal, True),
            *((name, bool, True) for name in ("multi-section line", "zone", "transfer", "owner")),
            ("FACTS", self._facts, True),
            *[shunts] * (version > 30),
        ]
        optional = [
            ("GNE device", self._gne, version > 30),
            ("induction machine", self._machine, version > 32),
            ("substation", self._substation, version > 33),
        ]
        for name, handle, present in (*needed, *optional):
            if not present or (name == "switching device" and "BEGIN TRANSF" in records.remark):
                continue
            for record in records.section(name, optional=(name, handle, True) in optional):
                handle(record)
        if not records.quit and version > 30 and records.ended:
            self.builder.notes.append(
                "The closing Q is missing. Everything up to the switched shunts is there."
            )

    @cached_property
    def _by_name(self) -> dict[tuple[str, float], Bus]:
        return {(bus.name, bus.kv): bus for bus in self.types}

    def _at(self, record: Record, at: int) -> Bus:
        """A minus marks the metered end. In place of a number there may be a name and a kV."""
        text = record.text(at).lstrip("-")
        if text in self.builder.buses:
            return self.builder.buses[text]
        if extended := re.fullmatch(r"(.*[A-Za-z].*?)\s*(\d+\.\d*)", text[:40]):
            found = self._by_name.get((extended[1].strip(), float(extended[2])))
            return found or self.builder[text]
        return self.builder[str(abs(record.whole(at)))]

    def _bus(self, record: Record) -> None:
        kind, old = record.whole(3, 1), self.version <= 30
        if not 1 <= abs(kind) <= _ISOLATED or record.whole(0) <= 0:
            raise InputError("A bus record needs a number, a name, a kV and a type from 1 to 4.")
        bus = Bus(str(record.whole(0)), record.text(1), record.number(2), kind != _ISOLATED)
        bus.vm, bus.va = record.number(7 + old, 1), record.number(8 + old)
        self.types[self.builder.add(bus)] = kind if kind in (PV, SLACK) else PQ
        if old:
            bus.shunt = record.pair(4) * self.per_unit
        if kind == SLACK:
            bus.regulate(bus.vm, SLACK)

    def _load(self, record: Record) -> None:
        """Parts that vary with the voltage count as they are at the voltage in the file."""
        bus, live = self._at(record, 0), record.on(2)
        power = record.pair(5) + bus.vm * (record.pair(7) + bus.vm * record.pair(9).conjugate())
        if self.version > 33 and record.number(16):
            power -= record.pair(14)
        if live and not any(record.number(at) for at in range(5, 11)) and not power:
            self.builder.report("load", "Left out {} of zero power, by bus", bus.id)
        else:
            self.builder.load(bus, power * self.per_unit, live)

    def _fixed_shunt(self, record: Record) -> None:
        self._at(record, 0).shunt += record.on(2) * record.pair(3) * self.per_unit

    def _generator(self, record: Record) -> None:
        bus = self._at(record, 0)
        if not record.on(14 + (self.version > 34)):
            self.builder.idle("generator", bus)
            return
        bus.generate(record.pair(2) * self.per_unit)
        if self.types[bus] != PQ:
            local = record.text(7) in ("", "0", bus.id)
            bus.regulate(record.number(6, 1) if local else bus.vm, self.types[bus])

    def _branch(self, record: Record) -> None:
        a, b = self._at(record, 0), self._at(record, 1)
        named = self.version > 33 and not (len(record.fields) < 24 and _is_number(record.text(6)))
        shunts = 19 if named else 9
        live = record.on(shunts + 4)
        if record.text(2).startswith(("@", "*")):  # These circuit ids mark breakers and switches.
            self.builder.switch(a, b, live)
        elif self.builder.branch(a, b, Pi(record.pair(3), 1j * record.number(5)), live=live):
            a.shunt += record.pair(shunts)
            b.shunt += record.pair(shunts + 2)

    def _switch(self, record: Record) -> None:
        """Some writers add the R of a branch before X, which shows in the number of numbers."""
        fields = record.fields[3:]
        numbers = next((i for i, f in enumerate(fields) if not _is_number(f)), len(fields))
        status = record.whole(17 if numbers == 18 and "." in record.text(16) else 16, 1)
        self.builder.switch(self._at(record, 0), self._at(record, 1), status != 0)

    def _transformer(self, record: Record) -> None:
        table = 13 if self.version < 34 else 22 if self.version == 34 else 23
        psse_transformers.read(self.builder, record, self.records, self._at, table)

    def _ends(self, name: str, count: int) -> Iterator[tuple[Bus, Record]]:
        for _ in range(count):
            record = self.records.more(name)
            yield self._at(record, 0), record

    def _two_terminal(self, record: Record) -> None:
        mode, setting, kv = record.whole(1), abs(record.number(3)), record.number(4)
        power = (setting * kv / 1000 if mode == 2 else setting) * self.per_unit
        (rectifier, _), (inverter, _) = self._ends("two-terminal DC", 2)
        self._dc((rectifier, -power), (inverter, power), live=mode != 0)

    def _vsc(self, record: Record) -> None:
        live = record.whole(1, 1) != 0
        ends = [(bus, end.whole(1), end.number(3)) for bus, end in self._ends("VSC DC", 2)]
        ordered = sum(setting for _, kind, setting in ends if kind == 2) * self.per_unit
        powers = ((bus, ordered if kind == 2 else -ordered) for bus, kind, _ in ends)
        self._dc(*powers, live=live and all(kind for _, kind, _ in ends))

    def _multi_terminal(self, record: Record) -> None:
        converters, buses, links, mode = (record.whole(at) for at in range(1, 5))
        ends = [(bus, 0j) for bus, _ in self._ends("multi-terminal DC", converters)]
        for _ in range(buses + links):
            self.records.more("multi-terminal DC")
        self._dc(*ends, live=mode != 0)

    def _dc(self, *ends: tuple[Bus, complex], live: bool) -> None:
        self.builder.dc_link(*ends, live=live)
        if live:
            self._approximate()

    def _approximate(self) -> None:
        self.builder.notes.append(
            "Converters, FACTS devices and machines enter a power flow with their scheduled real "
            "power at most, so it is approximate."
        )

    def _facts(self, record: Record) -> None:
        """A series device sets its own flow, so like a DC link it tells nothing of the far bus."""
        if not record.whole(3, 1):
            return
        power = record.pair(4) * self.per_unit
        near = self._at(record, 1)
        self._approximate()
        if record.text(2) in ("", "0"):
            near.regulate(record.number(6, 1))
            return
        far = self._at(record, 2)
        near.generate(-power)
        far.generate(power)
        sentence = "Gave no corridor to {}, whose terminals are not ZIBs"
        self.builder.report("series FACTS device", sentence, f"{near.id} to {far.id}")

    def _switched_shunt(self, record: Record) -> None:
        bus = self._at(record, 0)
        status = 4 if self.version > 34 else 3 if self.version > 31 else None
        if status is not None and not record.on(status):
            self.builder.idle("switched shunt", bus)
            return
        initial = {29: 6, 30: 7, 31: 7, 35: 11}.get(self.version, 9)
        if self.version == 29 and record.text(5) and _is_number(record.text(5)):
            initial = 5 if _is_number(record.text(6)) else 7
        bus.generate()
        bus.shunt += 1j * record.number(initial) * self.per_unit

    def _gne(self, record: Record) -> None:
        terminals = record.whole(2, 1)
        limits.check_count(terminals, len(record.fields), "terminals on a GNE device")
        buses = [self._at(record, 3 + k) for k in range(terminals)]
        counts = [record.whole(3 + max(terminals, 0) + k) for k in range(3)]
        live = self.records.more("GNE device").on(0)
        for _ in range(sum(-(-count // 10) for count in counts)):
            self.records.more("GNE device")
        for bus in buses if live else ():
            bus.generate()
            self._approximate()

    def _machine(self, record: Record) -> None:
        bus = self._at(record, 0)
        self.builder.load(bus, record.number(13) * self.per_unit, record.on(2))
        self._approximate()

    def _substation(self, record: Record) -> None:
        """Gives names and coordinates. The buses stay as the bus records have them."""
        latitude, longitude = record.number(2), record.number(3)
        for node in self.records.section("substation node"):
            bus = self._at(node, 2)
            bus.substation = record.text(1) or record.text(0)
            if latitude or longitude:
                bus.x, bus.y = longitude, latitude
        for name in ("substation switching device", "substation terminal"):
            for _ in self.records.section(name):
                pass
        self.builder.notes.append(
            "Switches inside substations were not applied: the buses are those of the bus records."
        )


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d.]+([eE][-+]?\d+)?", text))
