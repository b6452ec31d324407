"""The one place that calls HiGHS."""

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import highspy
import numpy as np

from ...arrays import Floats
from ...clock import now
from .program import EPSILON, Program, step_of

OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,
    "mip_find_analytic_centre": False,
    "mip_rel_gap": 0,
    "mip_abs_gap": 1e-7,
    "mip_heuristic_run_feasibility_jump": False,
}
QUICK: dict[str, Any] = {"mip_max_nodes": 1, "mip_allow_restart": False}
"""For a good solution rather than a proof."""
LEAN: dict[str, Any] = {
    "mip_allow_restart": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
"""For a proof, where the start is good already."""
BOUND: dict[str, Any] = QUICK | LEAN | {"mip_heuristic_effort": 0.0}
"""For a good bound rather than a proof."""
_INFEASIBLE = (
    highspy.HighsModelStatus.kInfeasible,
    highspy.HighsModelStatus.kUnboundedOrInfeasible,
)


@dataclass
class Clock:
    """Says when to stop: at a deadline on `clock.now`, or when another thread cancels."""

    deadline: float = math.inf
    cancelled: threading.Event = field(default_factory=threading.Event)

    @property
    def left(self) -> float:
        return 0 if self.cancelled.is_set() else max(self.deadline - now(), 0)

    def share(self, fraction: float) -> "Clock":
        """A clock for this much of the time that is left."""
        return Clock(now() + (fraction and fraction * self.left), self.cancelled)


class Answer(NamedTuple):
    values: Floats | None
    bound: float
    """On the objective. Infinite if there is no solution."""


def _load(program: Program, integer: bool, clock: Clock) -> tuple[Any, float]:
    """A solver that holds the program, and the unit in which it counts the objective."""
    solver: Any = highspy.Highs()
    for name, value in (OPTIONS | {"time_limit": clock.left}).items():
        solver.setOptionValue(name, value)
    matrix, unit = program.matrix, step_of(program.objective) or 1
    rows, columns = matrix.shape
    solver.passModel(
        *(columns, rows, matrix.nnz, highspy.MatrixFormat.kRowwise, highspy.ObjSense.kMinimize, 0),
        *(program.objective / unit, np.zeros(columns), program.upper),
        *(program.floor, np.full(rows, np.inf), matrix.indptr, matrix.indices, matrix.data),
        (program.integer & integer).astype(np.int32),
    )
    return solver, unit


def _relaxed(program: Program, clock: Clock) -> tuple[Any, float]:
    solver, unit = _load(program, False, clock)
    solver.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(not clock.left))
    solver.run()
    return solver, unit


def prices(program: Program, clock: Clock) -> tuple[Floats, Floats] | None:
    """The values and the rows' duals at the optimum without integrality, if it is found."""
    solver, unit = _relaxed(program, clock)
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution = solver.getSolution()
    return np.array(solution.col_value), unit * np.maximum(solution.row_dual, 0)


def relax(program: Program, clock: Clock) -> Answer:
    """The optimum without integrality, if there is time to find it."""
    solver, _ = _relaxed(program, clock)
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return Answer(None, math.inf if solver.getModelStatus() in _INFEASIBLE else -math.inf)
    values = np.array(solver.getSolution().col_value)
    return Answer(values, float(program.objective @ values))


def solve(
    program: Program,
    start: Floats | None,
    bound: float,
    clock: Clock,
    watch: Callable[[Answer], None] = lambda answer: None,
    options: Mapping[str, Any] = {},
) -> Answer:
    """Solve, or reach a known bound. `watch` gets each better solution and bound as it goes.

    HiGHS fills in the continuous columns of `start`, and those that are NaN.
    """
    solver, unit = _load(program, True, clock)
    solver.setOptionValue("objective_target", (bound + EPSILON / 2) / unit)
    if (program.matrix.data == 1).all():  # Covering rows alone come reduced already.
        solver.setOptionValue("presolve", "off")
    for name, value in options.items():
        solver.setOptionValue(name, value)
    if start is not None:
        given = np.flatnonzero(program.integer & ~np.isnan(start)).astype(np.int32)
        solver.setSolution(len(given), given, start[given])

    def tidy(values: Any) -> Floats:
        return np.asarray(np.where(program.integer, np.rint(values), values))

    def pulse(event: Any) -> None:
        watch(Answer(None, event.data_out.mip_dual_bound * unit))
        event.interrupt(not clock.left)

    solver.cbMipInterrupt.subscribe(pulse)
    solver.cbMipImprovingSolution.subscribe(
        lambda event: watch(Answer(tidy(event.data_out.mip_solution), -math.inf))
    )
    solver.run()
    if solver.getModelStatus() in _INFEASIBLE:
        return Answer(None, math.inf)
    info = solver.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = tidy(solver.getSolution().col_value) if found else None
    return Answer(values, info.mip_dual_bound * unit if info.valid else -math.inf)
