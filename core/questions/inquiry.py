"""Runs a question in a thread of its own, and checks the arguments that questions share."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from numbers import Real
from typing import TYPE_CHECKING

from ..errors import InputError
from ..problem import Problem
from ..solvers.method import TIME_LIMIT
from .answer import Inquiry

if TYPE_CHECKING:
    from .desk import Desk

HEARTBEAT = 0.1


def amount(value: object, what: str, least: int = 0, whole: bool = False) -> float:
    number = float(value) if isinstance(value, Real) else math.nan
    if not (least <= number < math.inf and (number.is_integer() or not whole)):
        kind = "whole number" if whole else "number"
        raise InputError(f"{what} must be a {kind} of at least {least}, not {value!r}.")
    return number


def count(value: object, what: str, least: int = 0) -> int:
    return int(amount(value, what, least, whole=True))


def inquire(problem: Problem, time_limit: float | None, work: Callable[["Desk"], None]) -> Inquiry:
    """`work` publishes on the desk as it goes. It is told to stop through the desk's clock."""
    limit = TIME_LIMIT.read(time_limit)
    return _follow(problem, None if limit is None else float(limit), work)


def _follow(problem: Problem, time_limit: float | None, work: Callable[["Desk"], None]) -> Inquiry:
    # Offering the questions should not cost the import of HiGHS and SciPy.
    from .desk import Desk

    desk = Desk(problem, time_limit)
    shown = desk.answer
    with ThreadPoolExecutor(1, "question") as worker:
        try:
            running = worker.submit(work, desk)
            while not wait([running], HEARTBEAT).done:
                earlier, shown = shown, desk.answer
                yield None if shown is earlier or shown.done == 1 else shown
            running.result()
        finally:
            desk.clock.cancelled.set()
    yield desk.answer
