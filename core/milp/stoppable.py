"""Answers Stop while HiGHS calls nobody back, as in its first linear program and its heuristics."""

import math
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from ..basics.arrays import Floats
from ..compiled.timing import HEARTBEAT, Deadline
from . import highs
from .program import Program

SLOW = 5000
"""With fewer rows those steps take about a second, and waiting for them leaves no thread behind."""


def solve(
    program: Program,
    start: Floats | None,
    bound: float,
    deadline: Deadline,
    watch: Callable[[highs.Solution], None],
    options: Mapping[str, Any],
) -> highs.Solution:
    """`highs.solve`, but a cancelled deadline returns at once, with no values and no bound.

    HiGHS is then left to end by itself at its next callback, and `watch` is not called again.
    """
    if len(program.floor) < SLOW:
        return highs.solve(program, start, bound, deadline, watch, options)
    watching = threading.Lock()

    def follow(answer: highs.Solution) -> None:
        with watching:
            if not deadline.cancelled.is_set():
                watch(answer)

    worker = ThreadPoolExecutor(1, "highs")
    running = worker.submit(highs.solve, program, start, bound, deadline, follow, options)
    worker.shutdown(wait=False)
    while not wait([running], HEARTBEAT).done:
        if deadline.cancelled.is_set():
            with watching:
                return highs.Solution(None, -math.inf)
    return running.result()
