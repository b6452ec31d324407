"""Pictures that make one point: a step, a chain, an outage, a difference, a share."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..basics.arrays import Floats
from ..model.placement import Placement, wire
from ..model.problem import Problem
from ..observability import Report
from ..observability.derivation import Situation, Step
from ..observability.reasons import Blocked
from ..questions.answer import Roles
from .picture import Picture, add_equipment, dim_outside, picture_of

if TYPE_CHECKING:
    from ..evidence.estimation import Evidence


def _equipped(picture: Picture, situation: Situation) -> Picture:
    """With the PMUs that still work, and the corridors that they still measure."""
    problem, pmus = situation.problem, situation.placement.pmus
    working = tuple(pmu for k, pmu in enumerate(pmus) if k not in situation.failed)
    add_equipment(picture, problem, wire(problem, Placement(working)))
    for mark in ("measured", "outward", "inward", "flow"):
        picture.corridors[mark] = [
            at for at in picture.corridors[mark] if at not in situation.opened
        ]
    picture.mark(
        "removed", problem.grid.locate(pmus[k].bus for k in situation.failed), "Failed PMU"
    )
    picture.trace("opened", list(situation.opened), "Open line")
    return picture


def situation_picture(situation: Situation, intact: Report) -> Picture:
    boi = np.maximum(situation.seen, situation.observed)
    picture = Picture(figures={"BOI": boi.tolist()})
    picture.shade(boi, ("BOI 1", "BOI 2", "BOI 3", "BOI 4+"))
    _equipped(picture, situation)
    picture.mark("inferred", situation.observed & (situation.seen == 0), "Inferred")
    picture.mark("unobserved", situation.dark, "Unobserved", always=True)
    picture.mark("fragile", intact.observed & situation.dark, "Lost")
    return picture


def _corridors(situation: Situation, steps: Sequence[Step]) -> list[int]:
    """Those whose currents enter the steps' equations."""
    pairs = [
        (bus, end)
        for step in steps
        if step.rule != "direct"
        for bus in step.at
        for end in (step.buses if step.rule in ("ohm", "flow") else situation.terms(bus)[1:])
    ]
    grid = situation.problem.grid
    return [
        int(at) for at in np.unique(grid.arc_corridor[grid.arcs(*np.reshape(pairs, (-1, 2)).T)])
    ]


def step_picture(situation: Situation, taken: int) -> Picture:
    """The derivation after this many steps."""
    steps, picture = situation.steps[:taken], Picture()
    picture.mark("known", [bus for step in steps for bus in step.buses], "Known", always=True)
    picture.mark("used", [bus for step in steps[-1:] for bus in step.used], "Used", always=True)
    picture.mark(
        "learned", [bus for step in steps[-1:] for bus in step.buses], "Learned", always=True
    )
    picture.trace("active", _corridors(situation, steps[-1:]), "In the equation", always=True)
    _equipped(picture, situation)
    if taken == len(situation.steps):
        picture.mark("unobserved", situation.dark, "Stays unobserved")
    return picture


def chain_picture(situation: Situation, bus: int, chain: Sequence[Step]) -> Picture:
    picture = Picture()
    picture.mark("learned", [bus], "This bus")
    on_the_way = [one for step in chain for one in step.buses]
    picture.mark("known", on_the_way)
    picture.mark("used", [one for one in on_the_way if one != bus], "In its chain")
    picture.trace("active", _corridors(situation, chain), "In an equation")
    return _equipped(picture, situation)


def blocked_picture(situation: Situation, intact: Report, blocked: Blocked) -> Picture:
    picture = situation_picture(situation, intact)
    blocking = {other for others in blocked.equations.values() for other in others}
    picture.mark("used", sorted(blocking), "Blocks it")
    picture.mark("added", blocked.sites, "A PMU here fixes it")
    return picture


def difference_picture(
    problem: Problem, report: Report, other: Placement, only_here: str, only_there: str
) -> Picture:
    picture, locate = picture_of(problem, report), problem.grid.locate
    here, there = set(report.placement.pmus), set(other.pmus)
    added = {pmu.bus for pmu in here - there}
    picture.mark("added", np.sort(locate(added)), only_here)
    picture.mark("removed", np.sort(locate({pmu.bus for pmu in there - here} - added)), only_there)
    return picture


def merge_picture(problem: Problem, report: Report, merges: Sequence[tuple[int, int]]) -> Picture:
    grid, picture = problem.grid, picture_of(problem, report)
    joined = [(zib, into) for zib, into in merges if into in grid.neighbours(zib)]
    along = grid.arc_corridor[grid.arcs(*np.reshape(joined, (-1, 2)).T)]
    picture.trace("active", along, "ZIB merged along")
    into = dict(merges)
    picture.figures["Merged with"] = [
        grid.buses[into[at]] if at in into else "" for at in range(grid.size)
    ]
    return picture


def share_picture(problem: Problem, share: Floats) -> Picture:
    """How often each bus is chosen."""
    picture = Picture(figures={"Chosen in": [f"{one:.0%} of runs" for one in share]})
    level = np.digitize(share, [1e-9, 1 / 3, 2 / 3, 1 - 1e-9])
    picture.shade(level, ("Under a third of runs", "Under two thirds", "Most runs", "Every run"))
    picture.mark("zib", problem.zib, "ZIB")
    dim_outside(picture, problem)
    return picture


def roles_picture(problem: Problem, roles: Roles) -> Picture:
    picture, mask = Picture(), problem.grid.mask
    picture.mark("shade4", mask(roles.every), "In every optimal plan", always=True)
    picture.mark("shade2", mask(roles.some), "In some (empty: in none)", always=True)
    picture.mark("inferred", mask(roles.undecided), "Not settled in time")
    picture.mark("zib", problem.zib, "ZIB")
    dim_outside(picture, problem)
    return picture


def evidence_picture(problem: Problem, report: Report, evidence: "Evidence") -> Picture:
    picture = Picture()
    if evidence.estimate:
        errors = evidence.estimate.expected_error
        cuts = np.nanquantile(errors, [0.25, 0.5, 0.75, 1])
        level = np.where(np.isnan(errors), 0, np.digitize(errors, cuts, right=True) + 1)
        picture.shade(level, [f"Error to {cut:.3f}%" for cut in cuts])
        picture.figures["Expected error"] = [
            "not estimated" if np.isnan(error) else f"{error:.3f}%" for error in errors
        ]
    else:
        picture.mark("known", evidence.determined, "Determined")
    add_equipment(picture, problem, report._wiring)
    picture.mark("unobserved", problem.scope & ~evidence.determined, "Not determined")
    picture.mark("fragile", problem.grid.mask(evidence.overclaimed), "Passed by topology only")
    return picture
