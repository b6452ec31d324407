"""The functions of the public API."""

import os
from collections import deque
from collections.abc import Generator, Iterable, Sequence
from pathlib import Path
from typing import Any

from . import cases
from .core import inquiries
from .core.channels import with_existing
from .core.errors import InputError, listing
from .core.formats.reading import MAX_BYTES, read_net, read_path
from .core.formats.study import Study, Work, is_study, read_study
from .core.grid import BusId, Grid
from .core.observability import Report, explanation, judge
from .core.observability.explanation import Reason
from .core.placement import Placement, Pmu
from .core.problem import Problem
from .core.questions.answer import Answer
from .core.result import Result
from .core.result import Status as Status
from .core.rules import Constraints, Rules
from .core.solvers import runner
from .core.solvers.runner import Update
from .core.voltage import at_or_above

Case = Grid | str | os.PathLike[str] | dict[str, Any]
"""The dict is a pandapower net."""
Pmus = Placement | Iterable[BusId | Pmu]
Setting = float | str | None


def open_case(case: Case, bus_table: str | os.PathLike[str] | None = None) -> Study:
    """Any case as a study, which is empty unless the case is a saved one."""
    if isinstance(case, Grid | dict) or (isinstance(case, str) and case.lower() in cases.TITLES):
        if bus_table:
            raise InputError(
                "A bus table goes with a grid file, not with a built-in or loaded grid."
            )
        if isinstance(case, str):
            return Study(cases.load(case.lower()), Work())
        return Study(case if isinstance(case, Grid) else read_net(case), Work())
    if not os.path.exists(case):
        raise InputError(
            f"{case} is neither a file nor a built-in case. "
            f"The built-in cases are {listing(cases.TITLES, 30)}."
        )
    path = Path(case)
    readable = path.is_file() and os.access(path, os.R_OK) and path.stat().st_size <= MAX_BYTES
    if readable and is_study(data := path.read_bytes()):
        return read_study(path.name, data)
    return Study(read_path(path, Path(bus_table) if bus_table else None), Work())


def load(
    case: Case, *, bus_table: str | os.PathLike[str] | None = None, min_kv: float | None = None
) -> Grid:
    """A built-in case by name, a grid file by path, or a pandapower net."""
    grid = open_case(case, bus_table).grid
    return grid if min_kv is None else at_or_above(grid, min_kv)


def _problem(case: Case, rules: Rules | None, constraints: Constraints | None) -> Problem:
    """A saved study supplies the rules and constraints that are not given."""
    study = open_case(case)
    return Problem(study.grid, rules or study.work.rules, constraints or study.work.constraints)


def solve(
    case: Case,
    rules: Rules | None = None,
    constraints: Constraints | None = None,
    *,
    algorithm: str = "exact",
    **parameters: Setting,
) -> Result:
    """Find a placement. `pmuplace methods` lists the algorithms and their parameters."""
    return runner.solve(_problem(case, rules, constraints), algorithm, parameters)


def search(
    case: Case,
    rules: Rules | None = None,
    constraints: Constraints | None = None,
    *,
    algorithm: str = "exact",
    **parameters: Setting,
) -> Generator[Update, None, None]:
    """As `solve`, one step at a time. Leave the loop to stop."""
    return runner.run(_problem(case, rules, constraints), algorithm, parameters)


def ask(
    case: Case,
    question: str,
    *arguments: float | str | Sequence[float],
    rules: Rules | None = None,
    constraints: Constraints | None = None,
    time_limit: float | None = None,
) -> Answer:
    """One of a planner's questions: alternatives, front, roles, budget, coverage, stages, depth."""
    inquiry = inquiries.ask(_problem(case, rules, constraints), question, arguments, time_limit)
    return deque(filter(None, inquiry), maxlen=1)[0]


def _wired(problem: Problem, pmus: Pmus) -> Placement:
    from .core.solvers.exact.wiring import choose_corridors

    if isinstance(pmus, str):
        raise InputError(f"Give the PMUs as a list of buses, not as the one text {pmus!r}.")
    sketch = [
        (str(pmu[0]), [str(end) for end in pmu[1]]) if isinstance(pmu, tuple) else (str(pmu), None)
        for pmu in (pmus.pmus if isinstance(pmus, Placement) else pmus)
    ]
    return choose_corridors(problem, with_existing(problem, sketch))


def check(
    case: Case, pmus: Pmus, rules: Rules | None = None, constraints: Constraints | None = None
) -> Report:
    """Judge a placement. Under a channel limit, a bare bus gets corridors that work, if any do."""
    problem = _problem(case, rules, constraints)
    return judge(problem, _wired(problem, pmus))


def explain(
    case: Case, pmus: Pmus, rules: Rules | None = None, constraints: Constraints | None = None
) -> list[Reason]:
    """The steps by which the judge observes each bus of the intact grid."""
    problem = _problem(case, rules, constraints)
    return explanation.explain(problem, _wired(problem, pmus))
