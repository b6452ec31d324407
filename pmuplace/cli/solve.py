"""`solve`: find a placement."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from ..core.errors import figure
from ..core.formats.cells import to_csv
from ..core.formats.placement_tables import bus_rows, pmu_rows
from ..core.problem import Problem
from ..core.result import Status, verdict
from ..core.sets import PlacementSet
from ..core.solvers import registry, runner
from ..core.solvers.method import Settings, assignments
from .options import AsJson
from .output import print_json, print_notes, print_report, progress_bar, report_data, save


def solve(
    problem: Problem,
    settings: Settings,
    algorithm: Annotated[str, Option(help="One of those in `pmuplace methods`.")] = "exact",
    parameters: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE", help="Any parameter of the algorithm. May repeat."),
    ] = None,
    prove: Annotated[
        bool, Option("--prove", help="Also prove a lower bound, to measure a heuristic by.")
    ] = False,
    csv: Annotated[Path | None, Option(help="Write the placement here, a row a PMU.")] = None,
    boi_csv: Annotated[Path | None, Option(help="Write each bus's BOI here.")] = None,
    as_json: AsJson = False,
) -> None:
    """Find the fewest PMUs, then the highest SORI."""
    method = registry.method(algorithm)
    for name in settings.keys() - method.settings({}).keys():
        print(f"--{name.replace('_', '-')} does not apply to {algorithm}.", file=sys.stderr)
    chosen = method.settings(method.applicable(settings) | assignments(parameters or []))
    with progress_bar(algorithm) as advance:
        for progress, result in runner.run(problem, algorithm, chosen):  # noqa: B007
            advance(progress.done)
    report, bound = result.report, result.bound
    if prove and bound is None:
        bound = runner.minimum(problem, chosen["time_limit"])
    words = (
        "No placement can work" if result.status is Status.INFEASIBLE else verdict(report, bound)
    )

    if as_json:
        print_json(
            report_data(report)
            | {
                "status": result.status,
                "lower_bound": bound and _whole(bound.cost),
                "verdict": words,
                "seconds": result.seconds,
                "evaluations": result.evaluations,
                "notes": result.notes,
            }
        )
    else:
        status = ("Status", f"{result.status} ({algorithm}, {result.seconds:.2f} s)")
        print_report(
            problem, report, words, status, ("Lower bound", figure(bound.cost) if bound else "")
        )
        print_notes(result.notes)
    kept = [PlacementSet("1", problem, report, words, algorithm, chosen)]
    for path, rows in ((csv, pmu_rows), (boi_csv, bus_rows)):
        if path:
            save(path, to_csv(rows(kept)))
    raise Exit(0 if report.valid else 1)


def _whole(cost: float) -> float:
    return int(cost) if cost == int(cost) else cost
