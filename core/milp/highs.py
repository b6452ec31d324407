"""The one place that calls HiGHS."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import highspy
import numpy as np

from ..basics.arrays import Floats, Wholes, wholes
from ..compiled.timing import Deadline
from .digits import RADIX, Extension, leading_digits
from .program import EPSILON, Program, bound_error, step_of, total

PRECISE = 2**26
"""The largest cost, in steps, at which a bound from HiGHS is still good to half a step."""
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
_FINISHED = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kObjectiveTarget)
_INFEASIBLE = (
    highspy.HighsModelStatus.kInfeasible,
    highspy.HighsModelStatus.kUnboundedOrInfeasible,
)


class Solution(NamedTuple):
    values: Floats | None
    bound: float
    """On the objective: a whole number, or infinite if there is no solution."""


def _load(program: Program, costs: Floats, integer: bool, deadline: Deadline) -> Any:
    """A solver that holds the program's rows and columns, with these costs as its objective."""
    solver: Any = highspy.Highs()
    for name, value in (OPTIONS | {"time_limit": deadline.left}).items():
        solver.setOptionValue(name, value)
    matrix = program.matrix
    rows, columns = matrix.shape
    solver.passModel(
        *(columns, rows, matrix.nnz, highspy.MatrixFormat.kRowwise, highspy.ObjSense.kMinimize, 0),
        *(costs, np.zeros(columns), program.upper),
        *(program.floor, np.full(rows, np.inf), matrix.indptr, matrix.indices, matrix.data),
        (program.integer & integer).astype(np.int32),
    )
    return solver


def _unit(objective: Wholes) -> float:
    """What to divide an objective by, so that HiGHS gets no cost below 1 or above PRECISE."""
    return max(float(step_of(objective)), float(np.abs(objective).max(initial=0)) / PRECISE)


def relax(program: Program, deadline: Deadline) -> Solution:
    """The optimum without integrality, if there is time to find it. Its bound is not whole."""
    costs = program.objective.astype(float) / _unit(program.objective)
    solver = _load(program, costs, False, deadline)
    solver.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(not deadline.left))
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return Solution(None, math.inf if solver.getModelStatus() in _INFEASIBLE else -math.inf)
    values = np.array(solver.getSolution().col_value)
    return Solution(values, float(program.objective.astype(float) @ values))


def solve(
    program: Program,
    start: Floats | None,
    bound: float,
    deadline: Deadline,
    watch: Callable[[Solution], None] = lambda answer: None,
    options: Mapping[str, Any] = {},
) -> Solution:
    """Solve, or reach a known bound. `watch` gets each better solution and bound as it goes.

    HiGHS fills in the continuous columns of `start`, and those that are NaN.
    """
    if _fits_one_run(program.objective):
        answer, finished = _minimise(program, start, bound, deadline, watch, options)
        if not finished or answer.values is None:
            return answer
        if total(program.objective, answer.values) <= max(bound, answer.bound):
            return answer
        start = answer.values  # HiGHS's tolerance has made it look cheaper than it is.
    return _by_digits(program, start, bound, deadline, watch, options)


def _fits_one_run(objective: Wholes) -> bool:
    """False for costs that are too large, or that are long and differ mostly in their last digits.

    Taking off a single digit does not pay: the first run is then as hard as the whole.
    """
    costs = np.unique(objective[objective != 0])
    steps = np.abs(costs).max(initial=0) // step_of(costs)
    if steps <= 10 * RADIX or steps > PRECISE:
        return bool(steps <= PRECISE)
    return 2 * len(np.unique(leading_digits(costs)[1])) > len(costs)


def _by_digits(
    program: Program,
    start: Floats | None,
    known: float,
    deadline: Deadline,
    watch: Callable[[Solution], None],
    options: Mapping[str, Any],
) -> Solution:
    """`solve` for an objective that has too many digits, a few of them at a time.

    With objective = unit * leading + rest, first find the least value of leading @ x. A new
    integer column `excess` then stands for what a solution has above that, which leaves an
    objective with fewer digits:

        minimise unit * excess + rest @ x,   where   leading @ x - excess <= least
    """
    whole, width = program.objective, len(program.objective)
    best, settled = None, 0
    while True:
        unit, leading, rest = leading_digits(program.objective)

        def follow(found: Solution, settled: int = settled, unit: int = unit) -> None:
            values = None if found.values is None else found.values[:width]
            watch(Solution(values, settled + unit * found.bound))

        part = replace(program, objective=leading)
        answer, finished = _minimise(part, start, -math.inf, deadline, follow, options)
        bound = settled + unit * answer.bound
        if answer.values is None:
            return Solution(best, bound if best is None else settled)
        start = answer.values
        if best is None or total(whole, start[:width]) < total(whole, best):
            best = start[:width]
        if not (finished and rest.any()) or total(whole, best) <= max(bound, known):
            return Solution(best, bound)
        least, extension = int(answer.bound), Extension(program, start)
        room = (settled + total(program.objective, start) - int(bound)) // unit
        excess = extension.column(room, total(leading, start) - least)
        extension.at_most(least, np.arange(excess + 1, dtype=np.int32), np.append(leading, -1))
        program = replace(extension.program(), objective=wholes([*rest.tolist(), unit]))
        start, settled = extension.start, int(bound)


def _minimise(
    program: Program,
    start: Floats | None,
    bound: float,
    deadline: Deadline,
    watch: Callable[[Solution], None],
    options: Mapping[str, Any],
) -> tuple[Solution, bool]:
    """`solve` in one run of HiGHS, and whether that ran to its end."""
    step = step_of(program.objective)
    costs = wholes(program.objective // step)
    error = bound_error(costs)

    def rounded(answer: Solution) -> Solution:
        finite = math.isfinite(answer.bound)
        return answer._replace(bound=step * math.ceil(answer.bound - error)) if finite else answer

    solver = _load(program, costs.astype(float), True, deadline)
    solver.setOptionValue("objective_target", bound / step + EPSILON / 2)
    answer, finished = _branch(
        solver, program, start, deadline, lambda found: watch(rounded(found)), options
    )
    return rounded(answer), finished


def _branch(
    solver: Any,
    program: Program,
    start: Floats | None,
    deadline: Deadline,
    watch: Callable[[Solution], None],
    options: Mapping[str, Any],
) -> tuple[Solution, bool]:
    # Covering rows alone come reduced already. Rows of digits must stay as they are: presolve
    # combines them into rows too large for its tolerances, and has then missed the optimum by one.
    coefficients = program.matrix.data
    if (coefficients == 1).all() or np.abs(coefficients).max() >= RADIX / 10:
        solver.setOptionValue("presolve", "off")
    for name, value in options.items():
        solver.setOptionValue(name, value)
    if start is not None:
        given = np.flatnonzero(program.integer & ~np.isnan(start)).astype(np.int32)
        solver.setSolution(len(given), given, start[given])

    def tidy(values: Any) -> Floats:
        return np.asarray(np.where(program.integer, np.rint(values), values))

    def pulse(event: Any) -> None:
        watch(Solution(None, event.data_out.mip_dual_bound))
        event.interrupt(not deadline.left)

    solver.cbMipInterrupt.subscribe(pulse)
    solver.cbMipImprovingSolution.subscribe(
        lambda event: watch(Solution(tidy(event.data_out.mip_solution), -math.inf))
    )
    solver.run()
    if solver.getModelStatus() in _INFEASIBLE:
        return Solution(None, math.inf), True
    info = solver.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = tidy(solver.getSolution().col_value) if found else None
    answer = Solution(values, info.mip_dual_bound if info.valid else -math.inf)
    return answer, solver.getModelStatus() in _FINISHED
