"""The work of the other benchmarks, done in turns by this checkout and by an earlier release.

PMUPLACE_BASELINE names a checkout of that release. Taking turns lets both sides meet the same
changes in the machine's speed.
"""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import product
from pathlib import Path
from statistics import fmean, geometric_mean, quantiles
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

from playwright.sync_api import sync_playwright

from tests.browser.driver import Tab, launch
from tests.helpers.servers import ROOT, Server, Visitor

from . import classroom, exact, reading, screen, swarms
from .report import Row, show, timed

MOST = 1.1
"""How many times as long as the release this checkout may take."""
PICKS, LARGE_RUNS = 16, 6
"""The turns of the page, and how many of them go on to a run on the large grid."""
CLASSES = 8
"""The turns of the class."""
_COUNT = {"count_only": True}
Call = tuple[Any, ...]
"""The name of a function of workloads.py, and its arguments."""
Worker = subprocess.Popen[str]
_Figure = TypeVar("_Figure")


def _row(what: str, ours: float, theirs: float, unit: str = "s") -> Row:
    cells = f"{ours:.3g} {unit}", f"{theirs:.3g} {unit}"
    return Row(what, *cells, f"{ours / theirs:.2f}", f"at most {MOST}", ours <= MOST * theirs)


@contextmanager
def _workers(checkouts: Sequence[Path]) -> Iterator[list[Worker]]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("workloads.py"))]
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with ExitStack() as stack:
        yield [
            stack.enter_context(
                subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(checkout)}, **pipes)
            )
            for checkout in checkouts
        ]


def _mean(workers: list[Worker], call: Call, turns: int) -> tuple[float, float]:
    """Each side's mean time. Of three turns or more, the first only warms up.

    The best time would be less steady, as one side may be alone in catching a quick spell.
    """

    def seconds(worker: Worker) -> float:
        assert worker.stdout is not None
        print(json.dumps(call), file=worker.stdin, flush=True)
        return float(worker.stdout.readline())

    times = [list(map(seconds, workers)) for _ in range(turns)]
    ours, theirs = map(fmean, zip(*times[turns > 2 :], strict=True))
    return ours, theirs


def _exact(workers: list[Worker]) -> Iterator[Row]:
    for zib, turns in ((False, 60), (True, 12)):
        times = {
            name: _mean(workers, ("solve", f"pandapower:{name}", {"zib": zib}, _COUNT), turns)
            for name in exact.LARGE
        }
        ours, theirs = map(geometric_mean, zip(*times.values(), strict=True))
        yield _row(f"`exact` on the ten large grids{', ZIBs' * zib}: geometric mean", ours, theirs)
        name, (ours, theirs) = max(times.items(), key=lambda one: one[1][0] / one[1][1])
        yield _row(f"the worst of them, {name}", ours, theirs)
    cases = product(exact.THESIS, (False, True), (2, 3, 4, 5))
    calls: list[Call] = [
        ("solve", name, {"zib": zib, "channels": limit}, {}) for name, zib, limit in cases
    ]
    ours, theirs = map(sum, zip(*(_mean(workers, call, 5) for call in calls), strict=True))
    yield _row(f"The thesis's {len(calls)} channel cases", ours, theirs)
    for loss, words in (("pmu", "PMU loss"), ("line", "line loss")):
        call = "solve", "pegase2869", {"zib": True, "contingency": loss}, _COUNT
        yield _row(f"pegase2869, ZIBs, {words}", *_mean(workers, call, 12))
    call = "solve", "pegase9241", {"zib": True}, {}
    yield _row("pegase9241, ZIBs: count and SORI", *_mean(workers, call, 2))


def _swarms(workers: list[Worker]) -> Iterator[Row]:
    runs: tuple[tuple[str, dict[str, Any]], ...] = (
        (swarms.CASE, {"algorithm": "mbpso", "iterations": swarms.ITERATIONS}),
        (swarms.LARGE_CASE, {"algorithm": "memetic"}),
    )
    for (name, settings), zib in product(runs, (False, True)):
        call = "solve", name, {"zib": zib}, settings | {"seed": 1}
        what = f"`{settings['algorithm']}` on {name}{', ZIBs' * zib}"
        yield _row(what, *_mean(workers, call, 6))


def _reading(workers: list[Worker]) -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "made"
        for name, write in reading.FORMATS.items():
            path.write_text("\n".join([*write(reading.SMALL), ""]), "utf-8")
            what = f"Read {name}, {reading.SMALL:,} buses"
            yield _row(what, *_mean(workers, ("read", str(path)), 30))


def _in_turn(turn: int, measure: Callable[[Tab], _Figure], tabs: list[Tab]) -> list[_Figure]:
    """Our figure and the release's. Every other turn, the release goes first."""
    order = -1 if turn % 2 else 1
    return [measure(tab) for tab in tabs[::order]][::order]


def _screen(checkouts: Sequence[Path]) -> Iterator[Row]:
    """Each turn has new servers, as a grid is drawn for the first time only once."""
    clicks: list[list[float]] = []
    picks: list[list[float]] = []
    uses: list[list[tuple[float, float]]] = []
    with sync_playwright() as playwright:
        browser = launch(playwright)
        for turn in range(PICKS):
            with ExitStack() as stack:
                servers = [stack.enter_context(Server(cwd=checkout)) for checkout in checkouts]
                tabs = [Tab(browser, server.url).solved() for server in servers]
                for tab in tabs:
                    stack.callback(tab.context.close)
                    screen.solve_ieee300(tab)
                for bus in range(turn, 300, 30):
                    clicks.append(_in_turn(turn, partial(screen.click_ms, bus=bus), tabs))
                picks.append(_in_turn(turn, screen.pick_large_grid, tabs))
                if turn < LARGE_RUNS:
                    uses.append(_in_turn(turn, screen.use_large_grid, tabs))
        browser.close()
    ours, theirs = map(fmean, zip(*clicks, strict=True))
    yield _row("Click to recolour", ours, theirs, "ms")
    ours, theirs = map(fmean, zip(*picks, strict=True))
    yield _row("Pick pegase9241 for the first time", ours, theirs)
    here, before = (list(map(fmean, zip(*side, strict=True))) for side in zip(*uses, strict=True))
    yield _row("Longest stall while a run streams on it", here[0], before[0], "ms")
    yield _row("A frame while it is panned", 1000 / here[1], 1000 / before[1], "ms")


def _classroom(checkouts: Sequence[Path]) -> Iterator[Row]:
    """A turn is as long as one of classroom.py's.

    Clicks are slowest at its start, when everyone presses Run at once. They are compared over the
    same first seconds, or the side that finishes sooner would have a larger share of slow ones.
    """
    clicks: list[list[float]] = [[] for _ in checkouts]
    seconds, runs = [0.0 for _ in checkouts], classroom.RUNS // 2
    with ExitStack() as stack:
        servers = [stack.enter_context(Server(cwd=checkout)) for checkout in checkouts]
        classes = [[Visitor(server) for _ in range(classroom.USERS)] for server in servers]
        for visitors in classes:
            classroom.hold_class(visitors, len(visitors), classroom.Tally())
        for _ in range(CLASSES):
            tallies = [classroom.Tally() for _ in checkouts]
            for side, visitors in enumerate(classes):
                work = partial(classroom.hold_class, visitors, runs, tallies[side])
                seconds[side] += timed(work)[0]
                assert len(tallies[side].answers) == runs
            shared = min(len(tally.clicks) for tally in tallies)
            for side, tally in enumerate(tallies):
                clicks[side] += tally.clicks[:shared]
    ours, theirs = (1000 * quantiles(times, n=20)[-1] for times in clicks)
    yield _row(f"Click, 95th percentile, {classroom.USERS} users", ours, theirs, "ms")
    yield _row(f"Their {CLASSES * runs:,} runs", seconds[0], seconds[1])


def measure() -> Iterator[Row]:
    checkouts = ROOT, Path(os.environ["PMUPLACE_BASELINE"]).resolve()
    with _workers(checkouts) as workers:
        for part in (_exact, _swarms, _reading):
            yield from part(workers)
    yield from _screen(checkouts)
    yield from _classroom(checkouts)


if __name__ == "__main__":
    show(measure())
