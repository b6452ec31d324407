"""An OpenDSS model: one script, or several that redirect to each other."""

import re
from collections import defaultdict, deque
from collections.abc import Sequence
from math import isnan, log, nan

from ...errors import InputError, listing
from ..builder import Builder, Bus
from ..faults import Place, blame, number
from ..files import File
from .opendss_circuit import SERIES, SOURCES, WOUND, Circuit, Element, is_yes
from .opendss_script import Folder, redirect_of, words_of

_CIRCUIT = re.compile(r"""^[ \t]*new[ \t]+(object[ \t]*=[ \t]*)?["']?circuit\.""", re.I | re.M)
_REDIRECT = re.compile(r"^[ \t]*red.*", re.I | re.M)
"""Not Compile: a script that compiles the master is a study of the model, not part of it."""


def read(
    scripts: Sequence[File], files: Sequence[File], *, on_disk: bool
) -> tuple[Builder, File, list[File]]:
    """The grid, the master script, and all the files that were used."""
    folder = Folder(files, on_disk)
    master, rivals = _master(scripts, folder)
    circuit = Circuit()
    for command in folder.commands(master):
        try:
            circuit.obey(command)
        except InputError as error:
            with blame(command.file.label):
                raise Place(line=command.line).fault(str(error)) from None
    if "vsource.source" not in circuit.elements:
        with blame(master.label):
            raise InputError("It has no 'New Circuit', so it is only part of an OpenDSS model.")
    reader = _Reader(circuit)
    if rivals:
        reader.builder.notes.append(
            f"Took {master.name} as the master script, and not {listing(f.name for f in rivals)}."
        )
    reader.wire()
    reader.spread_voltages()
    reader.place(folder, files)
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
            if target := redirect_of(words_of(line)):
                callers[folder.find(script, target)].append(script)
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

    def _bus(self, element: Element, terminal: int) -> Bus:
        name = element.buses.get(terminal, "").partition(".")[0].strip()
        if not name:
            raise InputError(
                f"{element.kind}.{element.name} has no bus at terminal {terminal}. "
                "Is the file cut off?"
            )
        if name.lower() not in self.buses:
            self.buses[name.lower()] = self.builder.add(Bus(name))
        return self.buses[name.lower()]

    def wire(self) -> None:
        elements, builder = self.circuit.elements, self.builder
        switched = set()
        for control in elements.values():
            given = control.properties
            if control.kind == "capcontrol" and control.enabled:
                switched.add(given.get("capacitor", "").removeprefix("capacitor."))
            state = given.get("state") or given.get("action") or given.get("normal", "")
            if state.startswith("o") and (line := elements.get(given.get("switchedobj", ""))):
                line.opened[1] = {0}
        for element in elements.values():
            try:
                self._add(element, element.kind == "capacitor" and element.name in switched)
            except InputError as error:
                with blame(element.origin.file.label):
                    raise Place(line=element.origin.line).fault(str(error)) from None
        for bus in self.buses.values():
            if bus.id.lower().endswith("_open"):
                builder.report("bus", "Kept {} that may only mark an open switch", bus.id)
        if self.circuit.unfollowed:
            commands = listing(dict.fromkeys(self.circuit.unfollowed))
            builder.notes.append(f"These commands were not followed: {commands}.")

    def _add(self, element: Element, switched: bool) -> None:
        kind, builder = element.kind, self.builder
        if kind not in (*SERIES, *WOUND, *SOURCES, "load"):
            return
        if not element.enabled:
            builder.knows_loads |= kind == "load"
            builder.report("disabled element", "Left out {}", f"{kind}.{element.name}")
            return
        bus, live = self._bus(element, 1), element.is_closed(1)
        if kind == "load":
            builder.load(bus, live=live)
        elif kind in SOURCES or switched:
            if live:
                bus.generate()
            if kind == "vsource":
                self.sources.append((bus, element.line_kv(1)))
        if kind in WOUND:
            self._transformer(element)
        elif kind == "line" or (kind in SERIES and 2 in element.buses):
            far = self._bus(element, 2)
            if far is bus:  # A shunt, or a jumper between the phases of one bus.
                return
            self.feeds[bus].append((far, nan))
            self.feeds[far].append((bus, nan))
            closed = builder.branch(bus, far, closed=live and element.is_closed(2))
            if closed and is_yes(element.properties.get("switch", "")):
                sentence = "Kept as corridors {} marked switch=yes, as OpenDSS does"
                builder.report("line", sentence, f"{bus.id} to {far.id}")

    def _transformer(self, element: Element) -> None:
        """The two halves of a centre-tapped winding lie on one bus, and count as one winding."""
        ends: dict[Bus, int] = {}
        for winding in sorted({1, 2, *element.buses}):
            ends.setdefault(self._bus(element, winding), winding)
        first, *others = ends
        for far in others[:8]:
            self.feeds[first].append((far, element.line_kv(ends[far])))
            self.feeds[far].append((first, element.line_kv(ends[first])))
        if len(others) == 1:
            self.builder.branch(first, others[0], closed=all(map(element.is_closed, ends.values())))
        elif others:
            star = self.builder.star(list(ends), element.name)
            self.feeds[first].append((star, nan))
            for bus, winding in ends.items():
                self.builder.branch(bus, star, closed=element.is_closed(winding))

    def spread_voltages(self) -> None:
        """From the sources outwards, each level rounded to the nearest of the voltage bases."""
        bases, waiting, seen = self.circuit.voltage_bases[:50], deque(self.sources), set()
        while waiting:
            bus, kv = waiting.popleft()
            if bus in seen:
                continue
            seen.add(bus)
            if 1e-6 < kv < 1e6:
                near = min(bases, key=lambda base: abs(log(base) - log(kv)), default=kv)
                bus.kv = near if 0.8 < near / kv < 1.25 else round(kv, 4)
            waiting += [(far, bus.kv if isnan(level) else level) for far, level in self.feeds[bus]]

    def place(self, folder: Folder, files: Sequence[File]) -> None:
        """Coordinates only shape the picture, so a missing file or a bad line is no error."""
        for script, _, words in self.circuit.coordinates:
            verb, target = words[0][1].lower(), words[1][1]
            if verb == "setbusxy":
                self._point([value for _, value in words[1:]], False)
            elif file := folder.find(script, target):
                self._points(folder, file, verb == "latlongcoords")
            else:
                self.builder.notes.append(f"The coordinates in {target[:80]} are not there.")
        if not self.circuit.coordinates:
            for file in files:
                likely = re.search(r"bus_?(xy|coord)", file.path.name, re.IGNORECASE)
                if likely and file.path.parent == next(iter(folder.used)).path.parent:
                    self._points(folder, file, False)
                    self.builder.notes.append(f"Took the coordinates from {file.name}.")

    def _points(self, folder: Folder, file: File, latitude_first: bool) -> None:
        for _, line in folder.lines(file):
            self._point([value for _, value in words_of(line)], latitude_first)

    def _point(self, words: list[str], latitude_first: bool) -> None:
        if len(words) > 2 and (bus := self.buses.get(words[0].lower())):
            try:
                first, second = (number(word, "A coordinate") for word in words[1:3])
            except InputError:
                self.builder.report("bus", "Skipped unreadable coordinates of {}", bus.id)
            else:
                bus.x, bus.y = (second, first) if latitude_first else (first, second)
