"""Forty people running and clicking on one server, on loopback, for 500 runs."""

import random
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
import psutil

import pmuplace
from tests.helpers.servers import Server, Visitor

from .report import Row, show

USERS, RUNS = 40, 500
GRIDS = ("ieee14", "ieee30", "ieee57", "ieee118")
ALGORITHM, ITERATIONS = "mbpso", 200
POLL_SECONDS, CLICK_SECONDS, MOST_SECONDS = 0.2, 1.0, 240
"""The page polls a run at this pace; a keen student clicks at that one."""


@dataclass
class Tally:
    clicks: list[float] = field(default_factory=list)
    answers: list[tuple[str, int, list[str]]] = field(default_factory=list)
    wrong_clicks: int = 0


def _attend(visitor: Visitor, number: int, runs: int, tally: Tally) -> None:
    """Each person has a grid and a seed of their own, so a crossed result would show."""
    rng, grid = random.Random(number), pmuplace.load(GRIDS[number % len(GRIDS)])
    deadline, click_at = time.monotonic() + MOST_SECONDS, time.monotonic() + rng.random()
    for _ in range(runs):
        token = visitor.run(grid.name, ALGORITHM, seed=number, iterations=ITERATIONS)["token"]
        cursor, state = 0, "queued"
        pmus: list[tuple[str, None]] = []
        while state not in ("done", "failed", "stopped") and time.monotonic() < deadline:
            time.sleep(POLL_SECONDS)
            if time.monotonic() > click_at:
                click_at += CLICK_SECONDS
                placed = sorted(rng.sample(grid.buses, grid.size // 4), key=int)
                began = time.perf_counter()
                sketch = [(bus, None) for bus in placed]
                reply = visitor.ask("judge", question={"grid": grid.name}, pmus=sketch)
                tally.clicks.append(time.perf_counter() - began)
                tally.wrong_clicks += [bus for bus, _ in reply["pmus"]] != placed
            news = visitor.ask("follow", token=token, cursor=cursor)
            cursor, state, pmus = (
                cursor + len(news["points"]),
                news["state"],
                news.get("pmus") or pmus,
            )
        if state == "done":
            tally.answers.append((grid.name, number, [bus for bus, _ in pmus]))


def hold_class(visitors: list[Visitor], runs: int, tally: Tally) -> None:
    with ThreadPoolExecutor(len(visitors)) as people:
        shares = (len(share) for share in np.array_split(range(runs), len(visitors)))
        jobs = [
            people.submit(_attend, *entry, tally)
            for entry in zip(visitors, range(len(visitors)), shares, strict=True)
        ]
    for job in jobs:
        job.result()


def _megabytes(server: Server) -> float:
    process = psutil.Process(server.process.pid)
    return float(sum(one.memory_info().rss for one in (process, *process.children())) / 2**20)


def measure() -> Iterator[Row]:
    alone, crowd = Tally(), Tally()
    with Server() as server:
        visitors = [Visitor(server) for _ in range(USERS)]
        hold_class(visitors[: len(GRIDS)], 2 * len(GRIDS), Tally())
        for number, visitor in enumerate(visitors[: len(GRIDS)]):
            _attend(visitor, number, 40 // (1 + number), alone)
        hold_class(visitors, RUNS // 2, crowd)
        halfway = _megabytes(server)
        hold_class(visitors, RUNS // 2, crowd)
        at_end = _megabytes(server)

    expected = {
        (grid, seed): list(
            pmuplace.solve(
                grid, algorithm=ALGORITHM, seed=seed, iterations=ITERATIONS
            ).placement.buses
        )
        for grid, seed in {answer[:2] for answer in crowd.answers}
    }
    right = sum(buses == expected[grid, seed] for grid, seed, buses in crowd.answers)
    faults = RUNS - right + crowd.wrong_clicks
    checked = f"{faults} of {RUNS} runs and {len(crowd.clicks):,} clicks"
    yield Row(
        f"Lost or crossed results, {USERS} users",
        checked,
        "the same runs alone",
        "",
        "none",
        faults == 0,
    )
    one, many = (1000 * float(np.percentile(tally.clicks, 95)) for tally in (alone, crowd))
    yield Row(
        f"Click, 95th percentile, {USERS} users",
        f"{many:.1f} ms",
        f"one user: {one:.1f} ms",
        f"{many / one:.1f}",
        "at most 5",
        many <= 5 * one,
    )
    growth = at_end / halfway
    yield Row(
        f"Memory of server and workers after {RUNS} runs",
        f"{at_end:.0f} MB",
        f"after {RUNS // 2}: {halfway:.0f} MB",
        f"{growth:.2f}",
        "at most 1.05",
        growth <= 1.05,
    )


if __name__ == "__main__":
    show(measure())
