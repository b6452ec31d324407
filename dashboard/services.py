"""What the server keeps between requests."""

import logging
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from flask import current_app, g
from numba.core import event

from .. import cases
from ..core.compiled.timing import OnCompile
from ..core.drawing.canvas import keep_pixels
from ..core.formats.scenario import scenario_grid
from ..core.model.edits import GridEdits
from ..core.model.grid import Grid
from ..core.model.placement import Placement
from ..core.model.problem import Problem
from ..core.observability import judge
from ..core.studies.executors import DaskExecutor, Executor, LocalExecutor
from ..core.workers.pool import Pool
from .grids import Grids
from .jobs import tasks
from .jobs.proofs import Proof, Proofs
from .jobs.registry import JobRegistry
from .lesson import load_lessons, own_grids
from .limits import Limits
from .opening import OPENING_GRID, OPENING_METHOD
from .opening_run import opening_run
from .question import Question
from .recent_problems import recent_problem

log = logging.getLogger("pmuplace")
_SWEEP_SECONDS = 2


class Services:
    def __init__(
        self,
        workers: int | None,
        limits: Limits,
        lessons: Path | None = None,
        scheduler: str | None = None,
    ) -> None:
        self.limits = limits
        self.lessons = load_lessons(lessons)
        self.grids = Grids(limits, own_grids(self.lessons))
        self.jobs = JobRegistry(limits)
        # A run stops itself at its time limit; the margin is for compiling.
        self.pool = Pool(workers, limits.run_seconds + 300, tasks.warm_up)
        self.proofs = Proofs(limits.proof_seconds)
        self.executor: Executor = DaskExecutor(scheduler) if scheduler else LocalExecutor(self.pool)
        self.compiling = False
        self.warm = threading.Event()
        self.opening: list[tasks.Point] = []
        """The run that a new visitor finds on the page."""
        self._closed = threading.Event()

    def start(self) -> None:
        threading.Thread(target=self._keep_house, daemon=True).start()

    def close(self) -> None:
        self._closed.set()
        self.executor.close()
        self.pool.close()
        self.proofs.pool.close()

    def _note_compiling(self) -> None:
        if not self.compiling:
            log.info("Compiling the solvers. This happens once after installing.")
        self.compiling = True

    def _keep_house(self) -> None:
        problem = Problem(cases.load(OPENING_GRID))
        try:
            with event.install_listener("numba:compile", OnCompile(self._note_compiling)):
                judge(problem, Placement())  # Loads its kernels.
                run = opening_run(OPENING_GRID, OPENING_METHOD, self.limits.proof_seconds)
                keep_pixels(problem.grid, run.pixels)
                self.proofs.offer(Question(grid=OPENING_GRID).key(problem), run.proof)
                self.opening = run.points
        finally:
            self.compiling = False
            self.warm.set()
        # The workers start after the first page has had the processor.
        while not self._closed.wait(_SWEEP_SECONDS):
            self.proofs.pool.start()
            self.pool.start()
            self.jobs.sweep()
            self.grids.sweep()


def services() -> Services:
    found: Services = current_app.extensions["pmuplace"]
    return found


def owner() -> str:
    """Who is asking."""
    return str(g.owner)


def grid_of(key: str, edits: GridEdits | Mapping[str, Any] | None = None) -> Grid:
    """A base grid, after a scenario's edits."""
    return scenario_grid(services().grids.get(owner(), key), GridEdits(**dict(edits or {})))


def nameable_grid(key: str, edits: Mapping[str, Any] | None) -> Grid:
    """All that a scenario's constraints may name: the retired equipment is still there."""
    return grid_of(key, GridEdits(**(edits or {})).additions)


def problem_of(question: Question) -> Problem:
    grid = services().grids.get(owner(), question.grid)
    # Uploads are left out, as the server must be free to forget them.
    if question.grid in cases.TITLES:
        return recent_problem(question, grid)
    return question.problem(grid)


def proof_of(question: Question, problem: Problem, seek: bool = True) -> Proof:
    proofs, key = services().proofs, question.key(problem)
    return proofs.get(owner(), key, problem) if seek else proofs.known(key)
