"""`compare`: several methods over several seeds."""

import sys
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from ..core.bus_lists import items
from ..core.errors import InputError
from ..core.formats.cells import to_csv
from ..core.problem import Problem
from ..core.solvers.method import SEED, Settings
from ..core.studies import statistics
from ..core.studies.comparison import Comparison
from ..core.studies.executors import DaskExecutor, Executor, LocalExecutor
from ..core.studies.journal import Journal, usual_path
from ..core.studies.trials import Variant
from ..core.workers.pool import Pool
from .machines import Scheduler, Workers
from .options import AsJson
from .output import print_json, print_notes, print_table, progress_bar, save


def compare(
    problem: Problem,
    settings: Settings,
    algorithms: Annotated[
        str, Option(help="As mbpso,abc. A variant names its parameters: mbpso:transfer=S.")
    ] = "memetic,mbpso,bpso",
    runs: Annotated[int, Option(min=1, help="Seeds for each, counting up from --seed.")] = 30,
    workers: Workers = None,
    scheduler: Scheduler = None,
    journal: Annotated[
        Path | None,
        Option(help="Keep finished runs here. Without it they are kept only until the end."),
    ] = None,
    csv: Annotated[Path | None, Option(help="Write the runs here, a row each.")] = None,
    as_json: AsJson = False,
) -> None:
    """Run methods over many seeds. If interrupted, the same command resumes."""
    first = int(SEED.read(settings.get("seed")) or 0)
    SEED.read(first + runs - 1)
    variants = [Variant.parse(text, settings) for text in items(algorithms)]
    comparison = Comparison(problem, variants, range(first, first + runs))
    kept = Journal(journal, problem) if journal else _passing_journal(comparison)
    executor: Executor = DaskExecutor(scheduler) if scheduler else LocalExecutor(Pool(workers))
    with closing(executor), closing(comparison.run(executor, kept)) as steps:
        next(steps)
        if resumed := comparison.finished:
            print(f"Resuming with {resumed} of {comparison.size} runs finished.", file=sys.stderr)
        with progress_bar("Comparing") as advance:
            for _ in steps:
                advance(comparison.done)

    summaries = statistics.summaries(comparison)
    if as_json:
        print_json(
            {
                "runs": [
                    {key: value for key, value in asdict(trial).items() if key != "curve"}
                    for trial in comparison.trials()
                ],
                "summary": [asdict(summary) for summary in summaries],
                "proven_minimum": comparison.minimum,
                "proven_sori": comparison.best_sori,
                "resumed": resumed,
            }
        )
    else:
        print(f"{problem.grid.name}: {problem.rules.describe()}. {statistics.proven(comparison)}")
        print_table(map(statistics.cells, summaries), statistics.COLUMNS)
        print_notes(f"{one.variant}: {one.error}" for one in summaries if one.error)
    if csv:
        save(csv, to_csv(statistics.run_rows(comparison)))
    if kept and not journal:
        kept.path.unlink(missing_ok=True)
    if all(trial.error for trial in comparison.trials()):
        raise InputError(summaries[0].error)
    raise Exit(1 if comparison.proof and comparison.proof.status == "infeasible" else 0)


def _passing_journal(comparison: Comparison) -> Journal | None:
    try:
        return Journal(usual_path(comparison.problem, comparison.orders()), comparison.problem)
    except InputError as error:
        print(f"{error} This comparison cannot resume if it is interrupted.", file=sys.stderr)
        return None
