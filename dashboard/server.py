"""Runs the dashboard on waitress until it is interrupted.

It listens before the solvers and the panels are imported, so that the browser can load the page's
scripts meanwhile. Any other request waits until the application is whole.
"""

import gc
import logging
import os
import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any
from urllib.parse import urlencode
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from waitress.server import create_server

from ..core.basics.errors import InputError
from ..core.formats.limits import MAX_BYTES
from . import shell
from .guard import Access

if TYPE_CHECKING:
    from .services import Services


class _Door:
    def __init__(self, early: WSGIApplication) -> None:
        self._app, self._opened = early, threading.Event()

    def open(self, whole: WSGIApplication) -> None:
        self._app = whole
        self._opened.set()

    def __call__(self, environ: WSGIEnvironment, respond: StartResponse) -> Iterable[bytes]:
        if not shell.serves(environ["PATH_INFO"]):
            self._opened.wait()
        return self._app(environ, respond)


def _link(access: Access, port: int | str) -> str:
    everywhere = access.host in ("0.0.0.0", "::")
    host = (
        socket.gethostname()
        if everywhere
        else f"[{access.host}]"
        if ":" in access.host
        else access.host
    )
    query = f"?{urlencode({'token': access.token})}" if access.token else ""
    return f"http://{host}:{port}{access.prefix}{query}"


def _listen(door: _Door, access: Access, port: int) -> Any:
    try:
        return create_server(
            door,
            host=access.host,
            port=port,
            url_prefix=access.prefix.rstrip("/"),
            threads=8,
            connection_limit=500,  # A browser holds up to six connections open.
            asyncore_use_poll=True,
            max_request_body_size=MAX_BYTES + 1,
        )
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot listen on {access.host}:{port}: {getattr(error, 'strerror', None) or error}. "
            "Choose another with --port or --host."
        ) from None


@contextmanager
def _held_open(services: "Services") -> Iterator["Services"]:
    try:
        yield services
    finally:
        services.close()
        if services.compiling:  # That cannot be interrupted, and Python would wait for it to end.
            logging.shutdown()
            os._exit(0)


def serve(services: Callable[[], "Services"], access: Access, port: int, browse: bool) -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("pmuplace").setLevel(logging.INFO)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    door = _Door(shell.create_shell(access).server)
    server = _listen(door, access, port)
    link = _link(access, getattr(server, "effective_port", None) or server.effective_listen[0][1])
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with suppress(KeyboardInterrupt):
        listening = threading.Thread(target=server.run, daemon=True)
        listening.start()
        print(f"pmuplace is at {link} (Ctrl-C stops it)", flush=True)
        if browse:
            threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
        from .app import complete_app

        with _held_open(services()) as held:
            door.open(complete_app(shell.create_shell(access), held, access).server)
            held.start()
            held.warm.wait(1)  # Loading the first kernels imports the last modules.
            gc.freeze()
            gc.enable()
            while listening.is_alive():
                listening.join(1)  # On Windows, Ctrl-C does not end a longer wait.
