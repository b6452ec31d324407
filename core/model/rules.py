"""What the user asks for: the observability rules, and the constraints on sites."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from ..basics.errors import InputError

ZibRule = Literal["forcing", "sequential", "grouped", "simultaneous"]
Contingency = Literal["none", "pmu", "line", "pmu+line", "substation", "substation+line"]
Amount = Annotated[float, Field(ge=0, le=1e12, allow_inf_nan=False)]
Pairs = tuple[tuple[str, str], ...]


class Value(BaseModel):
    """A frozen, validated value that goes to JSON and back, and raises InputError."""

    # Each kind's validator is built on its first use, since a start needs few of them.
    model_config = ConfigDict(
        frozen=True, extra="forbid", coerce_numbers_to_str=True, defer_build=True
    )

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            first = error.errors()[0]
            if isinstance(cause := first.get("ctx", {}).get("error"), InputError):
                raise cause from None
            where = " ".join(map(str, first["loc"])).replace("_", " ")
            given = "" if first["type"] == "missing" else f", not {str(first['input'])[:60]!r}"
            raise InputError(f"Bad {where}: {first['msg'].lower()}{given}.") from None


class Rules(Value):
    """How a placement is judged. docs/model.md defines each rule.

    Attributes:
        zib: Infer voltages by Kirchhoff's current law at zero-injection buses (ZIBs).
        zib_rule: How far that inference goes. Naming a rule turns `zib` on.
        zib_buses: Replaces the grid's own list of ZIBs, and also turns `zib` on.
        radial: Put no PMU at a bus with only one corridor.
        channels: A PMU measures its bus and one corridor fewer than this. None is no limit.
        contingency: The single losses after which every bus must stay observed.
        skip_radial_outages: Leave out the loss of a line that cuts off a radial bus.
        skip_parallel_outages: Leave out the loss of a line whose corridor has several circuits.
        max_error: The largest expected error, in percent, that a bus may have.
        noise: The error of each reading, in percent, at which expected errors are worked out.
        prefer: What decides among equally cheap placements: "sori" or "accuracy".
        partial: The last stage of a rollout need not observe everything.
        depth_rule: How a depth of unobservability is read: "distance" or "connected".

    >>> Rules(zib=True, channels=3).describe()
    'ZIBs (grouped), 3 channels'
    """

    zib: bool = False
    zib_rule: ZibRule = "grouped"
    zib_buses: tuple[str, ...] | None = None
    radial: bool = False
    channels: int | None = None
    contingency: Contingency = "none"
    skip_radial_outages: bool = False
    skip_parallel_outages: bool = False
    max_error: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = None
    noise: Annotated[float, Field(ge=0, le=100)] = 0.3
    prefer: Literal["sori", "accuracy"] = "sori"
    partial: bool = False
    depth_rule: Literal["distance", "connected"] = "distance"

    def __init__(self, /, **fields: Any) -> None:
        fields.setdefault("zib", "zib_rule" in fields or fields.get("zib_buses") is not None)
        super().__init__(**fields)

    @field_validator("channels")
    @classmethod
    def _room_for_a_corridor(cls, channels: int | None) -> int | None:
        if channels is not None and channels < 2:
            raise InputError(
                f"A channel limit of {channels} is too low: a PMU needs one channel for its bus "
                "and one for a corridor. Use 2 or more, or no limit."
            )
        return channels

    @property
    def pmu_loss(self) -> bool:
        return "pmu" in self.contingency

    @property
    def line_loss(self) -> bool:
        return "line" in self.contingency

    def describe(self) -> str:
        """The rules in a few words, for tables and captions."""
        own_list = "" if self.zib_buses is None else ", own list"
        outage = {"pmu": "PMU loss", "line": "line loss", "pmu+line": "PMU or line loss"}
        outage |= {"substation": "substation loss", "substation+line": "substation or line loss"}
        parts = [
            self.zib and f"ZIBs ({self.zib_rule}{own_list})",
            self.radial and "radial handling",
            self.channels and f"{self.channels} channels",
            outage.get(self.contingency),
            self.line_loss and self.skip_radial_outages and "radial outages skipped",
            self.line_loss and self.skip_parallel_outages and "parallel outages skipped",
            self.max_error and f"error at most {self.max_error:g}% at {self.noise:g}% noise",
            self.prefer == "accuracy" and "accuracy before SORI",
        ]
        return ", ".join(str(part) for part in parts if part) or "base case"


class Device(Value):
    """A kind of PMU that can be bought. One of its channels is for the voltage of its bus."""

    name: str
    channels: Annotated[int, Field(ge=1, le=1000)]
    cost: Amount


class ListedOutage(Value):
    """An event that the planner wants to survive."""

    name: str
    corridors: Pairs = ()
    """They open."""
    silent: tuple[str, ...] = ()
    """Buses whose PMUs send nothing."""


class Constraints(Value):
    """What is already in the field, what a site costs and which buses matter most.

    Every field may be left out. Buses are named by their ids, as text or as numbers.

    >>> Constraints(existing=[2], cost={9: 45_000}).existing
    ('2',)
    """

    existing: tuple[str, ...] = ()
    """Buses that hold a PMU already. It costs nothing, and its substation is ready.

    Under a channel limit the solver chooses its corridors. A `Pmu` given here goes to `wired`.
    """
    wired: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """Existing PMUs that are never rewired: each one's bus, and the far ends that it measures."""
    forbidden: tuple[str, ...] = ()
    """Buses that get no new PMU."""
    pmu_cost: Amount = 1
    cost: dict[str, Amount] = {}
    """The cost of a PMU at a bus, where it is not `pmu_cost`."""
    substation_cost: Amount = 0
    """Paid once for each substation that gets its first PMU."""
    substation: dict[str, str] = {}
    """Overrides the grid's own. A bus with none is a substation by itself."""
    min_boi: dict[str, Annotated[int, Field(ge=0, le=100)]] = {}
    """How many PMUs must see a bus directly in the intact grid."""
    weight: dict[str, Amount] = {}
    """What observing a bus is worth under a budget, where it is not 1."""
    flow_meters: Pairs = ()
    injection_meters: tuple[str, ...] = ()
    scope: tuple[str, ...] = ()
    """Only these buses must be observed, and only they take new PMUs. So do those that pass all
    of the five filters below that are given. With neither, the scope is the whole grid."""
    scope_areas: tuple[str, ...] = ()
    scope_zones: tuple[str, ...] = ()
    scope_owners: tuple[str, ...] = ()
    scope_min_kv: Amount | None = None
    scope_max_kv: Amount | None = None
    required: tuple[str, ...] = ()
    """Buses that must hold a PMU."""
    require_generators_mw: Amount | None = None
    """So must each bus of the scope whose generators are rated at least this."""
    measured: Pairs = ()
    """Corridors that a PMU at one end must measure."""
    measure_ties: bool = False
    """Likewise each corridor between two areas that has an end in the scope."""
    measure_min_kv: Amount | None = None
    """Likewise each with an end in the scope, and both ends at this voltage or more."""
    devices: tuple[Device, ...] = ()
    """A catalogue. Each new PMU is one of these, and a bus's own `cost` is added to its price."""
    max_per_bus: Annotated[int, Field(ge=1, le=10**6)] | None = None
    """Existing PMUs count."""
    unknown_taps: Literal["all"] | Pairs = ()
    """Transformers whose ratio is not known, so that their currents give no far voltage."""
    outages: tuple[ListedOutage, ...] = ()
    """To be survived, each by itself, besides the contingency."""

    def __init__(self, /, **fields: Any) -> None:
        if isinstance(given := fields.get("existing"), list | tuple):
            wired = [pmu for pmu in given if isinstance(pmu, list | tuple)]
            fields["existing"] = [bus for bus in given if not isinstance(bus, list | tuple)]
            fields |= {"wired": [*fields.get("wired", ()), *wired]} if wired else {}
        super().__init__(**fields)
