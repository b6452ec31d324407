"""The cheapest placement that leaves no bus far from an observed one."""

from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Flags, Ints
from ..errors import counted, named
from ..grid import Grid
from ..observability import judge
from ..problem import Problem
from ..sites import fullest
from .answer import Choice, Inquiry, covered
from .inquiry import count, inquire
from .quantity import Candidate

if TYPE_CHECKING:
    from .desk import Desk


def fewest_for_depth(problem: Problem, depth: int, time_limit: float | None = None) -> Inquiry:
    """The lowest cost, then the highest SORI, with each bus within `depth` of a covered one."""
    reach = min(count(depth, "The depth"), problem.grid.size)
    return inquire(problem, time_limit, lambda desk: _thin(desk, reach) if reach else _fill(desk))


def _fill(desk: "Desk") -> None:
    whole = desk.cheapest(sori=True)
    if whole is None or not (desk.search.cost_proven and desk.search.sori_proven):
        return desk.finish_with_cheapest()
    return desk.finish([Choice.of(desk.problem, desk.judged(whole), True)], True)


def _thin(desk: "Desk", depth: int) -> None:
    problem, grid = desk.problem, desk.problem.grid
    if obstacles := _obstacles(desk, depth):
        return desk.finish((), True, *obstacles)
    whole = desk.cheapest(share=0)
    plan = desk.plan(False)
    layer, critical = plan.last, np.flatnonzero(problem.min_boi)
    rows, near = _balls(grid, depth)
    plan.builder.rows([1] * grid.size, (1, rows, layer.covered[near]))
    for bus in critical.tolist():
        plan.builder.row(1, (1, [layer.covered[bus]]))

    def fits(reached: Flags) -> bool:
        return bool(reached[critical].all() and _widen(grid, reached, depth).all())

    def choices(best: Candidate | None, proven: bool = False) -> list[Choice]:
        return [Choice.of(problem, step.report, proven) for step in best or ()]

    plan.rough_start = True
    plan.conditions.append(lambda candidate: fits(candidate[0].covered))
    if whole is not None:
        plan.suggest(desk.thinned(whole, lambda report: fits(covered(problem, report))))
    goals = [layer.cost, -layer.sori]
    outcome = plan.solve(goals, [], desk.clock, lambda best: desk.show(choices(best)), floor=0)
    if not outcome.proven:
        note = desk.stopped(outcome.gap or "no placement within this depth was found")
    else:
        note = desk.too_few_channels * (outcome.best is None)
    return desk.finish(choices(outcome.best, outcome.proven), outcome.proven, note)


def _widen(grid: Grid, buses: Flags, depth: int) -> Flags:
    """The buses within `depth` corridors of these."""
    reached = buses.copy()
    for _ in range(depth):
        if not len(beyond := grid.far[reached[grid.near] & ~reached[grid.far]]):
            break
        reached[beyond] = True
    return reached


def _balls(grid: Grid, depth: int) -> tuple[Ints, Ints]:
    """Every pair of buses that are at most `depth` corridors apart."""
    from scipy.sparse import csr_array, eye_array

    links = csr_array((np.ones(len(grid.far), bool), grid.far, grid.start), (grid.size,) * 2)
    within = eye_array(grid.size, dtype=bool, format="csr")
    for _ in range(depth):
        within, before = within + within @ links, within.nnz
        if within.nnz == before:
            break
    centres, members = within.nonzero()
    return centres, members


def _obstacles(desk: "Desk", depth: int) -> list[str]:
    """Why even a PMU at every allowed site would not do."""
    if not desk.sites.obstacles:
        return []
    problem, grid = desk.problem, desk.problem.grid
    reached = covered(problem, judge(problem, fullest(problem, desk.sites.allowed)))
    faults = []
    if remote := grid.ids(~_widen(grid, reached, depth)):
        faults.append(
            f"No bus within {counted(depth, 'corridor')} of {named(remote)} can be covered. "
            "Raise the depth, or relax what follows."
        )
    if critical := grid.ids((problem.min_boi > 0) & ~reached):
        faults.append(f"Critical {named(critical)} must be covered at any depth, and cannot be.")
    return [*faults, *desk.sites.obstacles] if faults else []
