"""The elements of an OpenDSS circuit, and what setting a property does to them."""

from collections import defaultdict
from copy import copy
from math import isnan

from ...basics.errors import InputError, counted, listing
from .. import limits
from ..faults import quoted
from .opendss_controls import CONTROLS, Control
from .opendss_elements import RATINGS, WOUND, Element
from .opendss_names import PARTLY_KNOWN, properties_of
from .opendss_script import ScriptCommand
from .opendss_words import Variables, Words, is_yes, number_of

_MOST_PHASES = _MOST_WINDINGS = 100
_MOST_STEPS = 2_000_000
_TERMINALS = {"bus1": 1, "bus2": 2, "bush": 1, "busx": 2}
_WITH_WINDINGS = (*WOUND, "xfmrcode")
_BY_WINDING = ("buses", "kvs", "conns", "kvas", "taps", "%rs")
_OF_CONTROLS = (
    *("monitoredobj", "monitoredterm", "switchedobj", "switchedterm"),
    *("action", "state", "normal", "lock", "reset"),
)
_SETTINGS = ("switch", "capacitor", "element", "states")
_BESIDE_THE_GRID = ("linecode", "linegeometry", "linespacing", "energymeter")
FOLLOWED = frozenset(
    (
        *(*_TERMINALS, *_BY_WINDING, *_OF_CONTROLS, *_SETTINGS),
        *("bus", "kv", "basekv", "wdg", "windings", "phases", "nphases", "conn", "enabled"),
        *("like", "linecode", "xfmrcode", "geometry", "spacing", "kw", "pmpp", "kwrated"),
    )
)


class Warnings:
    """Items with the same sentence share one warning, with their count in place of '{}'."""

    def __init__(self) -> None:
        self._items: defaultdict[tuple[str, str], dict[str, None]] = defaultdict(dict)

    def add(self, noun: str, sentence: str, item: str, command: ScriptCommand) -> None:
        place = f"{item} (line {command.line} of {command.file.path.name})"
        self._items[noun, sentence][place] = None

    def sentences(self) -> list[str]:
        return [
            f"{sentence.format(counted(len(items), noun))}: {listing(items, 4)}."
            for (noun, sentence), items in self._items.items()
        ]


class Circuit:
    command: ScriptCommand
    """The one being followed, which a warning names."""

    def __init__(self, variables: Variables) -> None:
        self.variables = variables
        self.elements: list[Element] = []
        self.by_class: defaultdict[str, dict[str, Element]] = defaultdict(dict)
        self.controls: dict[Element, Control] = {}
        self.warnings = Warnings()
        self._steps = 0

    def clear(self) -> None:
        self.elements, self.controls, self.warnings = [], {}, Warnings()
        self.by_class.clear()
        self.variables.clear()

    def warn(self, noun: str, sentence: str, item: str) -> None:
        self.warnings.add(noun, sentence, item, self.command)

    def spend(self, steps: int) -> None:
        """One short line can touch every element, so such work has a limit of its own."""
        self._steps += steps
        limits.check_count(self._steps, _MOST_STEPS, "steps in commands that act on many elements")

    def add(self, kind: str, name: str) -> Element:
        limits.check_count(len(self.elements) + 1, 2 * limits.MAX_BRANCHES, "elements")
        element = Element(kind, name, self.command, phases=1 if kind in ("upfc", "vccs") else 3)
        if kind in RATINGS:
            element.kw = RATINGS[kind][1]
        elif kind in CONTROLS:
            self.controls[element] = CONTROLS[kind]()
        self.elements.append(element)
        self.by_class[kind].setdefault(name, element)
        return element

    def whole(self, value: str, default: int) -> int:
        number = number_of(value, self.variables)
        if isnan(number):
            self.warn("value", "Ignored {} that should be a whole number", quoted(value))
            return default
        return round(number)

    def spelled_out(self, kind: str, words: Words) -> Words:
        """The properties that matter here, each under its full name."""
        names, position, found = properties_of(kind), -1, []
        unknown = len(names.in_order)
        for count, (name, value) in enumerate(words, 1):
            if not value:
                if any(later for _, later in words[count:]):
                    self.warn("line", "Read {} only up to an empty value, as OpenDSS does", kind)
                break
            position = names.position.get(name, unknown) if name else position + 1
            if position >= unknown:
                if kind not in PARTLY_KNOWN and kind not in _BESIDE_THE_GRID:
                    sentence = "Ignored {} with no property that OpenDSS knows"
                    self.warn("value", sentence, quoted(f"{name}={value}" if name else value))
                continue
            if "=" in value and "=" in value.partition("!")[0] and "file" not in value.lower():
                self.warn(
                    "value", "Found {} whose bracket or quote may lack its end", quoted(value)
                )
            if (name := names.in_order[position]) in FOLLOWED:
                found.append((name, value))
        return found

    def edit(self, element: Element, properties: Words) -> None:
        """`properties` come from `spelled_out`."""
        for name, value in properties:
            if name == "enabled":
                element.enabled = is_yes(value)
            elif name in ("like", "linecode", "xfmrcode"):
                self._copy(element, element.kind if name == "like" else name, value)
            elif element in self.controls:
                self._set_control(self.controls[element], name, value.lower())
            elif element.kind in _WITH_WINDINGS and name not in ("phases", "conn"):
                self._set_winding(element, name, value)
            else:
                self._set(element, name, value)
        if element in self.controls:
            self.controls[element].edited()

    def _set(self, element: Element, name: str, value: str) -> None:
        if name in _TERMINALS:
            element.buses[_TERMINALS[name]] = value
            if name == "bus1" and element.kind in ("isource", "gicline"):
                element.buses.pop(2, None)
        elif name in ("kv", "basekv"):
            element.kvs[1] = number_of(value, self.variables)
        elif name in ("phases", "nphases"):
            phases = self._count(value, element.phases, 1, _MOST_PHASES, "phases")
            element.reshape(phases, element.windings, element.delta)
        elif name == "conn":
            delta = value.lower().startswith(("d", "ll"))
            element.reshape(element.phases, element.windings, delta)
        elif name in ("geometry", "spacing") and element.kind == "line":
            model = self.by_class[f"line{name}"].get(value.lower(), element)
            element.reshape(model.phases, element.windings, element.delta)
            element.unsure_of_phases = True  # Its neutrals may count as phases too.
        elif name in _SETTINGS:
            element.settings[name] = value.lower()
        elif element.kind in RATINGS and name == RATINGS[element.kind][0]:
            element.kw = number_of(value, self.variables)

    def _count(self, value: str, default: int, least: int, most: int, things: str) -> int:
        count = self.whole(value, default)
        limits.check_count(count, most, f"{things} in an element")
        if count < least:
            raise InputError(f"An element cannot have {quoted(value)} {things}.")
        return count

    def _set_winding(self, element: Element, name: str, value: str) -> None:
        beyond = "Ignored {} beyond the number of windings"
        if name == "windings":
            windings = self._count(value, element.windings, 2, _MOST_WINDINGS, "windings")
            element.reshape(element.phases, windings, element.delta)
        elif name == "wdg":
            if 1 <= (winding := self.whole(value, element.winding)) <= element.windings:
                element.winding = winding
            else:
                self.warn("value", beyond, element.label)
        elif name == "bus":
            element.buses[element.winding] = value
        elif name == "kv":
            element.kvs[element.winding] = number_of(value, self.variables)
        elif name in _BY_WINDING:
            element.winding = element.windings
            items = self.variables.items_of(value) if name in ("buses", "kvs") else []
            given = {at: item for at, item in enumerate(items[: element.windings], 1) if item}
            if name == "kvs":
                element.kvs |= {at: number_of(kv, self.variables) for at, kv in given.items()}
            elif name == "buses":
                element.buses |= given
                if any(items[element.windings :]):
                    self.warn("value", beyond, element.label)

    def _set_control(self, control: Control, name: str, value: str) -> None:
        if name in ("monitoredobj", "switchedobj"):
            kind, _, target = value.partition(".")
            control.switched = self.by_class.get(kind, {}).get(self.variables.expand(target))
            if control.switched is None:
                self.warn("control", "Ignored {} whose element is not defined", quoted(value))
        elif name in ("monitoredterm", "switchedterm"):
            control.terminal = self.whole(value, control.terminal)
        elif values := self.variables.items_of(value):
            control.set(name, [item.lower() for item in values])

    def _copy(self, element: Element, kind: str, name: str) -> None:
        """From another element or from a code. Buses are never copied."""
        model = self.by_class[kind].get(name.lower())
        if model is None:
            if kind == "linecode":
                element.unsure_of_phases = True
            else:
                sentence = "Ignored {} to an element that is not defined"
                self.warn("reference", sentence, quoted(f"{kind}.{name}"))
            return
        if kind == element.kind:
            element.enabled, element.kw = True, model.kw
            element.settings |= {k: v for k, v in model.settings.items() if k != "switch"}
        if model in self.controls:
            self.controls[element] = copy(self.controls[model])
            if kind == "fuse":
                self.controls[element].normally_open = None
        element.kvs = dict(model.kvs)
        keeps_terminals = kind in ("capacitor", "reactor")
        element.reshape(model.phases, model.windings, (element if keeps_terminals else model).delta)
