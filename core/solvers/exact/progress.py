"""Runs the search in a thread of its own, and reports on it while HiGHS works."""

import math
from collections.abc import Generator
from contextlib import closing
from itertools import count

from ...basics.errors import counted, figure, sentence
from ...compiled.timing import Deadline, heartbeats
from ...covering.candidates import SiteLimits
from ...model.placement import Placement
from ...model.problem import Problem
from ..method import Progress
from .channels.search import SourceSearch, has_sources
from .maxsat_search import MaxSatSearch
from .row_generation import Incumbent, RowGeneration


def exact_search(limits: SiteLimits, deadline: Deadline) -> RowGeneration:
    """The search that suits the problem."""
    kind = SourceSearch if has_sources(limits) else MaxSatSearch
    return kind(limits, deadline)


def stream(
    limits: SiteLimits, count_only: bool, time_limit: float | None
) -> Generator[Progress, None, None]:
    problem, deadline = limits.problem, Deadline.after(time_limit)
    search = exact_search(limits, deadline)
    iterations, shown, done = count(), None, 0.0

    def progress(final: bool = False) -> Progress:
        nonlocal shown, done
        best, bound, placement = search.shown, search.bound, None
        if best is not None and best is not shown:
            shown, placement = best, Placement.of_wiring(problem.grid, best.wiring)
        if best is not None:
            closed = min(bound / best.cost, 1) if best.cost else 1
            ranked = closed if count_only else (closed + best.sori / search.sori_bound) / 2
            done = max(done, 0.99 * ranked, 1 - deadline.left / time_limit if time_limit else 0)
        if bound == math.inf:
            return Progress(
                next(iterations), 1, proof="infeasible", notes=(impossibility(problem),) * final
            )
        proven = final and search.cost_proven and (count_only or search.sori_proven)
        return Progress(
            next(iterations),
            1 if final else min(done, 0.99),
            placement,
            lower_bound=cost_bound(search, best, bound),
            proof="optimal" if proven else None,
            notes=(shortfall(search),) if final and not proven else (),
        )

    for stage in (search.lower_cost, search.raise_sori):
        with closing(heartbeats(stage, deadline)) as beats:
            yield from (progress() for _ in beats)
        if count_only or not search.cost_proven or stage == search.raise_sori:
            break
        yield progress()
    yield progress(final=True)


def impossibility(problem: Problem) -> str:
    """What to relax, where `sites_of` finds no obstacle and yet no placement is valid."""
    limit, cures = problem.constraints.max_per_bus, ["allow new PMUs at more sites"]
    if problem.constraints.devices:
        cures.insert(0, "add a larger device to the catalogue")
    if problem.rules.channels:
        cures.insert(0, "raise the channel limit")
    fault = "No choice of corridors for the existing PMUs meets the rules."
    if limit:
        fault = f"No placement with at most {counted(limit, 'PMU')} a bus meets the rules."
        cures.insert(0, "raise that limit")
    return f"{fault} {sentence(', or '.join(cures))}."


def cost_bound(search: RowGeneration, best: Incumbent | None, bound: float) -> float:
    """A bound in the user's currency. It equals the best cost only if that is proven."""
    amount = search.problem.money.amount
    if best is None:
        return amount(bound)
    cost = amount(best.cost)
    return cost if best.cost <= bound else min(amount(bound), math.nextafter(cost, 0))


def shortfall(search: RowGeneration) -> str:
    what = "cost" if search.problem.priced else "number of PMUs"
    cause = _LIMIT if search.out_of_time else "Stopped short of a proof"
    if search.best is None:
        return f"{cause}, before a valid placement was found."
    if not search.cost_proven:
        bound = search.problem.money.amount(search.bound)
        return f"{cause}: the {what} cannot be below {figure(bound)}."
    most = f", which is at most {figure(search.sori_bound)}" * math.isfinite(search.sori_bound)
    return f"{cause}: the {what} is proven lowest, but not the SORI highest{most}."


_LIMIT = "Stopped at the time limit"
