"""The functions of the public API."""

import os
from collections.abc import Generator, Iterable
from pathlib import Path

from . import cases
from .core.channels import with_existing
from .core.errors import InputError, listing
from .core.formats.reading import read_path
from .core.grid import BusId, Grid
from .core.observability import Report, explanation, judge
from .core.observability.explanation import Reason
from .core.placement import Placement, Pmu
from .core.problem import Problem
from .core.result import Result
from .core.rules import Constraints, Rules
from .core.solvers import runner
from .core.solvers.runner import Update

Case = Grid | str | os.PathLike[str]
Setting = float | str | None


def load(case: Case) -> Grid:
    """A built-in case by name, or a grid file by path."""
    if isinstance(case, Grid):
        return case
    if isinstance(case, str) and case.lower() in cases.TITLES:
        return cases.load(case.lower())
    if not os.path.exists(case):
        raise InputError(
            f"{case} is neither a file nor a built-in case. "
            f"The built-in cases are {listing(cases.TITLES, 30)}."
        )
    return read_path(Path(case))


def solve(
    case: Case,
    rules: Rules | None = None,
    constraints: Constraints | None = None,
    *,
    algorithm: str = "exact",
    **parameters: Setting,
) -> Result:
    """Find a placement. `pmuplace methods` lists the algorithms and their parameters."""
    return runner.solve(Problem(load(case), rules, constraints), algorithm, parameters)


def search(
    case: Case,
    rules: Rules | None = None,
    constraints: Constraints | None = None,
    *,
    algorithm: str = "exact",
    **parameters: Setting,
) -> Generator[Update, None, None]:
    """As `solve`, one step at a time. Leave the loop to stop."""
    return runner.run(Problem(load(case), rules, constraints), algorithm, parameters)


def check(
    case: Case,
    pmus: Placement | Iterable[BusId | Pmu],
    rules: Rules | None = None,
    constraints: Constraints | None = None,
) -> Report:
    """Judge a placement. Under a channel limit, a bare bus gets corridors that work, if any do."""
    from .core.solvers.exact.wiring import choose_corridors

    if isinstance(pmus, str):
        raise InputError(f"Give the PMUs as a list of buses, not as the one text {pmus!r}.")
    problem = Problem(load(case), rules, constraints)
    sketch = [
        (str(pmu[0]), [str(end) for end in pmu[1]]) if isinstance(pmu, tuple) else (str(pmu), None)
        for pmu in (pmus.pmus if isinstance(pmus, Placement) else pmus)
    ]
    return judge(problem, choose_corridors(problem, with_existing(problem, sketch)))


def explain(
    case: Case,
    pmus: Placement | Iterable[BusId | Pmu],
    rules: Rules | None = None,
    constraints: Constraints | None = None,
) -> list[Reason]:
    """The steps by which the judge observes each bus of the intact grid."""
    problem = Problem(load(case), rules, constraints)
    return explanation.explain(problem, check(problem.grid, pmus, rules, constraints).placement)
