"""Compiling: noticing it, and a clock that stands still while numba compiles or loads its cache."""

import threading
import time
from collections.abc import Callable

from numba.core import event


class OnCompile(event.Listener):
    """Calls back when numba compiles, which it does only for code that is not in its cache."""

    def __init__(self, callback: Callable[[], None]) -> None:
        self._callback = callback

    def on_start(self, _: object) -> None:
        self._callback()

    def on_end(self, _: object) -> None:
        pass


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
