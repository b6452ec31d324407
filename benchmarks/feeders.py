"""Ten times the buses against time, on feeders with long runs of ZIBs."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import get_args

import pmuplace
from pmuplace.core.model.grid import Grid
from pmuplace.core.model.placement import Placement
from pmuplace.core.model.problem import Problem
from pmuplace.core.model.rules import Rules, ZibRule
from pmuplace.core.observability import judge
from pmuplace.core.observability.derivation import Situation
from pmuplace.core.observability.explanation import explain
from pmuplace.core.observability.outage_table import ranked_outages
from pmuplace.core.observability.reasons import why

from .report import Row, show, timed

SMALL, LARGE = 2_000, 20_000
LIMIT = 3
MOST_RATIO = 20
"""Linear work gives 10, and quadratic work 100."""

Case = tuple[Problem, Placement]


def _case(pairs: list[tuple[int, int]], zibs: range, pmus: list[int], rule: ZibRule) -> Case:
    grid = Grid.from_corridors((str(a), str(b)) for a, b in pairs)
    rules = Rules(zib=True, zib_rule=rule, zib_buses=tuple(map(str, zibs)), contingency="line")
    return Problem(grid, rules), Placement.at(grid, grid.locate(map(str, pmus)).tolist())


def chain(size: int, rule: ZibRule, pmus: int = 1) -> Case:
    """Every bus but the ends is a ZIB."""
    pairs = [(bus, bus + 1) for bus in range(size - 1)]
    return _case(pairs, range(1, size - 1), list(range(0, size, size // pmus)), rule)


def ring(size: int, rule: ZibRule) -> Case:
    return _case([(bus, (bus + 1) % size) for bus in range(size)], range(1, size), [0], rule)


def laterals(size: int, rule: ZibRule) -> Case:
    """A trunk of ZIBs. From every tenth runs a lateral of ten buses, with a PMU at its end."""
    trunk = size // 2
    pairs = [(bus, bus + 1) for bus in range(trunk - 1)]
    pairs += [(bus - 1 if bus % 10 else bus - trunk, bus) for bus in range(trunk, size)]
    return _case(pairs, range(size), list(range(trunk + 9, size, 10)), rule)


def _table(problem: Problem, placement: Placement) -> object:
    return [one.listing(40) for one in ranked_outages(problem, judge(problem, placement))]


def _reasons(problem: Problem, placement: Placement) -> object:
    return explain(problem, placement), why(Situation(problem, placement), problem.grid.size - 1)


def _row(what: str, build: Callable[[int], Case], work: Callable[..., object]) -> Row:
    few, many = build(SMALL), build(LARGE)
    small, large = timed(lambda: work(*few))[0], timed(lambda: work(*many))[0]
    ratio = large / small
    cells = f"{large:.2f} s at {LARGE:,} buses", f"{small:.2f} s at {SMALL:,}", f"{ratio:.1f}"
    return Row(what, *cells, f"at most {MOST_RATIO}", ratio <= MOST_RATIO)


def _time_limits() -> Row:
    grids = [build(LARGE, "forcing")[0] for build in (chain, ring, laterals)]
    extras: list[dict[str, object]] = [{"contingency": kind} for kind in ("none", "pmu", "line")]
    extras.append({"contingency": "none", "channels": 2})
    worst, valid, runs = 0.0, True, 0
    for problem, rule, extra in product(grids, ("forcing", "grouped"), extras):
        rules = Rules(**problem.rules.model_dump() | {"zib_rule": rule} | extra)
        seconds, result = timed(partial(pmuplace.solve, problem.grid, rules, time_limit=LIMIT))
        worst, valid, runs = max(worst, seconds), valid and result.report.valid, runs + 1
    what = f"The longest of {runs} runs of `exact` on such feeders, with outages and channel limits"
    cells = f"{worst:.2f} s", f"a limit of {LIMIT} s", f"{worst / LIMIT:.2f}", "at most 1.1"
    return Row(what, *cells, valid and worst <= 1.1 * LIMIT)


def measure() -> Iterator[Row]:
    _table(*chain(SMALL, "sequential"))  # Loads the kernels.
    for rule in get_args(ZibRule):
        what = f"Judge and outage table, chain with one PMU, {rule}"
        yield _row(what, partial(chain, rule=rule), _table)
    four, branched = partial(chain, rule="grouped", pmus=4), partial(laterals, rule="simultaneous")
    yield _row("The same, chain with four PMUs, grouped", four, _table)
    yield _row("The same, trunk with laterals, simultaneous", branched, _table)
    yield _row("The same, ring, forcing", partial(ring, rule="forcing"), _table)
    yield _row("Derivation and why, chain", partial(chain, rule="sequential"), _reasons)
    yield _time_limits()


if __name__ == "__main__":
    show(measure())
