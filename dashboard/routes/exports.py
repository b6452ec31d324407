"""Downloads."""

from flask import Response

from ...core.errors import InputError
from ...core.formats.cells import to_csv
from ...core.formats.placement_tables import bus_rows, pmu_rows
from ...core.result import verdict
from ...core.rules import Value
from ...core.sets import PlacementSet
from ..question import Kept
from ..services import problem_of, services
from .base import api, attachment, body


class _Ticked(Value):
    sets: list[Kept]


def placement_set(kept: Kept) -> PlacementSet:
    """Judged afresh: nothing that the page says about a placement is taken on trust."""
    problem = problem_of(kept.question)
    report = kept.report(problem)
    words = verdict(report, services().proofs.known(kept.question.key(problem)).bound)
    return PlacementSet(kept.label, problem, report, words, kept.algorithm, kept.settings)


def _ticked() -> list[PlacementSet]:
    if not (sets := body(_Ticked).sets):
        raise InputError("Tick at least one placement in the table to export it.")
    return [placement_set(kept) for kept in sets]


@api.post("/export/placements")
def placements() -> Response:
    sets = _ticked()
    return attachment(to_csv(pmu_rows(sets)), sets[0].problem.grid.name, "-placements.csv")


@api.post("/export/boi")
def boi() -> Response:
    sets = _ticked()
    return attachment(to_csv(bus_rows(sets)), sets[0].problem.grid.name, "-boi.csv")
