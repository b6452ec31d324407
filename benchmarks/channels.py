"""The exact solver under channel limits: `python -m benchmarks.channels`.

The baseline is the solver's general search, with a column for each way to choose a PMU's
corridors. It gets the same time limit in the same run, on the grids of fewer than 2,000 buses.

Lucci's capacitated suite is read from the folder that PMUPLACE_SUITES names, and left out if that
is not set. The folder holds optima.csv, with the columns graph, buses, channels, pmus and
their_seconds, and for each graph graphs/NAME.csv and graphs/NAME.buses.csv.
"""

import csv
import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pmuplace
from pmuplace.core.compiled.timing import Deadline
from pmuplace.core.covering.candidates import SiteLimits
from pmuplace.core.covering.sites import sites_of
from pmuplace.core.model.problem import Problem
from pmuplace.core.model.rules import Constraints, Rules
from pmuplace.core.solvers.exact.channels.search import SourceSearch
from pmuplace.core.solvers.exact.row_generation import RowGeneration

from .report import Row, show, timed

SMALL, SMALL_SECONDS, SECONDS = 2000, 15, 60
"""A grid with fewer buses than SMALL gets SMALL_SECONDS, and any other gets SECONDS."""


class Run(NamedTuple):
    seconds: float
    proven: bool
    pmus: float
    bound: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s{'' if self.proven else ', unproven'}"


def _run(kind: type[RowGeneration], problem: Problem, limit: float, sori: bool) -> Run:
    def work() -> RowGeneration:
        search = kind(SiteLimits.of(problem, sites_of(problem)), Deadline.after(limit))
        search.lower_cost()
        if sori and search.cost_proven:
            search.raise_sori()
        return search

    seconds, search = timed(work)
    proven = search.cost_proven and (search.sori_proven or not sori)
    return Run(seconds, proven, search.best.cost if search.best else math.inf, search.bound)


def _both(problem: Problem, limit: float, sori: bool = False) -> tuple[Run, Run]:
    return _run(SourceSearch, problem, limit, sori), _run(RowGeneration, problem, limit, sori)


def _ieee300() -> Iterator[Row]:
    grid = pmuplace.load("ieee300")
    for channels in range(2, int(grid.degree.max()) + 1):
        ours, theirs = _both(Problem(grid, Rules(zib=True, channels=channels)), SECONDS, True)
        yield Row(
            f"ieee300, ZIBs, {channels} channels: prove {ours.pmus} PMUs and SORI",
            str(ours),
            str(theirs),
            f"{theirs.seconds / ours.seconds:.1f}x",
            "under 2 s",
            ours.proven and ours.seconds < 2,
        )


def _suite(folder: Path) -> Iterator[Row]:
    small, every, published = list[tuple[Run, Run]](), list[Run](), 0
    for row in csv.DictReader((folder / "optima.csv").read_text("utf-8").splitlines()):
        if not row["channels"]:
            continue
        name = folder / "graphs" / row["graph"]
        grid = pmuplace.load(f"{name}.csv", bus_table=f"{name}.buses.csv")
        rules = Rules(zib_rule="forcing", channels=row["channels"])
        problem = Problem(grid, rules, Constraints(max_per_bus=1))
        if int(row["buses"]) < SMALL:
            small.append(_both(problem, SMALL_SECONDS))
            run = small[-1][0]
        else:
            run = _run(SourceSearch, problem, SECONDS, sori=False)
        if not run.bound <= int(row["pmus"]) <= run.pmus:
            raise RuntimeError(f"{run!r} contradicts the published optimum of {row}.")
        print(row["graph"], row["channels"], repr(run), file=sys.stderr, flush=True)
        every.append(run)
        published += float(row["their_seconds"]) <= SECONDS
    ours, theirs = (sum(pair[side].proven for pair in small) for side in (0, 1))
    what = f"Lucci, below {SMALL:,} buses: proven in {SMALL_SECONDS} s"
    yield Row(what, f"{ours} of {len(small)}", str(theirs), "", "all", ours == len(small))
    ours, wanted = sum(run.proven for run in every), math.ceil(0.8 * len(every))
    cells = f"{ours} of {len(every)}", f"{published} as published", "", str(wanted)
    yield Row(f"Lucci, all rows: proven in {SECONDS} s", *cells, ours >= wanted)
    gap = max(run.pmus / run.bound - 1 for run in every)
    yield Row("Lucci: the widest gap left", f"{gap:.2%}", "", "", "1%", gap <= 0.01)


def measure() -> Iterator[Row]:
    yield from _ieee300()
    if folder := os.environ.get("PMUPLACE_SUITES"):
        yield from _suite(Path(folder))


if __name__ == "__main__":
    show(measure())
