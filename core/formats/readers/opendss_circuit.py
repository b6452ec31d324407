"""The elements that OpenDSS commands define, as far as they bear on topology."""

import re
from dataclasses import dataclass, field
from math import nan, sqrt

from ...errors import InputError
from ..faults import quoted
from .opendss_script import Command, Words

SERIES = ("line", "reactor", "capacitor", "gicline", "upfc")
WOUND = ("transformer", "autotrans")
SOURCES = (
    *("vsource", "isource", "generator", "pvsystem", "storage", "windgen", "indmach012"),
    *("vccs", "vsconverter", "generic5"),
)
_KEPT = (*SERIES, *WOUND, *SOURCES, "load", "xfmrcode", "capcontrol", "swtcontrol")
_BY_POSITION = {
    **dict.fromkeys(("line", "reactor", "capacitor", "gicline", "upfc"), ("bus1", "bus2")),
    **dict.fromkeys(("load", "generator", "pvsystem", "storage", "windgen"), ("phases", "bus1")),
    **dict.fromkeys(WOUND, ("phases", "windings", "wdg", "bus", "conn", "kv")),
    "vsource": ("bus1", "basekv"),
    "isource": ("bus1",),
}
_NOTED = ("phases", "conn", "switch", "capacitor", "switchedobj", "state", "action", "normal")


@dataclass(eq=False)
class Element:
    kind: str
    name: str
    origin: Command
    buses: dict[int, str] = field(default_factory=dict)
    """By terminal or winding, from 1, with the nodes still attached."""
    kvs: dict[int, float] = field(default_factory=dict)
    properties: dict[str, str] = field(default_factory=dict)
    winding: int = 1
    enabled: bool = True
    opened: dict[int, set[int]] = field(default_factory=dict)
    """The open conductors of each terminal; 0 stands for all."""

    @property
    def phases(self) -> int:
        return _whole(self.properties.get("phases", "3"), 3)

    def is_closed(self, terminal: int) -> bool:
        opened = self.opened.get(terminal, set())
        return 0 not in opened and len(opened) < max(self.phases, 1)

    def line_kv(self, terminal: int) -> float:
        """A single-phase winding is rated from line to neutral, unless it spans two phases."""
        nodes = [node for node in self.buses[terminal].split(".")[1:] if node != "0"]
        to_neutral = self.phases == 1 and len(nodes) < 2
        return self.kvs.get(terminal, nan) * (sqrt(3) if to_neutral else 1)


def _whole(text: str, default: int) -> int:
    return int(text) if re.fullmatch(r"[0-9]{1,6}", text) else default


def _kv(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return nan


def is_yes(text: str) -> bool:
    return text[:1].lower() in ("y", "t")


def _items(text: str) -> list[str]:
    return re.findall(r"""[^\s,"']+""", text)


class Circuit:
    def __init__(self) -> None:
        self.elements: dict[str, Element] = {}
        self.voltage_bases: list[float] = []
        self.coordinates: list[Command] = []
        self.unfollowed: list[str] = []
        self._active: Element | None = None

    def obey(self, command: Command) -> None:
        (name, first), *rest = command.words
        verb = first.lower()
        if name:  # 'line.l1.enabled=no', or a property of the element last named.
            target, _, setting = name.rpartition(".")
            if target:
                self._active = self._find(target)
            self._edit(self._active, [(setting, first), *rest])
        elif verb in ("~", "more", "m"):
            self._edit(self._active, rest)
        elif verb in ("clear", "clearall"):
            self.elements.clear()
        elif verb == "set":
            for option, value in rest:
                if len(option) > 7 and "voltagebases".startswith(option):
                    self.voltage_bases = [kv for kv in map(_kv, _items(value)) if kv > 0]
        elif verb in ("buscoords", "latlongcoords", "setbusxy") and rest:
            self.coordinates.append(command)
        elif verb in ("reduce", "remove"):
            self.unfollowed.append(first)
        elif verb in ("new", "edit", "select", "open", "close", "enable", "disable", "batchedit"):
            if not rest:
                raise InputError(f"{first} names no element. Is the file cut off?")
            self._act(verb, rest[0][1], rest[1:], command)

    def _act(self, verb: str, target: str, words: Words, command: Command) -> None:
        if verb == "new":
            self._active = self._new(target, command)
            self._edit(self._active, words)
            return
        for element in self._matching(verb, target):
            self._active = element
            if element is None:
                return
            if verb in ("enable", "disable"):
                element.enabled = verb == "enable"
            elif verb in ("open", "close"):
                self._operate(element, verb == "open", words)
            elif verb != "select":
                self._edit(element, words)

    def _matching(self, verb: str, target: str) -> list[Element | None]:
        kind, _, pattern = target.lower().partition(".")
        if verb != "batchedit" and pattern != "*":
            return [self._find(target)]
        # A pattern from a file could take for ever to match, so only plain ones are followed.
        plain = re.fullmatch(r"(\^?)(?:\.?\*)?([\w-]*)(?:\.?\*)?(\$?)", pattern)
        if not plain:
            self.unfollowed += [f"BatchEdit {target[:40]}"] * (kind in _KEPT)
            return []
        wanted = re.compile(plain[1] + plain[2] + plain[3] * ("*" not in pattern))
        return [e for e in self.elements.values() if e.kind == kind and wanted.search(e.name)]

    def _find(self, target: str) -> Element | None:
        key = target.lower()
        if key not in self.elements and key.partition(".")[0] in _KEPT:
            raise InputError(f"{quoted(target)} has not been defined.")
        return self.elements.get(key)

    def _new(self, target: str, command: Command) -> Element | None:
        kind, _, name = target.lower().partition(".")
        if not name:
            raise InputError(
                f"New needs a class and a name, such as Line.L1, not {quoted(target)}."
            )
        if kind == "circuit":
            source = Element("vsource", "source", command, {1: "sourcebus"}, {1: 115})
            self.elements["vsource.source"] = source
            return source
        if kind not in _KEPT:
            return None
        return self.elements.setdefault(f"{kind}.{name}", Element(kind, name, command))

    @staticmethod
    def _operate(element: Element, opening: bool, words: Words) -> None:
        given = {(name or "tc"[min(i, 1)])[0]: value for i, (name, value) in enumerate(words)}
        terminal, conductor = _whole(given.get("t", ""), 1), _whole(given.get("c", ""), 0)
        opened = element.opened.setdefault(max(terminal, 1), set())
        if opening:
            opened.add(conductor)
        else:
            opened -= {0, conductor} if conductor else set(opened)

    def _edit(self, element: Element | None, words: Words) -> None:
        if element is None:
            return
        order, position = _BY_POSITION.get(element.kind, ()), 0
        for name, value in words:
            name = name or (order[position] if position < len(order) else "")
            position = order.index(name) + 1 if name in order else len(order)
            self._set(element, name, value)

    def _set(self, element: Element, name: str, value: str) -> None:
        if name in ("bus1", "bus2"):
            element.buses[int(name[3])] = value
        elif name == "bus":
            element.buses[element.winding] = value
        elif name == "buses":
            element.buses |= enumerate(_items(value), 1)
        elif name in ("kv", "basekv"):
            element.kvs[element.winding] = _kv(value)
        elif name == "kvs":
            element.kvs |= enumerate(map(_kv, _items(value)), 1)
        elif name == "wdg":
            element.winding = _whole(value, 1)
        elif len(name) > 1 and "enabled".startswith(name):
            element.enabled = is_yes(value)
        elif name in ("like", "xfmrcode"):
            kind = element.kind if name == "like" else name
            if model := self.elements.get(f"{kind}.{value.lower()}"):
                element.kvs, element.buses = dict(model.kvs), model.buses | element.buses
                element.properties |= model.properties
        elif name in _NOTED:
            element.properties[name] = value.lower()
