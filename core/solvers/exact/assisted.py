"""A proof that has local search run beside it, on a second core."""

import copy
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Self

import numpy as np

from ...compiled.timing import Deadline
from .row_generation import Incumbent, RowGeneration

HEAD_START = 1.0
"""Seconds for which the proof runs alone. Most are over by then."""
CORES_SET_UP = 30
"""A search by cores is begun only with time for so many first repairs. Setting it up takes several,
and cannot be cut short."""


class AssistedSearch(RowGeneration):
    """Its **assistant** is a copy of it that only looks for cheaper placements."""

    _assistant: Self | None = None
    _leader: Self | None = None
    """In an assistant: the search that it assists."""

    @property
    def shown(self) -> Incumbent | None:
        own, assistant = self.best, self._assistant
        other = assistant.best if assistant else None
        return other if own is None or (other and other.cost < own.cost) else own

    @property
    def _has_time_for_cores(self) -> bool:
        return self.deadline.left > CORES_SET_UP * self._stride

    def _assist(self) -> None:
        """The assistant's work, until its deadline."""
        self._explore(self.deadline)

    @contextmanager
    def _assisted(self: Self) -> Iterator[None]:
        """What the assistant finds is taken at the end, and only if it is cheaper.

        So a proof that finds its own placement gives the same one, whatever the timing.
        """
        stop, assistant = threading.Event(), copy.copy(self)
        assistant.deadline, assistant._leader = Deadline(self.deadline.at, stop), self
        assistant.forts = self.forts.copy()
        assistant.forts.deadline = Deadline(self._end, stop)
        assistant._random = np.random.default_rng(1)
        assistant._blocks = assistant._built = None
        self._assistant = assistant

        def assist() -> None:
            if not stop.wait(HEAD_START):
                assistant._assist()

        with ThreadPoolExecutor(1, "assistant") as worker:
            assisting = worker.submit(assist)
            try:
                yield
            finally:
                stop.set()
        assisting.result()
        self.best, self._assistant = self.shown, None
