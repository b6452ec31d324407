"""Runs the dashboard on waitress until it is interrupted."""

import logging
import signal
import sys
import threading
import webbrowser

from waitress.server import create_server

from ..core.errors import InputError
from ..core.formats.reading import MAX_BYTES
from .app import create_app
from .limits import Limits
from .services import Services


def serve(host: str, port: int, workers: int | None, open_browser: bool) -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("pmuplace").setLevel(logging.INFO)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    held = Services(workers, Limits())
    try:
        server = create_server(
            create_app(held).server,
            host=host,
            port=port,
            threads=8,
            max_request_body_size=MAX_BYTES,
        )
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot listen on {host}:{port}: {getattr(error, 'strerror', None) or error}. "
            "Choose another with --port or --host."
        ) from None
    port = getattr(server, "effective_port", None) or server.effective_listen[0][1]
    url = f"http://{host}:{port}/"
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    held.start()
    try:
        print(f"pmuplace is at {url} (Ctrl-C stops it)", flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        server.run()
    finally:
        held.close()
