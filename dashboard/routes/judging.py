"""Judging what is on the screen."""

from ...core.channels import sketch_of
from ...core.drawing.picture import picture_of
from ..headline import headline
from ..question import Shown
from ..services import problem_of, proof_of, services
from .base import Reply, api, body


@api.post("/judge")
def judge_shown() -> Reply:
    shown = body(Shown)
    problem = problem_of(shown.question)
    services().warm.wait()
    report, proof = shown.report(problem), proof_of(shown.question, problem)
    words = headline(problem, report, proof)
    return {
        "picture": vars(picture_of(problem, report)),
        "headline": words,
        "pmus": sketch_of(problem, report.placement),
        "valid": report.valid,
        "bound": proof.bound and proof.bound.cost,
        "proving": proof.pending,
        "row": {
            "count": report.count,
            "sori": report.sori,
            "twice": report.seen_twice,
            "cost": report.cost,
            "verdict": words["verdict"],
            "rules": problem.rules.describe(),
        },
    }
