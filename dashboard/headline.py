"""The figures and the verdict above the grid."""

from typing import Any

from ..core.errors import figure, listing, named, sentence
from ..core.observability import Report
from ..core.problem import Problem
from ..core.result import PROVEN, verdict
from .jobs.proofs import Proof


def headline(problem: Problem, report: Report, proof: Proof) -> dict[str, Any]:
    size = problem.grid.size
    words = verdict(report, proof.bound)
    tone = "bad" if not report.valid else "proven" if words == PROVEN else "good"
    if proof.infeasible:
        words = "No placement can work"
    elif not report.count:
        words, tone = "No PMUs yet", "none"
    return {
        "count": f"{report.count:,}",
        "observed": f"{int(report.observed.sum()):,} / {size:,}",
        "sori": f"{report.sori:,}",
        "twice": f"{report.seen_twice:,}",
        "cost": figure(report.cost) if problem.priced else "",
        "verdict": words,
        "tone": tone,
        "reason": _reason(problem, report, proof),
    }


def _reason(problem: Problem, report: Report, proof: Proof) -> str:
    if proof.infeasible:
        return " ".join(proof.notes)
    if not report.count:
        return "Press Run, or click a bus to place one."
    if report.unobserved:
        return f"{sentence(named(report.unobserved, 6))}."
    if report.failures:
        return f"It does not survive the loss of {listing(report.failures, 4)}."
    if report.violations:
        return " ".join(report.violations)
    if proof.bound is None:
        return "Looking for the minimum." if proof.pending else "No bound was proven in time."
    least = figure(proof.bound.cost)
    if problem.priced:
        return f"No placement costs less than {least}."
    new = "new " * bool(problem.existing.any())
    return f"No placement works with fewer than {least} {new}PMUs."
