"""Starting a run, following it and stopping it."""

import math
import time
from typing import Any, Literal, NamedTuple

from flask import Response
from pydantic import TypeAdapter

from ...core.model.rules import Value
from ...core.solvers import registry
from ...core.workers.job import Job
from ..jobs import tasks
from ..jobs.proofs import Proof
from ..question import Question
from ..services import owner, problem_of, services
from .base import Reply, api, body

_PACES = {"slow": 0.35, "watch": 1.0}
_REPLY = TypeAdapter(Reply)


class _Proves(NamedTuple):
    """The `about` of an exact run. A heuristic's is None."""

    key: str
    sori: bool


class _Order(Value):
    question: Question
    algorithm: str
    settings: dict[str, Any] = {}


class _RunPoll(Value):
    token: str
    cursor: int = 0
    """How many points the page has."""
    pace: Literal["slow", "watch", "full"] = "full"
    stop: bool = False


def reach(pace: str, seconds: float) -> float:
    """The last iteration to show by now. It speeds up, as most of the change comes early.

    Pacing here, not in the worker, frees the worker for the next person.
    """
    if pace not in _PACES:
        return math.inf
    paced = seconds * _PACES[pace]
    return 3 * paced + paced**3


@api.post("/run")
def start() -> Reply:
    order, held = body(_Order), services()
    problem, method = problem_of(order.question), registry.method(order.algorithm)
    settings = held.limits.settings(method, order.settings)
    proves = None
    if method.proves:
        raises_sori = problem.rules.prefer == "sori" and not settings.get("count_only")
        proves = _Proves(order.question.key(problem), raises_sori)
    job = Job(owner(), tasks.solve, (problem, order.algorithm, settings), proves)
    held.pool.submit(held.jobs.add(job))
    return {"token": job.token}


@api.post("/opening")
def opening() -> Reply:
    """The finished run that a first visit opens on."""
    held = services()
    held.warm.wait()
    job = Job(owner(), tasks.solve, ())
    job.advance("done", held.opening)
    return {"token": held.jobs.add(job).token}


@api.post("/follow")
def follow() -> Response:
    poll, held = body(_RunPoll), services()
    job = held.jobs.get(owner(), poll.token, tasks.solve)
    if poll.stop:
        if len(job.events) > poll.cursor and poll.pace != "full" and not job.about:
            job.cut(poll.cursor)
        job.stop()
    state = job.state
    points: list[tasks.Point] = job.events[max(poll.cursor, 0) :]
    if job.started and not job.about and state not in ("stopped", "failed"):
        last = reach(poll.pace, time.monotonic() - job.started)
        if points and points[-1].iteration > last:
            points, state = [point for point in points if point.iteration <= last], "running"
    reply: Reply = {
        "state": state,
        "error": job.error,
        "points": [_plain(point) for point in points],
    }
    if state == "queued":
        reply["place"] = held.pool.place(job)
    if points:
        newest = points[-1]
        if job.about and (newest.bound or job.ended.is_set()):
            held.proofs.offer(job.about.key, Proof.of(newest, with_sori=job.about.sori))
        reply |= {"done": newest.done, "status": newest.status, "notes": newest.notes}
        reply["pmus"] = next((point.pmus for point in reversed(points) if point.pmus), None)
    # A run has hundreds of points, which pydantic writes about twice as fast as Flask would.
    return Response(_REPLY.dump_json(reply), mimetype="application/json")


@api.post("/frame")
def frame() -> Reply:
    """The best placement as it stood at one point of a run."""
    poll = body(_RunPoll)
    points = services().jobs.get(owner(), poll.token, tasks.solve).events[: max(poll.cursor, 0) + 1]
    return {"pmus": next((point.pmus for point in reversed(points) if point.pmus), [])}


def _plain(point: tasks.Point) -> Reply:
    return {
        "iteration": point.iteration,
        "seconds": point.seconds,
        "fitness": point.fitness,
        "diversity": point.diversity,
        "cost": point.cost,
        "valid": point.valid,
        "bound": point.bound and point.bound.cost,
    }
