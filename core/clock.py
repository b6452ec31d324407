"""A clock for solving time: it stands still while numba compiles or loads its cache."""

import threading
import time
from collections.abc import Callable

from numba.core import event


class _Pauses(event.Listener):
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth, self._since, self._total = 0, 0.0, 0.0

    def on_start(self, _: object) -> None:
        with self._lock:
            if not self._depth:
                self._since = time.perf_counter()
            self._depth += 1

    def on_end(self, _: object) -> None:
        with self._lock:
            self._depth -= 1
            if not self._depth:
                self._total += time.perf_counter() - self._since

    def now(self) -> float:
        with self._lock:
            return (self._since if self._depth else time.perf_counter()) - self._total


_pauses = _Pauses()
event.register("numba:compiler_lock", _pauses)
now: Callable[[], float] = _pauses.now
