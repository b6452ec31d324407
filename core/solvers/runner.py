"""Runs a method, and puts everything that it finds before the judge."""

from collections import deque
from collections.abc import Generator
from contextlib import closing
from functools import cache
from typing import NamedTuple

from ..compiled import timing
from ..covering.sites import sites_of
from ..model.placement import Placement
from ..model.problem import Problem
from ..observability import Report, judge
from ..observability.accuracy import asks_accuracy, topological
from ..observability.result import Bound, Result, Status
from .method import Progress, Settings
from .registry import Algorithm, resolve


class Update(NamedTuple):
    progress: Progress
    result: Result
    """The best so far. Its `report` is the same object until a better placement comes."""


def run(problem: Problem, algorithm: Algorithm, given: Settings) -> Generator[Update, None, None]:
    """Step through a search; there is always at least one update. Close the generator to stop.

    The clock runs only while the solver works, so a caller may pace the steps.
    """
    chosen = resolve(algorithm)
    settings = chosen.settings(given)
    best: Report | None = None
    nothing = cache(lambda: judge(problem, Placement()))  # Shown until a placement is found.
    bound = None
    if settings.get("stop_at_bound") and (
        proven := minimum(topological(problem), settings["time_limit"])
    ):
        bound = settings["target"] = proven.cost
    resumed = timing.now()
    steps = None
    if asks_accuracy(problem):
        # Planning by topology should not cost the import of the numerical code.
        from .accurate.methods import prepared

        sites, steps = prepared(problem, chosen, settings)
    else:
        sites = sites_of(problem)
    if sites.obstacles:
        result = Result(
            nothing(), Status.INFEASIBLE, notes=sites.obstacles, warnings=problem.warnings
        )
        yield Update(Progress(0, 1, proof="infeasible"), result)
        return

    limit = None if chosen.proves else settings["time_limit"]
    seconds, notes, proof = 0.0, sites.notes, None
    with closing(steps or chosen.search(problem, sites, settings)) as search:
        for progress in search:
            if progress.placement is not None:
                latest = judge(problem, progress.placement)
                if best is None or latest.rank <= best.rank:
                    best = latest
            # A proof's own placement is the answer, whichever equally cheap ones came before it.
            if progress.proof == "optimal" and best and latest.valid and latest.cost <= best.cost:
                best = latest
            shown = best or nothing()
            if progress.lower_bound is not None:
                bound = progress.lower_bound
            proof = progress.proof or proof
            seconds += timing.now() - resumed
            expired = limit is not None and seconds >= limit and progress.done < 1
            notes += progress.notes + ("Stopped at the time limit.",) * expired
            status = _status(shown, bound, proof)
            yield Update(
                progress,
                Result(
                    shown, status, bound, seconds, progress.evaluations, notes, problem.warnings
                ),
            )
            if expired:
                return
            resumed = timing.now()


def _status(best: Report, bound: float | None, proof: str | None) -> Status:
    if not best.valid:
        return Status.INFEASIBLE if proof == "infeasible" else Status.NOT_FOUND
    proven = proof == "optimal" and bound is not None and best.cost <= bound
    return Status.OPTIMAL if proven else Status.FEASIBLE


def solve(
    problem: Problem, algorithm: Algorithm = "exact", given: Settings | None = None
) -> Result:
    return deque(run(problem, algorithm, given or {}), maxlen=1)[0].result


def minimum(problem: Problem, time_limit: float | None = None) -> Bound | None:
    """The best bound on the cost that `exact` proves in the time, to measure other answers by."""
    return solve(problem, "exact", {"count_only": True, "time_limit": time_limit or 60}).bound
