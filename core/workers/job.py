"""One piece of background work, and everything that it has reported."""

import secrets
import threading
import time
from dataclasses import dataclass, field
from typing import Any, Literal

from .worker import Task

State = Literal["queued", "starting", "compiling", "running", "done", "stopped", "failed"]


@dataclass(eq=False)
class Job:
    owner: str
    task: Task
    arguments: tuple[Any, ...]
    about: Any = None
    """For whoever reads its events."""
    keeps_all: bool = True
    """False where each event supersedes the last."""
    token: str = field(default_factory=lambda: secrets.token_urlsafe(18))
    state: State = "queued"
    error: str = ""
    events: list[Any] = field(default_factory=list)
    news: int = 0
    """How many times events have come."""
    started: float | None = None
    """When its first event came."""
    created: float = field(default_factory=time.monotonic)
    touched: float = field(default_factory=time.monotonic)
    """When its owner last asked about it."""
    ended: threading.Event = field(default_factory=threading.Event)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def advance(self, state: State, events: list[Any] | None = None, error: str = "") -> None:
        """Record news from the worker. Once a job has ended nothing changes it."""
        with self._lock:
            if self.ended.is_set():
                return
            if events:
                self.started = self.started or time.monotonic()
                self.events = self.events + events if self.keeps_all else events[-1:]
                self.news += 1
            self.state, self.error = state, error
            if state in ("done", "stopped", "failed"):
                self.arguments = ()
                self.ended.set()

    def stop(self) -> None:
        self.advance("stopped")

    def cut(self, events: int) -> None:
        """Stop as if no more than this many events had come."""
        self.stop()
        self.state, self.events = "stopped", self.events[:events]
