"""The power domination suite of Bläsius and Göttlicher, beside an earlier release.

PMUPLACE_SUITES names a folder with `optima.csv` and `graphs/`; docs/benchmarks.md describes it.
PMUPLACE_BASELINE names a checkout of the release to compare with.
"""

import csv
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from .report import Row, show

LIMIT, LARGEST = 5.0, 15_000
"""Seconds for each row of up to so many buses."""
GIVE_UP = 3
"""A solver that has not answered after this many times its limit is ended."""
HUGE = {"eastern": 400.0, "usa": 600.0}
"""The time limits of the larger rows."""

_WORKER = """
import json, sys, time, pmuplace
pmuplace.solve("ieee300", pmuplace.Rules(zib_rule="forcing"))
print(flush=True)
for line in sys.stdin:
    stem, zibs, limit = json.loads(line)
    grid = pmuplace.load(stem + ".csv", bus_table=stem + ".buses.csv")
    rules = pmuplace.Rules(zib_rule="forcing", zib_buses=grid.buses if zibs == "all" else None)
    began = time.perf_counter()
    result = pmuplace.solve(grid, rules, count_only=True, time_limit=limit)
    seconds = time.perf_counter() - began
    print(json.dumps([result.report.count, result.lower_bound or 0, seconds]), flush=True)
"""
"""Uses the public API alone, so that it runs in any release."""


class Outcome(NamedTuple):
    pmus: float
    bound: float
    seconds: float

    @property
    def proven(self) -> bool:
        return self.pmus == self.bound

    def __str__(self) -> str:
        return f"{self.pmus:,}, bound {self.bound:,.0f}, in {self.seconds:.1f} s"


def outcomes(checkout: Path, jobs: list[tuple[str, str, float]]) -> Iterator[Outcome]:
    """Solve each job in that checkout, in a process that can be ended if it ignores its limit."""
    while jobs:
        with (
            ThreadPoolExecutor(1) as reader,
            subprocess.Popen(
                [sys.executable, "-c", _WORKER],
                cwd=checkout,
                env=os.environ | {"PYTHONPATH": str(checkout)},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
            ) as worker,
        ):
            assert worker.stdout is not None
            worker.stdout.readline()
            while jobs:
                job, *jobs = jobs
                print(json.dumps(job), file=worker.stdin, flush=True)
                try:
                    line = reader.submit(worker.stdout.readline).result(GIVE_UP * job[2])
                except TimeoutError:
                    worker.kill()
                    yield Outcome(float("inf"), 0, GIVE_UP * job[2])
                    break
                yield Outcome(*json.loads(line))


def measure() -> Iterator[Row]:
    folder, baseline = (Path(os.environ[f"PMUPLACE_{name}"]) for name in ("SUITES", "BASELINE"))
    with open(folder / "optima.csv", encoding="utf-8") as table:
        rows = [row for row in csv.DictReader(table) if not row["channels"]]

    def run(checkout: Path, chosen: list[dict[str, str]], limit: float) -> list[Outcome]:
        jobs = [(str(folder / "graphs" / row["graph"]), row["zibs"], limit) for row in chosen]
        found = list(outcomes(checkout, jobs))
        for row, one in zip(chosen, found, strict=True):
            if not one.bound <= int(row["pmus"]) <= one.pmus:
                raise AssertionError(f"{row['graph']}: {one} contradicts {row['pmus']}")
        return found

    here = Path(__file__).parent.parent
    small = [row for row in rows if int(row["buses"]) <= LARGEST]
    runs = run(here, small, LIMIT), run(baseline, small, LIMIT)
    proven, before = (sum(one.proven and one.seconds <= LIMIT for one in side) for side in runs)
    what = f"Rows of up to {LARGEST:,} buses proven in {LIMIT:.0f} s"
    yield Row(what, f"{proven} of {len(small)}", str(before), "", "all", proven == len(small))
    slowest, theirs_slowest = (max(one.seconds for one in side) for side in runs)
    yield Row("The slowest of them", f"{slowest:.1f} s", f"{theirs_slowest:.1f} s")
    total, earlier = (sum(one.seconds for one in side) for side in runs)
    published = sum(float(row["their_seconds"]) for row in small)
    cells = f"{total:.1f} s", f"{earlier:.1f} s", f"{earlier / total:.1f} times as fast"
    target = f"twice the published {published:.1f} s"
    yield Row("Their time in all", *cells, target, total <= 2 * published)
    for row in rows:
        if row["graph"] in HUGE:
            (ours,) = run(here, [row], HUGE[row["graph"]])
            (theirs,) = run(baseline, [row], ours.seconds)
            what = f"{row['graph']}, whose optimum is {int(row['pmus']):,}"
            target = f"proven in {HUGE[row['graph']]:.0f} s"
            yield Row(what, str(ours), str(theirs), "", target, ours.proven)


if __name__ == "__main__":
    show(measure())
