"""`check`: judge a placement."""

from dataclasses import asdict
from typing import Annotated

from typer import Exit, Option

from .. import api
from ..core.bus_lists import bus_list
from ..core.grid import Grid
from ..core.observability import explanation
from ..core.placement import Pmu
from ..core.problem import Problem
from ..core.result import verdict
from .options import AsJson
from .output import print_json, print_report, report_data


def check(
    problem: Problem,
    pmus: Annotated[
        str,
        Option(help="The PMUs' buses, as 2,6,9. Under a channel limit, 2:1+3 fixes the corridors."),
    ],
    explain: Annotated[bool, Option("--explain", help="Show why each bus is observed.")] = False,
    as_json: AsJson = False,
) -> None:
    """Judge a placement of your own."""
    given = [_pmu(problem.grid, item) for item in bus_list(problem.grid, pmus)]
    report = api.check(problem.grid, given, problem.rules, problem.constraints)
    steps = explanation.explain(problem, report.placement) if explain else []
    if as_json:
        print_json(report_data(report) | ({"steps": list(map(asdict, steps))} if explain else {}))
    else:
        print_report(problem, report, verdict(report, None))
        for number, step in enumerate(steps, 1):
            print(f"{number:>4}. {step.text}", *step.equations, sep="\n        ")
    raise Exit(0 if report.valid else 1)


def _pmu(grid: Grid, item: str) -> str | Pmu:
    bus, colon, ends = item.partition(":")
    if not colon or grid.knows(item):
        return item
    return Pmu(bus, tuple(ends.split("+")))
