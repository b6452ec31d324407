"""The grid: buses under their own names, and the corridors between them."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..basics.arrays import Flags, Floats, Ints
from ..basics.display import Displayed
from ..basics.errors import InputError, named
from .circuits import Circuits
from .electrical import Electrical
from .sightlines import Sightlines

BusId = str | int


def natural_key(bus: str) -> tuple[str | tuple[int, str], ...]:
    """Sorts '2' before '10', and 'N2' before 'N10'."""
    if bus.isascii() and bus.isdecimal():  # Most ids are, and need no splitting.
        digits = bus.lstrip("0")
        return "", (len(digits), digits), ""
    parts = re.split(r"([0-9]+)", bus)
    return (
        *(
            (len(p.lstrip("0")), p.lstrip("0")) if i % 2 else p.casefold()
            for i, p in enumerate(parts)
        ),
    )


def corridors_of(branches: ArrayLike) -> Ints:
    """Branches as pairs of positions, made into corridors: no loops, no parallels, sorted."""
    ends = np.sort(np.asarray(branches, dtype=np.int64).reshape(-1, 2), axis=1)
    keys = np.unique((ends[:, 0] << 32 | ends[:, 1])[ends[:, 0] != ends[:, 1]])
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF]).astype(np.int32)


@dataclass(frozen=True, eq=False, repr=False)
class Grid(Displayed):
    """A power grid: its buses, and the corridors that join them. It never changes.

    Bus ids are text. The arrays are indexed by a bus's position in `buses`.
    """

    name: str
    buses: tuple[str, ...]
    edges: Ints
    """(corridors, 2), as `corridors_of` returns them."""
    zib: Flags
    star: Flags
    """The buses that cannot host a PMU, as they are no real busbars: the star points of
    three-winding transformers, and the dummy buses of multi-section lines."""
    names: tuple[str, ...] | None = None
    kv: Floats | None = None
    """NaN where unknown."""
    substations: tuple[str, ...] | None = None
    """Empty text where unknown."""
    xy: Floats | None = None
    """(buses, 2) with y upwards; NaN where unknown."""
    aliases: Mapping[str, str] = field(default_factory=dict)
    """Other ids that resolve to a bus, such as those merged into it."""
    notes: tuple[str, ...] = ()
    """What was merged, left out or assumed, with the reason."""
    electrical: Electrical | None = None
    warnings: tuple[str, ...] = ()
    """What was ignored or guessed at, so that this may not be the grid that was meant."""
    areas: tuple[str, ...] | None = None
    """Empty text where unknown, as for `zones` and `owners`."""
    zones: tuple[str, ...] | None = None
    owners: tuple[str, ...] | None = None
    generator_mw: Floats | None = None
    """The summed rating of the generators in service at each bus."""
    circuits: Circuits | None = None
    """None where only the corridors are known; each then counts as one line."""
    geographic: bool = False
    """`xy` holds longitude and latitude."""

    def __post_init__(self) -> None:
        if not self.buses:
            raise InputError("The grid has no buses.")
        if len(self.position) < len(self.buses):
            twice = [bus for i, bus in enumerate(self.buses) if self.position[bus] != i]
            raise InputError(f"The grid lists {named(dict.fromkeys(twice))} twice.")

    @classmethod
    def from_corridors(
        cls,
        corridors: Iterable[tuple[BusId, BusId]],
        *,
        zibs: Iterable[BusId] = (),
        buses: Iterable[BusId] = (),
        name: str = "grid",
    ) -> "Grid":
        """Make a grid from its topology alone.

        Args:
            corridors: Pairs of bus ids. Parallel circuits become one corridor.
            zibs: The zero-injection buses.
            buses: Further buses, which have no corridor.
            name: What messages and exports call it.

        >>> Grid.from_corridors([("a", "b"), ("b", "c")], zibs=["b"]).radial
        ('a', 'c')
        """
        pairs = [(str(a), str(b)) for a, b in corridors]
        every = dict.fromkeys([*map(str, buses), *(bus for pair in pairs for bus in pair)])
        ids = tuple(sorted(every, key=natural_key))
        at = {bus: i for i, bus in enumerate(ids)}
        edges = corridors_of([(at[a], at[b]) for a, b in pairs])
        grid = cls(name, ids, edges, np.zeros(len(ids), bool), np.zeros(len(ids), bool))
        grid.zib[grid.locate(zibs)] = True
        return grid

    def __getstate__(self) -> dict[str, object]:
        """Without what is cached, which is large, and which another thread may be adding to."""
        return {one.name: getattr(self, one.name) for one in fields(self)}

    def __repr__(self) -> str:
        return f"Grid({self.name!r}, {self.size} buses, {len(self.edges)} corridors)"

    @property
    def size(self) -> int:
        return len(self.buses)

    @cached_property
    def position(self) -> dict[str, int]:
        return {bus: i for i, bus in enumerate(self.buses)}

    @property
    def corridors(self) -> tuple[tuple[str, str], ...]:
        return tuple((self.buses[a], self.buses[b]) for a, b in self.edges.tolist())

    @property
    def zibs(self) -> tuple[str, ...]:
        return self.ids(self.zib)

    @property
    def radial(self) -> tuple[str, ...]:
        return self.ids(self.degree == 1)

    @cached_property
    def degree(self) -> Ints:
        return np.bincount(self.edges.ravel(), minlength=self.size).astype(np.int32)

    # A corridor is two arcs. Those leaving bus i are start[i]:start[i + 1], sorted by far end.

    @cached_property
    def _arc_keys(self) -> np.ndarray:
        a, b = self.edges.astype(np.int64).T
        return np.sort(np.concatenate([a << 32 | b, b << 32 | a]))

    @cached_property
    def start(self) -> Ints:
        return np.concatenate([[0], np.cumsum(self.degree)]).astype(np.int32)

    @cached_property
    def near(self) -> Ints:
        """The bus that each arc leaves."""
        return (self._arc_keys >> 32).astype(np.int32)

    @cached_property
    def far(self) -> Ints:
        """The bus that each arc reaches."""
        return (self._arc_keys & 0xFFFFFFFF).astype(np.int32)

    @cached_property
    def arc_corridor(self) -> Ints:
        """The row of `edges` that each arc runs along."""
        forward = self.near < self.far
        rows = np.cumsum(forward) - 1
        return np.where(forward, rows, rows[self.arcs(self.far, self.near)]).astype(np.int32)

    @cached_property
    def sightlines(self) -> Sightlines:
        return Sightlines(self)

    def arcs(self, near: ArrayLike, far: ArrayLike) -> Ints:
        """The arcs between pairs of positions. A pair with no corridor is an error."""
        wanted = np.asarray(near, np.int64) << 32 | np.asarray(far, np.int64)
        found = np.searchsorted(self._arc_keys, wanted)
        missing = wanted[np.append(self._arc_keys, -1)[found] != wanted]
        if missing.size:
            a, b = self.buses[missing[0] >> 32], self.buses[missing[0] & 0xFFFFFFFF]
            raise InputError(f"No corridor joins buses {a} and {b} in {self.name}.")
        return np.asarray(found, np.int32)

    def neighbours(self, bus: int) -> Ints:
        return self.far[self.start[bus] : self.start[bus + 1]]

    @cached_property
    def island(self) -> Ints:
        """The number of each bus's island, from 0."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        links = csr_array((np.ones(len(self.far)), self.far, self.start), (self.size, self.size))
        return np.asarray(connected_components(links, directed=False)[1], np.int32)

    def knows(self, bus: str) -> bool:
        return bus in self.position or bus in self.aliases

    def locate(self, ids: Iterable[BusId]) -> Ints:
        """The positions of buses, by id or alias. Unknown ones are an error that names them."""
        given: list[Any] = list(ids)
        at = self.position
        with suppress(KeyError, TypeError):  # The quick way, for ids just as the grid has them.
            return np.fromiter(map(at.__getitem__, given), np.int32, len(given))
        texts = [str(bus) for bus in given]
        found = [at[t] if t in at else at.get(self.aliases.get(t, t), -1) for t in texts]
        if unknown := dict.fromkeys(t for t, i in zip(texts, found, strict=True) if i < 0):
            raise InputError(f"Unknown {named(unknown)}: not in the grid {self.name}.")
        return np.array(found, np.int32)

    def mask(self, ids: Iterable[BusId]) -> Flags:
        flags = np.zeros(self.size, bool)
        flags[self.locate(ids)] = True
        return flags

    def ids(self, buses: ArrayLike) -> tuple[str, ...]:
        """The ids for a mask or for a list of positions."""
        chosen = np.asarray(buses)
        positions = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        return tuple(self._id_array[positions].tolist()) if positions.size else ()

    @cached_property
    def _id_array(self) -> np.ndarray:
        return np.array(self.buses, object)
