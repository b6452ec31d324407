"""An element of an OpenDSS circuit, as far as it bears on topology and injections."""

from dataclasses import dataclass, field
from math import nan, sqrt

from .opendss_script import ScriptCommand

SERIES = ("line", "reactor", "capacitor", "gicline")
WOUND = ("transformer", "autotrans")
SOURCES = (
    *("vsource", "isource", "generator", "pvsystem", "storage", "windgen", "indmach012"),
    *("vccs", "vsconverter", "generic5", "upfc"),
)
WIRED = frozenset((*SERIES, *WOUND, *SOURCES, "load", "gictransformer"))
"""The classes whose elements stand at buses."""
RATINGS = {
    "generator": ("kw", 1000.0),
    "windgen": ("kw", 1000.0),
    "pvsystem": ("pmpp", 500.0),
    "storage": ("kwrated", 25.0),
}
"""The property that gives a generator's size, and the engine's default for it, in kW."""
_WITH_NEUTRAL = ("load", "generator", "pvsystem", "storage")
_TWO_TERMINALS = frozenset((*SERIES, *WOUND, "vsource", "isource", "upfc", "gictransformer"))
_NEVER_EARTHED = frozenset((*WOUND, "line", "upfc"))


@dataclass(eq=False, slots=True)
class Element:
    kind: str
    name: str
    origin: ScriptCommand
    buses: dict[int, str] = field(default_factory=dict)
    """By terminal or winding, from 1, with the nodes still attached."""
    kvs: dict[int, float] = field(default_factory=dict)
    settings: dict[str, str] = field(default_factory=dict)
    """Other properties that matter, as written but in lower case."""
    phases: int = 3
    windings: int = 2
    delta: bool = False
    kw: float = nan
    enabled: bool = True
    winding: int = 1
    """The one that `bus=` and `kv=` speak of."""
    terminal: int = 1
    """The one that Open and Close act on if they name none."""
    opened: dict[int, set[int]] = field(default_factory=dict)
    """The open phases of each terminal."""
    opened_by_phase: bool = False
    unsure_of_phases: bool = False
    """They come from a geometry, a spacing or a line code that is missing."""

    @property
    def label(self) -> str:
        return f"{self.kind}.{self.name[:60]}"

    @property
    def terminals(self) -> int:
        if self.kind in _TWO_TERMINALS:
            return 1 if self.delta and self.kind in ("capacitor", "reactor") else self.windings
        return 1

    def bus_names(self) -> dict[int, str]:
        """By terminal, without the nodes. The name is empty where the script gives none."""
        names = {}
        for terminal in range(1, self.terminals + 1):
            names[terminal] = self.buses.get(terminal, "").partition(".")[0].strip()
        unplaced_source = self.kind in ("vsource", "isource") and not self.buses
        if not (2 in self.buses or self.kind in _NEVER_EARTHED or unplaced_source):
            names.pop(2, None)  # The second terminal is earth.
        return names

    def _shape(self) -> tuple[int, int]:
        neutral = self.kind in _WITH_NEUTRAL and (not self.delta or self.phases < 3)
        return self.terminals, self.phases + neutral

    def reshape(self, phases: int, windings: int, delta: bool) -> None:
        """The engine closes everything when the number of terminals or conductors changes."""
        before = self._shape()
        self.phases, self.windings, self.delta = phases, windings, delta
        self.winding = min(self.winding, windings)
        if self._shape() != before:
            self.opened.clear()
            self.buses = {at: bus for at, bus in self.buses.items() if at <= self.terminals}

    def operate(self, terminal: int, conductor: int, opening: bool) -> None:
        """Conductor 0 stands for all phases, and a terminal that is not there for the last used."""
        if 1 <= terminal <= self.terminals:
            self.terminal = terminal
        opened = self.opened.setdefault(self.terminal, set())
        phases = {p for p in range(1, self.phases + 1) if conductor in (0, p)}
        if opening:
            opened |= phases
            self.opened_by_phase |= conductor > 0
        else:
            opened -= phases

    def is_closed(self, terminal: int) -> bool:
        """Whether at least one phase is."""
        return len(self.opened.get(terminal, ())) < self.phases

    def line_kv(self, terminal: int) -> float:
        """A single-phase winding is rated from line to neutral, unless it spans two phases."""
        nodes = [node for node in self.buses.get(terminal, "").split(".")[1:] if node != "0"]
        to_neutral = self.phases == 1 and len(nodes) < 2
        return self.kvs.get(terminal, nan) * (sqrt(3) if to_neutral else 1)
