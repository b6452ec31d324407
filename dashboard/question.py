"""What the page sends: a grid's key with the controls as they stand, and placements."""

import hashlib
from typing import Any

from ..core.bus_lists import bus_list
from ..core.channels import fit
from ..core.grid import Grid
from ..core.observability import Report, judge
from ..core.problem import Problem
from ..core.rules import Constraints, Rules, Value


class Question(Value):
    grid: str
    rules: dict[str, Any] = {}
    """As `Rules`, but the ZIB list is the text of its control and an empty control is ''."""
    constraints: dict[str, Any] = {}

    def problem(self, grid: Grid) -> Problem:
        rules, constraints = _filled(self.rules), _filled(self.constraints)
        if isinstance(text := self.rules.get("zib_buses"), str):
            listed = bus_list(grid, text)
            rules["zib_buses"] = None if set(listed) == set(grid.zibs) else listed
        return Problem(grid, Rules(**rules), Constraints(**constraints))

    def key(self, problem: Problem) -> str:
        """Equal for equal problems. An upload's key is a hash of its content."""
        parts = self.grid, problem.rules.model_dump_json(), problem.constraints.model_dump_json()
        return hashlib.sha256(repr(parts).encode()).hexdigest()


def _filled(controls: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in controls.items() if value not in ("", None)}


class Shown(Value):
    """A placement under a question."""

    question: Question
    pmus: list[tuple[str, list[str] | None]] = []

    def report(self, problem: Problem) -> Report:
        return judge(problem, fit(problem, self.pmus))


class Kept(Shown):
    """A row of the placements table."""

    label: str = ""
    algorithm: str = "manual"
    settings: dict[str, str | float | int | bool | None] = {}
