"""An OpenDSS model: one script, or several that redirect to each other."""

import re
from collections import defaultdict, deque
from collections.abc import Sequence
from functools import partial
from math import isnan, log, nan

from ...basics.errors import InputError, listing
from ..builder import Builder, Bus
from ..faults import Place, blame
from ..files import File
from .opendss_circuit import Circuit
from .opendss_commands import Interpreter
from .opendss_coordinates import Coordinates
from .opendss_elements import RATINGS, SOURCES, WIRED, WOUND, Element
from .opendss_script import Folder
from .opendss_words import is_yes, words_of

_CIRCUIT = re.compile(
    r"""^[ \t]*n(ew?)?[ \t,]+(o\w*[ \t]*=[ \t]*)?["'(\[{]?circuit\.""", re.I | re.M
)
_REDIRECT = re.compile(r"^[ \t]*red(?:i|ir|ire|irec|irect)?[ \t,].{1,1000}", re.I | re.M)
"""Not Compile: a script that compiles the master is a study of the model, not part of it."""


def read(
    scripts: Sequence[File], files: Sequence[File], *, on_disk: bool
) -> tuple[Builder, File, list[File]]:
    """The grid, the master script, and all the files that were used."""
    folder = Folder(files, on_disk)
    master, rivals = _master(scripts, folder)
    interpreter = Interpreter(folder)
    circuit = interpreter.circuit
    for command in folder.commands(master):
        try:
            interpreter.obey(command)
        except InputError as error:
            with blame(command.file.label):
                raise Place(line=command.line).fault(str(error)) from None
    with blame(master.label):
        if "source" not in circuit.by_class["vsource"]:
            raise InputError("It has no 'New Circuit', so it is only part of an OpenDSS model.")
        interpreter.solve()
    reader = _Reader(circuit)
    if rivals:
        reader.builder.notes.append(
            f"Took {master.name} as the master script, and not {listing(f.name for f in rivals)}."
        )
    reader.wire()
    reader.spread_voltages(interpreter.voltage_bases[:50])
    Coordinates(reader.builder, reader.buses, folder).place(interpreter.coordinates, files)
    return reader.builder, master, list(folder.used)


def _master(scripts: Sequence[File], folder: Folder) -> tuple[File, list[File]]:
    """The topmost script that leads to a circuit, and any others that do."""
    if len(scripts) == 1:
        return scripts[0], []
    callers: defaultdict[File | None, list[File]] = defaultdict(list)
    reaching: list[File] = []
    for script in scripts:
        with blame(script.label):
            reaching += [script] * bool(_CIRCUIT.search(script.text))
        for line in _REDIRECT.findall(script.text):
            for _, target in words_of(line)[1:2]:
                inner = folder.find(script, target) or folder.find(script, f"{target}.dss")
                callers[inner].append(script)
    for script in reaching:
        reaching += [caller for caller in callers[script] if caller not in reaching]
    tops = [script for script in reaching if not callers[script]] or reaching[:1] or [scripts[0]]
    likely = [top for top in tops if "master" in top.path.name.lower()] or tops
    if len(likely) > 1:
        raise InputError(f"{listing(top.name for top in tops)} each define a circuit. Keep one.")
    return likely[0], [top for top in tops if top is not likely[0]]


class _Reader:
    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.builder = Builder()
        self.builder.no_model = "OpenDSS models each phase, and its impedances are not read"
        self.buses: dict[str, Bus] = {}
        self.feeds: defaultdict[Bus, list[tuple[Bus, float]]] = defaultdict(list)
        """For each bus: the next ones, with their voltage if a transformer sets it."""
        self.sources: list[tuple[Bus, float]] = []

    def _warn(self, noun: str, sentence: str, element: Element) -> None:
        self.circuit.warnings.add(noun, sentence, element.label, element.origin)

    def _bus(self, element: Element, terminal: int, name: str) -> Bus:
        if not name:
            is_last = element is self.circuit.elements[-1]
            if is_last and not element.origin.file.text.endswith("\n"):
                raise InputError(
                    f"{element.label} has no bus at terminal {terminal}. Is the file cut off?"
                )
            name = f"{element.name}_{terminal}"
            self._warn("element", "Made up a bus, as OpenDSS does, for {} lacking one", element)
        elif name.startswith("@"):
            self._warn("element", "Took an undefined variable for a bus's name in {}", element)
        if (key := name.lower()) not in self.buses:
            self.buses[key] = self.builder.add(Bus(name))
        return self.buses[key]

    def wire(self) -> None:
        circuit, builder = self.circuit, self.builder
        switched = {
            control.settings.get("capacitor", "").removeprefix("capacitor.")
            for control in circuit.by_class["capcontrol"].values()
            if control.enabled
        }
        for element in circuit.elements:
            try:
                if element.kind in WIRED:
                    self._add(element, element.kind == "capacitor" and element.name in switched)
            except InputError as error:
                with blame(element.origin.file.label):
                    raise Place(line=element.origin.line).fault(str(error)) from None
            if element.kind == "fault" and element.enabled:
                self._warn("fault", "Left out {}, and any protection that would trip", element)
        for element, control in circuit.controls.items():
            if element.enabled and control.asks_in_vain():
                sentence = "Left the switch closed, as OpenDSS does, under {} marked open"
                self._warn("control", sentence, element)
        for bus in self.buses.values():
            if bus.id.lower().endswith("_open"):
                builder.report("bus", "Kept {} that may only mark an open switch", bus.id)
        builder.warnings += circuit.warnings.sentences()

    def _add(self, element: Element, switched: bool) -> None:
        kind, builder = element.kind, self.builder
        if not element.enabled:
            builder.knows_loads |= kind == "load"
            builder.report("disabled element", "Left out {}", element.label)
            return
        ends = {at: self._bus(element, at, name) for at, name in element.bus_names().items()}
        opened = element.opened.values()
        if opened and any(0 < len(phases) < element.phases for phases in opened):
            self._warn("element", "Counted as closed {} with only some phases open", element)
        elif element.opened_by_phase and element.unsure_of_phases:
            self._warn("line", "Guessed the number of phases of {} opened by phase", element)
        if kind == "load":
            builder.load(ends[1], live=element.is_closed(1))
        elif kind in SOURCES:
            self._source(element, ends)
        elif kind in WOUND:
            self._transformer(element, ends)
        else:
            if switched:
                ends[1].generate()
            if ends.get(2, ends[1]) is not ends[1]:  # Else a shunt, or a jumper within one bus.
                self._series(element, ends[1], ends[2])

    def _source(self, element: Element, ends: dict[int, Bus]) -> None:
        """One that lies between two buses feeds both, and is no corridor."""
        if element.kind == "vsource":
            self.sources.append((ends[1], element.line_kv(1)))
        if not all(map(element.is_closed, ends)):
            self.builder.idle("source", ends[1])
            return
        for bus in ends.values():
            bus.generate()
        if element.kind in RATINGS and element.kw > 0:
            ends[1].generator_mw += element.kw / 1000
        if len(set(ends.values())) > 1:
            sentence = "Gave no corridor to {} between two buses, which are not ZIBs"
            self.builder.report("source", sentence, element.label)

    def _series(self, element: Element, near: Bus, far: Bus) -> None:
        wound = element.kind == "gictransformer"
        if wound:
            self._warn("GIC transformer", "Read only the H and X buses of {}", element)
        else:
            self.feeds[near].append((far, nan))
            self.feeds[far].append((near, nan))
        closed = not element.opened or (element.is_closed(1) and element.is_closed(2))
        self.builder.branch(near, far, closed=closed, name=element.name, transformer=wound)
        if not (closed and element.settings):
            return
        if is_yes(element.settings.get("switch", "")):
            sentence = "Kept as corridors {} marked switch=yes, as OpenDSS does"
            self.builder.report("line", sentence, f"{near.id} to {far.id}")
        if "1" not in element.settings.get("states", "1"):
            self._warn("series capacitor", "Kept as corridors {} with every step off", element)

    def _transformer(self, element: Element, ends: dict[int, Bus]) -> None:
        """The two halves of a centre-tapped winding lie on one bus, and count as one winding."""
        kvs: dict[Bus, float] = {}
        closed: dict[Bus, bool] = {}
        for winding, bus in ends.items():
            kvs.setdefault(bus, element.line_kv(winding))
            closed[bus] = closed.get(bus, False) or element.is_closed(winding)
        first, *others = kvs
        for far in others[:8]:
            self.feeds[first].append((far, kvs[far]))
            self.feeds[far].append((first, kvs[first]))
        branch = partial(self.builder.branch, name=element.name, transformer=True)
        if len(others) == 1:
            branch(first, others[0], closed=all(closed.values()))
        elif others:
            star = self.builder.star(list(kvs), element.name)
            self.feeds[first].append((star, nan))
            for bus in kvs:
                branch(bus, star, closed=closed[bus])

    def spread_voltages(self, bases: list[float]) -> None:
        """From the sources outwards, each level rounded to the nearest of the voltage bases."""
        waiting, seen = deque(self.sources), set()
        while waiting:
            bus, kv = waiting.popleft()
            if bus in seen:
                continue
            seen.add(bus)
            if 1e-6 < kv < 1e6:
                near = min(bases, key=lambda base: abs(log(base) - log(kv)), default=kv)
                bus.kv = near if 0.8 < near / kv < 1.25 else round(kv, 4)
            waiting += [(far, bus.kv if isnan(level) else level) for far, level in self.feeds[bus]]
