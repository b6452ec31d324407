"""What runs inside a worker process, and the messages that it sends back."""

import gc
import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable, Generator
from contextlib import closing
from multiprocessing.connection import Connection, wait
from typing import Any, Literal

from numba.core import event

from ..basics.errors import InputError
from ..compiled.timing import OnCompile

Task = Callable[..., Generator[Any, None, None]]
"""Yields its events. None is no event, only a chance to be stopped."""
Kind = Literal["ready", "compiling", "events", "done", "refused", "crashed"]
STOP = "stop"
_FLUSH_SECONDS = 0.05
_LOOK_SECONDS = 0.01
"""The least time between looks for an order to stop. A look costs a tenth of a quick iteration."""


class _Outbox:
    """Sends events in batches, so that a fast solver does not keep the server busy."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe, self._lock = pipe, threading.RLock()
        self._events: list[Any] = []

    def add(self, item: Any) -> None:
        with self._lock:
            self._events.append(item)

    def flush(self) -> None:
        with self._lock:
            if self._events:
                self._pipe.send(("events", self._events))
                self._events = []

    def send(self, kind: Kind, detail: str = "") -> None:
        with self._lock:
            self.flush()
            self._pipe.send((kind, detail))


def _flush_while_parent_lives(outbox: _Outbox) -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    try:
        while not wait([parent.sentinel], _FLUSH_SECONDS):
            outbox.flush()
    finally:
        os._exit(0)


def main(pipe: Connection, warm_up: Callable[[], object] | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to act on.
    if hasattr(os, "nice"):
        os.nice(10)  # Clicks and pages go before runs.
    outbox = _Outbox(pipe)
    threading.Thread(target=_flush_while_parent_lives, args=(outbox,), daemon=True).start()
    event.register("numba:compile", OnCompile(lambda: outbox.send("compiling")))
    try:
        if warm_up:
            warm_up()
        gc.freeze()  # All that is loaded stays, so no run needs to search it for garbage.
        outbox.send("ready")
        while True:
            if (order := pipe.recv()) != STOP:
                _perform(order[0], order[1], pipe, outbox)
    except (EOFError, OSError):
        return


def _perform(task: Task, arguments: tuple[Any, ...], pipe: Connection, outbox: _Outbox) -> None:
    next_look = 0.0
    try:
        with closing(task(*arguments)) as events:
            for item in events:
                if item is not None:
                    outbox.add(item)
                if time.monotonic() >= next_look:
                    if pipe.poll():
                        break
                    next_look = time.monotonic() + _LOOK_SECONDS
    except InputError as error:
        outbox.send("refused", str(error))
    except MemoryError:
        outbox.send("refused", "The run needs more memory than the server has.")
    except Exception:
        outbox.send("crashed", traceback.format_exc())
    else:
        outbox.send("done")
