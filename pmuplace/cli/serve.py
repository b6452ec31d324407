"""`serve`: start the dashboard."""

import gc
import re
import secrets
from pathlib import Path
from typing import Annotated

from typer import Option

from ..core.errors import InputError
from .options import Scheduler, Workers


def serve(
    host: Annotated[
        str, Option(help="The address to listen on; 0.0.0.0 for a class.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
    no_browser: Annotated[bool, Option("--no-browser", help="Do not open a browser.")] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    allow_host: Annotated[
        list[str] | None, Option(metavar="NAME", help="Another name for this server. May repeat.")
    ] = None,
    prefix: Annotated[str, Option(metavar="PATH", help="Serve under this path, as /pmu/.")] = "/",
    token: Annotated[
        str | None,
        Option(
            envvar="PMUPLACE_TOKEN", help="The access token. One is made if others can connect."
        ),
    ] = None,
    no_token: Annotated[
        bool, Option("--no-token", help="Ask for no token, where a proxy checks who comes in.")
    ] = False,
    lessons: Annotated[Path | None, Option(metavar="FOLDER", help="Add your own lessons.")] = None,
) -> None:
    """Start the dashboard."""
    gc.disable()  # Collecting while Dash is imported finds nothing, and slows the start.
    from ..dashboard import server
    from ..dashboard.guard import Access, is_loopback
    from ..dashboard.limits import Limits
    from ..dashboard.services import Services

    gc.freeze()
    gc.enable()

    if not re.fullmatch(r"[\w/.~-]*", prefix):
        raise InputError(f"The prefix is a path such as /pmu/, not {prefix!r}.")
    if not token and (allow_host or not is_loopback(host)):
        token = secrets.token_urlsafe(18)
    names = tuple(name.lower() for name in allow_host or ())
    access = Access(
        host, names, None if no_token else token or None, re.sub("/+", "/", f"/{prefix}/")
    )
    server.serve(Services(workers, Limits(), lessons, scheduler), access, port, not no_browser)
