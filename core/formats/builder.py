"""What every reader does alike: records in, a Grid and an account of it out.

A reader hands over buses, branches, switches and injections as the file has them. The builder
drops what is out of service, merges across closed switches, finds the ZIBs and writes the notes.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain
from math import nan

import numpy as np

from ..basics.arrays import Floats
from ..basics.errors import InputError, counted, listing, named
from ..model.circuits import Circuits
from ..model.electrical import Electrical
from ..model.grid import Grid, corridors_of, natural_key
from . import limits
from .elements import UNKNOWN, Branch, Bus, Pi, ratio
from .faults import quoted
from .pruning import Pruning

__all__ = ["NO_LOADS", "UNKNOWN", "Builder", "Bus", "Pi", "if_known", "ratio"]

_LEAST_REACTANCE = 1e-5
_ROUNDING = 1e-12
"""An impedance below this, in per unit, is a zero that arithmetic missed, as in 0.1 + 0.2 - 0.3."""
NO_LOADS = "The file says nothing of loads, so no bus is known to be a ZIB."


class Builder:
    def __init__(self, base_mva: float = nan) -> None:
        self.base_mva = base_mva
        self.buses: dict[str, Bus] = {}
        self.notes: list[str] = []
        self.warnings: list[str] = []
        """What was ignored or guessed at, and could change the topology or an injection."""
        self.geographic = False
        """The buses' x and y are longitude and latitude."""
        self.no_model = ""
        """Why there are no usable impedances, if there are none."""
        self.knows_loads = False
        self.beside_open_switch: set[Bus] = set()
        """Buses to leave out if open switches have cut them off; see `Pruning.cut_off`."""
        self._branches: list[Branch] = []
        self._switches: list[tuple[Bus, Bus]] = []
        self._reports: defaultdict[tuple[str, str], list[str]] = defaultdict(list)

    def add(self, bus: Bus) -> Bus:
        if bus.id in self.buses:
            raise InputError(f"Bus {bus.id} is listed twice.")
        limits.check_count(len(self.buses) + 1, limits.MAX_BUSES, "buses")
        self.buses[bus.id] = bus
        return bus

    def __getitem__(self, bus: str) -> Bus:
        if bus not in self.buses:
            raise InputError(f"Bus {quoted(bus)} is not among the file's buses.")
        return self.buses[bus]

    def mention(self, bus: str) -> Bus:
        """For formats in which a bus exists by being named."""
        return self.buses.get(bus) or self.add(Bus(bus))

    def report(self, noun: str, sentence: str, item: str) -> None:
        """Items with the same sentence share one note, with their count in place of '{}'."""
        self._reports[noun, sentence].append(item)

    def load(self, bus: Bus, power: complex = 0, live: bool = True) -> None:
        self.knows_loads = True
        if live:
            bus.generate(-power)
        else:
            self.idle("load", bus)

    def idle(self, noun: str, bus: Bus) -> None:
        self.report(noun, "Left out {} not in service, by bus", bus.id)

    def branch(
        self,
        a: Bus,
        b: Bus,
        pi: Pi = UNKNOWN,
        *,
        live: bool = True,
        closed: bool = True,
        name: str = "",
        transformer: bool = False,
    ) -> bool:
        """Returns whether the branch counts. `name` is its circuit id or its name in the file."""
        limits.check_count(len(self._branches) + 1, limits.MAX_BRANCHES, "branches")
        if not live:
            why = "not in service"
        elif not closed:
            why = "behind an open switch"
        elif not (a.live and b.live):
            why = "at a bus that is out of service"
        else:
            self._branches.append(Branch(a, b, pi, name, transformer or a.star or b.star))
            return True
        self.report("branch", f"Left out {{}} {why}", f"{a.id} to {b.id}")
        return False

    def switch(self, a: Bus, b: Bus, closed: bool) -> None:
        if not closed:
            self.report("open switch", "Left out {} between buses", f"{a.id} to {b.id}")
        elif a.live and b.live:
            self._switches.append((a, b))

    def dc_link(self, *ends: tuple[Bus, complex], live: bool = True) -> None:
        """Each terminal comes with the power that it feeds into its bus."""
        label = " to ".join(bus.id for bus, _ in ends)
        if not live:
            self.report("DC link", "Left out {} not in service", label)
            return
        self.report("DC link", "Gave no corridor to {}, whose terminals are not ZIBs", label)
        for bus, power in ends:
            bus.generate(power)

    def star(self, ends: Sequence[Bus], name: str = "") -> Bus:
        """The star point of a three-winding transformer. The caller adds a branch a winding."""
        label = stem = "star-" + "-".join(bus.id for bus in ends)
        copy = 1
        while label in self.buses:
            copy += 1
            label = f"{stem}({copy if copy < 10 else len(self.buses) + copy})"
        first = ends[0]
        kv = max((bus.kv for bus in ends if bus.kv > 0), default=nan)
        star = Bus(label, name, kv, va=first.va, substation=first.substation, star=True)
        star.area, star.zone, star.owner = first.area, first.zone, first.owner
        return self.add(star)

    def build(self, name: str, *, sort: bool = False) -> Grid:
        self._merge()
        buses = self._kept(self._prune())
        if sort:
            buses.sort(key=lambda bus: (bus.star, natural_key(bus.id)))
        at = {bus: i for i, bus in enumerate(buses)}
        branches = self._branches
        ends = np.array([at[bus] for one in branches for bus in (one.a, one.b)], np.int32)
        ends = ends.reshape(-1, 2)
        edges = corridors_of(ends)
        if parallel := len(ends) - len(edges):
            self.notes.append(f"Joined {counted(parallel, 'parallel circuit')} into corridors.")
        if not self.knows_loads:
            self.notes.append(NO_LOADS)
        electrical = self._electrical(buses, ends, [one.pi for one in branches])
        generator_mw = np.nan_to_num([bus.generator_mw for bus in buses], posinf=0, neginf=0)
        kv = np.array([bus.kv if bus.kv > 0 else nan for bus in buses], float)
        xy = np.array([(bus.x, bus.y) for bus in buses], float)
        xy[~(np.abs(xy) < 1e15).all(axis=1)] = nan
        return Grid(
            name,
            tuple(bus.id for bus in buses),
            edges,
            zib=np.array([(bus.star or self.knows_loads) and not bus.injects for bus in buses]),
            star=np.array([bus.star or bus.dummy for bus in buses]),
            names=_if_any(bus.name for bus in buses),
            kv=if_known(kv),
            substations=_if_any(bus.substation for bus in buses),
            xy=if_known(xy),
            aliases={
                bus.id: bus.survivor().id
                for bus in self.buses.values()
                if bus.merged_into and bus.survivor() in at
            },
            notes=(*self._grouped_notes(), *dict.fromkeys(self.notes)),
            electrical=electrical,
            warnings=tuple(dict.fromkeys(self.warnings)),
            areas=_if_any(bus.area for bus in buses),
            zones=_if_any(bus.zone for bus in buses),
            owners=_if_any(bus.owner for bus in buses),
            generator_mw=generator_mw.astype(float) if generator_mw.any() else None,
            circuits=Circuits(
                ends,
                tuple(one.name for one in branches),
                np.array([one.transformer for one in branches], bool),
            ),
            geographic=self.geographic and if_known(xy) is not None,
        )

    def _merge(self) -> None:
        """The bus that comes first in the file gives its id to the merged one."""
        order = {bus: i for i, bus in enumerate(self.buses.values() if self._switches else ())}
        for a, b in self._switches:
            first, second = sorted((a.survivor(), b.survivor()), key=order.__getitem__)
            if first is not second:
                first.absorb(second)
        between = []
        for branch in self._branches:
            near, far = branch.a, branch.b
            if near.merged_into or far.merged_into:  # Few are, and asking each would be slow.
                near, far = near.survivor(), far.survivor()
            if near is far:
                near.shunt += branch.pi.y
                label = f"{branch.a.id} to {branch.b.id}"
                self.report("branch", "Left out {} with both ends on one bus", label)
            else:
                branch.a, branch.b = near, far
                between.append(branch)
        self._branches = between

    def _prune(self) -> set[Bus]:
        """Returns the buses that it removed."""
        standing = [bus for bus in self.buses.values() if bus.live and not bus.merged_into]
        opened = {bus.survivor() for bus in self.beside_open_switch}
        dummies = [bus for bus in standing if bus.dummy]
        if not opened and not dummies:
            return set()
        pruning = Pruning(self._branches, self.report)
        pruning.cut_off([bus for bus in standing if bus in opened])
        if hidden := pruning.inner_dummies(dummies):
            self.warnings.append(
                "No PMU can stand at or beside the multi-section lines' dummy "
                f"{named(bus.id for bus in hidden)}. Only ZIBs or meters can observe there."
            )
        self._branches = list(pruning.branches)
        return pruning.removed

    def _kept(self, pruned: set[Bus]) -> list[Bus]:
        wired = {bus for branch in self._branches for bus in (branch.a, branch.b)}
        kept = []
        for bus in self.buses.values():
            if pruned and (bus in pruned or bus.survivor() in pruned):
                continue
            if bus.merged_into:
                sentence = "Merged {} across closed switches; the old ids still work"
                self.report("bus", sentence, f"{bus.id} into {bus.survivor().id}")
            elif not bus.live:
                self.report("bus", "Left out {} not in service", bus.id)
            elif not bus.star:
                if bus.dummy:
                    sentence = "Kept {} of multi-section lines, where no PMU can stand"
                    self.report("dummy bus", sentence, bus.id)
                kept.append(bus)
            elif bus in wired:
                sentence = "Gave {} a star point, which is a ZIB and cannot host a PMU"
                self.report("three-winding transformer", sentence, bus.id)
                kept.append(bus)
        if not kept:
            raise InputError("It has no buses in service." if self.buses else "It has no buses.")
        return kept

    def _grouped_notes(self) -> list[str]:
        return [
            f"{sentence.format(counted(len(items), noun))}: {listing(items, 6)}."
            for (noun, sentence), items in self._reports.items()
        ]

    def _electrical(self, buses: list[Bus], ends: np.ndarray, pis: list[Pi]) -> Electrical | None:
        branch = np.fromiter(chain.from_iterable(pis), complex, 4 * len(pis)).reshape(-1, 4)
        node = np.array([(bus.power, bus.shunt, bus.vm, bus.va) for bus in buses], complex)
        sound = np.isfinite(node).all(axis=1)
        sound[ends[~np.isfinite(branch).all(axis=1) | (branch[:, 2].real <= 0)]] = False
        why = self.no_model
        if not why and not 0 < self.base_mva < np.inf:
            why = "the file gives no base MVA"
        if not why and not sound.all():
            unsound = named((buses[i].id for i in np.flatnonzero(~sound)), 4)
            why = f"values are missing or unusable at {unsound}"
        if why:
            self.notes.append(f"No power flow or rank check is possible: {why}.")
            return None
        z, y, tap, shift = branch.T.copy()
        short = np.abs(z) < _ROUNDING
        if shorts := int(short.sum()):
            z[short] = 1j * _LEAST_REACTANCE
            self.notes.append(
                f"Gave {counted(shorts, 'branch')} of zero impedance a reactance of "
                f"{_LEAST_REACTANCE:.5f} per unit."
            )
        power, shunt, vm, va = node.T
        columns = (z.real, z.imag, y.real, y.imag, tap.real, shift.real)
        r, x, g, b, ratio, angle = map(np.ascontiguousarray, columns)
        return Electrical(
            self.base_mva, ends, r, x, g, b, ratio, angle,
            kind=np.array([bus.kind for bus in buses], np.int32),
            p=power.real.copy(),
            q=power.imag.copy(),
            shunt_g=shunt.real.copy(),
            shunt_b=shunt.imag.copy(),
            vm=np.where(vm.real > 0, vm.real, 1.0),
            va=va.real.copy(),
        )  # fmt: skip


def _if_any(texts: Iterable[str]) -> tuple[str, ...] | None:
    column = tuple(texts)
    return column if any(column) else None


def if_known(values: Floats) -> Floats | None:
    return values if np.isfinite(values).any() else None
