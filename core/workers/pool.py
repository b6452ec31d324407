"""A fixed number of worker processes behind a queue that takes people in turn."""

import logging
import math
import multiprocessing
import os
import threading
import time
from collections import Counter
from collections.abc import Callable

from . import worker
from .job import Job, State

log = logging.getLogger("pmuplace.jobs")
_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.6
"""How long a worker has to leave a stopped job before it is killed."""


class _Process:
    """One worker, as the server sees it."""

    def __init__(self, warm_up: Callable[[], object] | None) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=worker.main, args=(far_end, warm_up), daemon=True)
        self.process.start()
        far_end.close()
        self.ready = False

    def perform(self, job: Job, seconds: float) -> bool:
        """Run a job to its end. False if the worker cannot be used again."""
        waiting: State = "starting"
        while not self.ready:
            job.advance(waiting)
            if job.ended.is_set():
                return True
            if self.pipe.poll(_POLL_SECONDS):
                self.ready, waiting = self.pipe.recv()[0] == "ready", "compiling"
        order = job.task, job.arguments
        job.advance("running")
        if job.ended.is_set():
            return True
        self.pipe.send(order)
        deadline, asked_to_stop = time.monotonic() + seconds, False
        while time.monotonic() < deadline:
            if job.ended.is_set() and not asked_to_stop:
                self.pipe.send(worker.STOP)
                deadline, asked_to_stop = time.monotonic() + _GRACE_SECONDS, True
            if self.pipe.poll(_POLL_SECONDS) and _record(job, *self.pipe.recv()):
                return True
        job.advance("failed", error=f"The run was ended at the server's limit of {seconds:g} s.")
        return False

    def kill(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _record(job: Job, kind: worker.Kind, detail: list[object] | str) -> bool:
    """True when the message is the job's last."""
    if isinstance(detail, list):
        job.advance("running", detail)
    elif kind == "compiling":
        job.advance("compiling")
    elif kind == "crashed":
        log.error("A task failed:\n%s", detail)
        job.advance("failed", error="The run hit a fault in pmuplace. The server's log has it.")
    else:
        job.advance("done" if kind == "done" else "failed", error=detail)
    return kind in ("done", "refused", "crashed")


class Pool:
    def __init__(
        self,
        size: int | None = None,
        seconds: float = math.inf,
        warm_up: Callable[[], object] | None = None,
    ) -> None:
        """`seconds` is the longest that one job may hold a worker."""
        self.size = size or min(os.cpu_count() or 1, 8)
        self._seconds, self._warm_up = seconds, warm_up
        self._changed = threading.Condition()
        self._waiting: list[Job] = []
        self._running: list[Job] = []
        self._last_turn: dict[str, float] = {}
        self._threads: list[threading.Thread] = []
        self._closed = False

    def start(self) -> None:
        """Start the workers ahead of their first job."""
        with self._changed:
            while len(self._threads) < self.size and not self._closed:
                thread = threading.Thread(target=self._serve, daemon=True)
                self._threads.append(thread)
                thread.start()

    def submit(self, job: Job) -> Job:
        self.start()
        with self._changed:
            self._waiting.append(job)
            self._changed.notify_all()
        return job

    def place(self, job: Job) -> int:
        """1 for the next job to start; 0 if it is not waiting."""
        with self._changed:
            order = self._order()
        return order.index(job) + 1 if job in order else 0

    def turn(self, owner: str) -> int:
        """The place of this owner's next job, or 0 while one of theirs is running."""
        with self._changed:
            if any(job.owner == owner for job in self._running):
                return 0
            return next((k for k, job in enumerate(self._order(), 1) if job.owner == owner), 0)

    def load(self) -> dict[str, int]:
        with self._changed:
            return {"running": len(self._running), "queued": len(self._order())}

    def close(self) -> None:
        with self._changed:
            self._closed = True
            for job in self._waiting + self._running:
                job.stop()
            self._changed.notify_all()
        for thread in self._threads:
            thread.join()

    def _order(self) -> list[Job]:
        """Everyone's first job, then everyone's second; in a round, longest unserved first."""
        self._waiting = [job for job in self._waiting if not job.ended.is_set()]
        held = Counter(job.owner for job in self._running)
        self._last_turn = {
            job.owner: self._last_turn.get(job.owner, job.created)
            for job in self._running + self._waiting[::-1]
        }
        turn = {}
        for job in self._waiting:
            turn[job] = held[job.owner], self._last_turn[job.owner]
            held[job.owner] += 1
        return sorted(turn, key=turn.__getitem__)

    def _take(self) -> Job | None:
        with self._changed:
            if not (order := self._order()):
                self._changed.wait(1)
                order = self._order()
            if not order:
                return None
            job = order[0]
            self._waiting.remove(job)
            self._running.append(job)
            return job

    def _serve(self) -> None:
        process = _Process(self._warm_up)
        while not self._closed:
            job = self._take()
            usable = process.process.is_alive()
            if job:
                if not usable:
                    process = self._replace(process)
                began = time.monotonic()
                usable = self._attempt(process, job)
                times = began - job.created, time.monotonic() - began
                log.info(
                    "Job %s %s: waited %.1f s, ran %.1f s", job.task.__name__, job.state, *times
                )
                with self._changed:
                    self._running.remove(job)
                    self._last_turn[job.owner] = time.monotonic()
            if not usable and not self._closed:
                process = self._replace(process)
        process.kill()

    def _attempt(self, process: _Process, job: Job) -> bool:
        try:
            return process.perform(job, self._seconds)
        except (EOFError, OSError):
            log.warning("Worker %s died during a job", process.process.pid)
        except Exception:  # This thread must outlive any one job, or the pool shrinks for good.
            log.exception("A job could not be passed to its worker")
        job.advance("failed", error="The worker process stopped unexpectedly. Run it again.")
        return False

    def _replace(self, old: _Process) -> _Process:
        old.kill()
        new = _Process(self._warm_up)
        log.info("Worker %s replaces worker %s", new.process.pid, old.process.pid)
        return new
