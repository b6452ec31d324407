"""Runs the dashboard on waitress until it is interrupted."""

import logging
import signal
import socket
import sys
import threading
import webbrowser
from urllib.parse import urlencode

from waitress.server import create_server

from ..core.errors import InputError
from ..core.formats.reading import MAX_BYTES
from .app import create_app
from .guard import Access
from .services import Services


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


def serve(held: Services, access: Access, port: int, open_browser: bool) -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("pmuplace").setLevel(logging.INFO)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    try:
        server = create_server(
            create_app(held, access).server,
            host=access.host,
            port=port,
            url_prefix=access.prefix.rstrip("/"),
            threads=8,
            connection_limit=500,  # A browser holds up to six connections open.
            asyncore_use_poll=True,
            max_request_body_size=MAX_BYTES + 1,
        )
    except (OSError, ValueError) as error:
        held.close()
        raise InputError(
            f"Cannot listen on {access.host}:{port}: {getattr(error, 'strerror', None) or error}. "
            "Choose another with --port or --host."
        ) from None
    link = _link(access, getattr(server, "effective_port", None) or server.effective_listen[0][1])
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    held.start()
    try:
        print(f"pmuplace is at {link} (Ctrl-C stops it)", flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
        server.run()
    finally:
        held.close()
