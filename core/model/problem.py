"""A grid with its rules and constraints, resolved into arrays for the judge and the solvers."""

from collections.abc import Mapping
from copy import copy
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..basics.arrays import Flags, Floats, Ints, Wholes
from ..basics.errors import InputError, named, sentence
from ..basics.units import Unit, exact
from ..compiled.ragged import Ragged
from . import selection
from .doubts import doubts
from .grid import Grid
from .outages import Outages
from .requirements import MANDATES, Mandate, Requirements
from .rules import Constraints, Rules
from .slots import slots_of
from .wiring import Wiring

UNLIMITED = 2**30


class Problem:
    """What is asked. Making one checks every bus that the rules and constraints name."""

    def __init__(
        self, grid: Grid, rules: Rules | None = None, constraints: Constraints | None = None
    ) -> None:
        self.grid = grid
        self.rules = rules = rules or Rules()
        self.constraints = given = constraints or Constraints()

        self.scope: Flags = selection.scope_of(grid, given)
        """The buses that must be observed."""
        self.required: Flags = selection.required_sites(grid, given, self.scope)
        self.measured: Flags = selection.measured_corridors(grid, given, self.scope)
        """For each corridor: a PMU must measure it."""
        self.unknown_tap: Flags = selection.unknown_taps(grid, given)
        """For each corridor."""
        blind = np.flatnonzero(self.unknown_tap[grid.arc_corridor] if given.unknown_taps else [])
        self.revealing: Flags = np.ones(grid.sightlines.count, bool)
        """For each sightline: using it gives the voltage of its bus."""
        self.revealing[grid.sightlines.of_arc[blind]] = False

        self.zib: Flags = np.zeros(grid.size, bool)
        """The ZIBs in use."""
        if rules.zib:
            self.zib = grid.zib.copy() if rules.zib_buses is None else grid.mask(rules.zib_buses)
        self.equation: Flags = (self.zib | grid.mask(given.injection_meters)) & (grid.degree > 0)
        """Buses where KCL gives an equation: ZIBs and injection meters."""
        self.metered: Flags = np.zeros(len(grid.far), bool)
        """For each arc: a flow meter is on its corridor, and can be used."""
        a, b = grid.locate(bus for pair in given.flow_meters for bus in pair).reshape(-1, 2).T
        self.metered[grid.arcs(a, b)] = self.metered[grid.arcs(b, a)] = True
        self.zib[grid.near[blind]] = self.equation[grid.near[blind]] = self.metered[blind] = False

        self.cost: Floats = self.by_bus(given.cost, 0 if given.devices else given.pmu_cost)
        """Of a new PMU at each bus. With a catalogue, the device's cost is added to it."""
        self.weight: Floats = self.by_bus(given.weight, 1)
        amounts = [given.substation_cost, *(device.cost for device in given.devices)]
        self.money = Unit.common_to([*np.unique(self.cost).tolist(), *amounts])
        """The solvers count cost in whole numbers of this unit, and call that the price."""
        self.slots = slots = slots_of(grid, rules, given, self.money, self.cost)
        self.capacity: Ints = np.maximum.reduceat(slots.room * slots.for_sale, slots.start[:-1])
        """The most corridors that a new PMU at each bus measures."""
        self.most_per_bus = given.max_per_bus or UNLIMITED
        fleet = slots.wired.hosted(grid) + grid.mask(given.existing)
        self.existing: Flags = fleet > 0
        """The buses that hold a PMU already."""
        self.forbidden: Flags = grid.mask(given.forbidden) | grid.star | ~self.scope
        """No new PMU here. An existing one stays."""
        if (misplaced := self.existing & grid.star).any():
            raise star_point_error(grid, misplaced)
        if crowded := grid.ids(fleet > self.most_per_bus):
            raise InputError(
                f"More PMUs exist at {named(crowded)} than the limit of {self.most_per_bus} a bus, "
                "which counts them too. Raise the limit."
            )
        grid.locate(given.substation)
        self.outages = Outages.of(self)
        mandates = (mandate(self) for mandate in MANDATES)
        self.mandates: list[Mandate] = [one for one in mandates if one.requirements.length]

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """About rules and constraints that have no effect here."""
        return tuple(doubts(self))

    def __reduce__(self) -> tuple[object, ...]:
        """Made again on arrival in a worker: the arrays follow from these three."""
        return Problem, (self.grid, self.rules, self.constraints)

    def __copy__(self) -> "Problem":
        twin = object.__new__(Problem)
        vars(twin).update(vars(self))
        return twin

    def with_duties(self, outages: Outages, mandates: list[Mandate]) -> "Problem":
        """The same problem with other outages and mandates. It cannot go to another process."""
        twin = copy(self)
        twin.outages, twin.mandates = outages, mandates
        vars(twin).pop("mandated", None)
        vars(twin).pop("least_sightings", None)
        return twin

    def by_bus(self, values: Mapping[str, float], default: float) -> Floats:
        array = np.full(self.grid.size, default, float)
        array[self.grid.locate(values)] = list(values.values())
        return array

    @cached_property
    def restricts_sites(self) -> bool:
        """False if no PMU exists yet, and new ones of every size may stand anywhere.

        The judge then skips `_site_violations`, so whatever that checks must make this true.
        """
        closed = self.existing.any() or self.forbidden.any() or not self.slots.for_sale.all()
        return bool(closed or self.most_per_bus != UNLIMITED)

    # What must be seen

    @cached_property
    def mandated(self) -> Requirements:
        """The requirements of all the mandates."""
        none = Requirements.to_use(Ragged.empty(0))
        return Requirements.joined([none, *(mandate.requirements for mandate in self.mandates)])

    @cached_property
    def least_sightings(self) -> Ints:
        """How many PMUs the mandates want to see each bus directly."""
        least, buses = np.zeros(self.grid.size, np.int32), self.mandated.buses
        np.maximum.at(least, buses.items, self.mandated.need[buses.owner])
        return least

    @cached_property
    def equation_count(self) -> Ints:
        """How many KCL equations and flow meters each bus is a term of."""
        grid = self.grid
        beside = np.bincount(grid.near, self.equation[grid.far] | self.metered, grid.size)
        return (self.equation + beside).astype(np.int32)

    @cached_property
    def inferable(self) -> Flags:
        """Buses that some equation or meter could reveal. A PMU must see any other."""
        return self.equation_count > 0

    def seen(self, wiring: Wiring) -> Ints:
        """How many of these PMUs see each bus directly."""
        grid = self.grid
        arcs = wiring.arcs[self.revealing[grid.sightlines.of_arc[wiring.arcs]]]
        sighted = np.append(wiring.host, grid.far[arcs])
        return np.bincount(sighted, minlength=grid.size).astype(np.int32)

    # What can be bought, and its price

    @property
    def wiring_matters(self) -> bool:
        """A PMU need not measure all the corridors of its bus."""
        return self.rules.channels is not None or bool(self.constraints.devices)

    @cached_property
    def substation_names(self) -> list[str]:
        """The name of each bus's substation, or empty text if it is one by itself."""
        grid, given = self.grid, self.constraints.substation
        labels = list(grid.substations or [""] * grid.size)
        for bus, label in zip(grid.locate(given).tolist(), given.values(), strict=True):
            labels[bus] = label
        return labels

    @cached_property
    def substation(self) -> Ints:
        """The number of each bus's substation, from 0."""
        numbers: dict[str | int, int] = {}
        keys = (name or bus for bus, name in enumerate(self.substation_names))
        return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int32)

    @cached_property
    def priced(self) -> bool:
        """False when the cost of a placement is just its number of new PMUs."""
        given = self.constraints
        return bool(given.substation_cost or given.devices or (self.cost != 1).any())

    @cached_property
    def substation_price(self) -> int:
        return self.money.within(exact(self.constraints.substation_cost))

    def price_of(self, wiring: Wiring) -> int:
        """What the new PMUs and the substations that they open cost, in units of `money`."""
        bought, each = self.slots.bought(wiring), self.substation_price
        return int(bought @ self.slots.price) + (each and each * self.opened(bought))

    def cost_of(self, wiring: Wiring) -> Fraction:
        """`price_of`, in the user's currency."""
        return self.price_of(wiring) * self.money.size

    def opened(self, bought: Ints) -> int:
        """How many substations get their first PMU, with this many new ones in each slot."""
        sites = self.slots.bus[bought > 0]
        return len(np.setdiff1d(self.substation[sites], self.substation[self.existing]))

    @cached_property
    def weight_unit(self) -> Unit:
        return Unit.common_to(np.unique(self.weight).tolist())

    @cached_property
    def whole_weight(self) -> Wholes:
        """Each bus's weight, in `weight_unit`."""
        return self.weight_unit.count(self.weight)


def star_point_error(grid: Grid, buses: Flags) -> InputError:
    return InputError(
        f"{sentence(named(grid.ids(buses)))} cannot host a PMU: neither the star point of a "
        "three-winding transformer nor the dummy bus of a multi-section line is a real busbar."
    )
