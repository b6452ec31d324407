"""What a job found, as JSON that the browser keeps, and the ended job that it stands for.

The panels draw from jobs, so this is how an answer or a comparison outlasts the server's memory.
"""

from functools import cache
from typing import Any

from pydantic import TypeAdapter, ValidationError

from ...core.basics.errors import InputError, counted, listing
from ...core.model.problem import Problem
from ...core.model.rules import Value
from ...core.questions.registry import KINDS
from ...core.studies.comparison import Comparison
from ...core.studies.trials import Trial, Variant
from ...core.workers.job import Job
from ..limits import Limits
from ..question import Question
from . import comparing, questions
from .questions import About, Finding


@cache
def _findings() -> TypeAdapter[Finding]:
    return TypeAdapter(Finding)


class KeptResult(Value):
    kind: str
    """A question's, or 'evidence' or 'compare'."""
    question: Question
    record: dict[str, Any]
    """A `title`, and a `finding` or the fields of `_Compared`."""


class _Compared(Value):
    title: str
    variants: list[Variant]
    seeds: tuple[int, int]
    proof: Trial | None
    trials: list[Trial]


def record_of(job: Job) -> dict[str, Any] | None:
    """None if it found nothing."""
    if job.task is comparing.compare:
        return _comparison_record(job.about) if job.about.finished else None
    if not job.events:
        return None
    found, kind = job.events[-1], job.about.kind
    title = KINDS[kind].title if kind in KINDS else "Numerical evidence"
    if len(found.options) == 1:
        title += f": {counted(found.options[0].size, 'PMU')}"
    record = {
        "title": title,
        "finding": _findings().dump_python(found, mode="json", warnings=False),
    }
    if kind == "stages":  # By these the page pairs it with its rollout.
        record["stages"] = [option.pmus for option in found.options]
    return record


def _comparison_record(done: Comparison) -> dict[str, Any]:
    labels = listing((variant.label for variant in done.variants), 4)
    return _Compared(
        title=f"Comparison of {labels}, {counted(len(done.seeds), 'seed')}",
        variants=list(done.variants),
        seeds=(done.seeds.start, done.seeds.stop),
        proof=done.proof,
        trials=list(done.trials()),
    ).model_dump(mode="json")


def ended_job(owner: str, kept: KeptResult, problem: Problem, limits: Limits) -> Job:
    if kept.kind == "compare":
        comparison = _comparison(_Compared(**kept.record), problem, limits)
        job = Job(owner, comparing.compare, (), comparison)
        job.advance("done", [comparison])
        return job
    try:
        found = _findings().validate_python(kept.record.get("finding"))
    except ValidationError:
        raise InputError("This answer was not kept whole. Ask the question again.") from None
    # Its key matches no problem, so a report never repeats a proof on the browser's word.
    job = Job(owner, questions.answer_question, (), About(kept.kind, "", problem.priced))
    job.advance("done", [found])
    return job


def _comparison(kept: _Compared, problem: Problem, limits: Limits) -> Comparison:
    first, stop = kept.seeds
    if (stop - first) * len(kept.variants) > limits.comparison_runs:
        raise InputError(f"This server allows {limits.comparison_runs:,} runs in a comparison.")
    trials = {(trial.variant, trial.seed): trial for trial in kept.trials}
    return Comparison(problem, kept.variants, range(first, stop), proof=kept.proof, _trials=trials)
