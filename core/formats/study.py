"""A study: a grid and its scenarios, each with its rules, edits and results, as one JSON file.

Every later release must open what this one writes. To change the form, raise FORMAT_VERSION and
migrate in `read_study`; tests/data/study-v1.json must keep opening.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import Field, FiniteFloat

from ..basics.arrays import Floats
from ..basics.errors import InputError, listing
from ..drawing.canvas import MOST_DRAWN, arranged
from ..model.edits import GridEdits
from ..model.grid import Grid
from ..model.problem import Problem
from ..model.rules import Amount, Constraints, Rules, Value
from ..model.sketch import fit
from .grid_json import GridData, from_data, to_data
from .narrowing import narrowed_pmus
from .scenario import scenario_grid, scenario_pixels, scenario_problem
from .text import decode

FORMAT, FORMAT_VERSION = "pmuplace-study", 2
_IMPLIED_IN_VERSION_1 = {
    "skip_parallel_outages": False,
    "max_error": None,
    "prefer": "sori",
    "partial": False,
    "depth_rule": "distance",
}
Pmus = list[tuple[str, list[str] | None]]
Setting = bool | int | float | str | None


class Asked(Value):
    rules: Rules = Rules()
    constraints: Constraints = Field(default_factory=Constraints)
    edits: GridEdits = GridEdits()


class SavedPlacement(Asked):
    label: str
    pmus: Pmus
    algorithm: str = "manual"
    settings: dict[str, Setting] = {}


class SavedRollout(Asked):
    stages: list[Pmus]


class SavedResult(Asked):
    """An answer or a comparison of methods. Only the dashboard reads its record."""

    kind: str
    record: dict[str, Any]


class Work(Asked):
    """A scenario. A study's first one also holds the others, and the positions that all share."""

    name: str = "Base"
    question: Literal["placement", "budget", "stages", "depth"] = "placement"
    """What `pmuplace solve` reruns."""
    algorithm: str = "exact"
    settings: dict[str, Setting] = {}
    budget: Amount | None = None
    stage_budgets: list[Amount] = []
    depth: int | None = None
    shown: Pmus = []
    placements: list[SavedPlacement] = []
    rollout: SavedRollout | None = None
    """The latest."""
    rollouts: list[SavedRollout] = []
    """All of them, oldest first."""
    positions: dict[str, tuple[FiniteFloat, FiniteFloat]] = {}
    """In pixels, y downwards."""
    warnings: tuple[str, ...] = ()
    """Those from reading the tables of constraints. The grid keeps its own."""
    results: list[SavedResult] = []
    form: dict[str, Setting] = {}
    """The dashboard's other fields, such as how many alternatives to list."""
    current: int = 0
    """The place in `Study.scenarios` of the one that the dashboard opens."""
    scenarios: list["Work"] = []

    @property
    def argument(self) -> float | list[float] | None:
        """That of its question."""
        return {"budget": self.budget, "stages": self.stage_budgets, "depth": self.depth}.get(
            self.question
        )


@dataclass(frozen=True)
class Study:
    grid: Grid
    """The base grid, without any scenario's edits."""
    work: Work

    @property
    def scenarios(self) -> list[Work]:
        return [self.work, *self.work.scenarios]

    @property
    def is_edited(self) -> bool:
        """It has several scenarios, or one whose grid is or was edited."""
        work = self.work
        every = (work, work.rollout, *work.placements, *work.rollouts, *work.results)
        return bool(work.scenarios) or any(asked and asked.edits for asked in every)

    def place_of(self, name: str | int | None) -> int:
        """Where a scenario is in `scenarios`. With no name, the first. Case need not match."""
        if not isinstance(name, str):
            return name or 0
        names = [work.name for work in self.scenarios]
        if name in names:
            return names.index(name)
        alike = [at for at, one in enumerate(names) if one.casefold() == name.strip().casefold()]
        if len(alike) != 1:
            raise InputError(
                f"There is no scenario {name!r}. Choose {listing(map(repr, names), 20, 'or')}."
            )
        return alike[0]

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.grid.warnings, *self.work.warnings]))

    def problem(self, asked: Asked | None = None) -> Problem:
        asked = asked or self.work
        return scenario_problem(self.grid, asked.edits, asked.rules, asked.constraints)

    def xy(self) -> Floats | None:
        """Where the buses are drawn, unless they are too many."""
        edits = self.work.edits
        grid = scenario_grid(self.grid, edits)
        moved = {bus: xy for bus, xy in self.work.positions.items() if grid.knows(bus)}
        points = dict(zip(grid.locate(moved).tolist(), moved.values(), strict=True))
        if edits and self.grid.size <= MOST_DRAWN:
            points = dict(enumerate(map(tuple, scenario_pixels(self.grid, edits)))) | points
        return arranged(grid, points)


def is_study(data: bytes) -> bool:
    """By its format's name, which stays near an end if a tool sorts or re-encodes it."""
    head = data[:20_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return head.startswith(b"{") and f'"{FORMAT}"'.encode() in head + data[-2000:]


def write_study(study: Study) -> bytes:
    """A line for each top-level key, so that two studies can be compared with diff."""
    # A bus that was added, moved and taken back leaves its position behind.
    known = _with_added_buses(study)
    positions = {bus: xy for bus, xy in study.work.positions.items() if known(bus)}
    study = Study(study.grid, study.work.model_copy(update={"positions": positions}))
    _checked(study)  # Never write a file that would not open.
    parts = {"format": FORMAT, "format_version": FORMAT_VERSION} | study.work.model_dump()
    parts["grid"] = to_data(study.grid)
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in parts.items())
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def read_study(name: str, data: bytes) -> Study:
    try:
        return _checked(_parsed(data))
    except InputError as error:
        raise InputError(f"Cannot read the study {name}. {error}") from None


def _parsed(data: bytes) -> Study:
    decoded = decode(data)
    if decoded.code_page:
        raise InputError("It was saved in a code page, which could garble names. Save it as UTF-8.")
    try:
        parts: dict[str, Any] = json.loads(decoded.text)
    except json.JSONDecodeError as error:
        raise InputError(f"Line {error.lineno}: {error.msg}. It may be cut off.") from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"Its JSON cannot be used: {error}.") from None
    version, grid = parts.pop("format_version", None), parts.pop("grid", None)
    if (
        parts.pop("format", None) != FORMAT
        or not isinstance(version, int | float)
        or not isinstance(grid, dict)
    ):
        raise InputError("It lacks its format, its format version or its grid.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"Its format version is {version}, and this pmuplace reads up to {FORMAT_VERSION}. "
            "Upgrade pmuplace to open it."
        )
    if version < 2:
        parts = _from_version_1(parts)
    return Study(from_data(GridData(**grid)), Work(**parts))


def _from_version_1(asked: Any) -> Any:
    """Spells out what version 1 took for granted, in the study and in each result that it holds.

    The constraints that came with version 2 are all absent unless given, so they need nothing.
    Whatever is malformed is passed on, for validation to name.
    """
    if not isinstance(asked, dict):
        return asked
    migrated = dict(asked)
    if isinstance(rules := asked.get("rules", {}), dict):
        migrated["rules"] = _IMPLIED_IN_VERSION_1 | rules
    if isinstance(placements := asked.get("placements"), list):
        migrated["placements"] = list(map(_from_version_1, placements))
    if "rollout" in asked:
        migrated["rollout"] = _from_version_1(asked["rollout"])
    return migrated


def _with_added_buses(study: Study) -> Callable[[str], bool]:
    """Tells whether the base grid has a bus, or any scenario adds it."""
    added = {bus.id for work in study.scenarios for bus in work.edits.added_buses}
    return lambda bus: bus in added or study.grid.knows(bus)


def _checked(study: Study) -> Study:
    """Refuse a study that names buses which its grid lacks, before any of it is shown."""
    if any(work.scenarios for work in study.work.scenarios):
        raise InputError("A scenario holds scenarios of its own. List them all at the top level.")
    known = _with_added_buses(study)
    study.grid.locate(bus for bus in study.work.positions if not known(bus))
    for work in study.scenarios:
        try:
            _check_scenario(study, work)
        except InputError as error:
            if not study.work.scenarios:
                raise
            raise InputError(f"In the scenario {work.name!r}: {error}") from None
    return study


def _check_scenario(study: Study, work: Work) -> None:
    if work.question != "placement" and work.argument in (None, []):
        raise InputError(f"Its question is {work.question}, but it gives no value for that.")
    results: list[tuple[Asked, list[Pmus]]] = [(work, [work.shown])]
    results += [(saved, [saved.pmus]) for saved in work.placements]
    results += [(one, one.stages) for one in (work.rollout, *work.rollouts) if one]
    for asked, sketches in results:
        problem = study.problem(asked)
        for sketch in sketches:
            fit(problem, narrowed_pmus(sketch, problem.grid) if asked.edits else sketch)
