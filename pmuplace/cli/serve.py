"""`serve`: start the dashboard."""

from typing import Annotated

from typer import Option


def serve(
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
    no_browser: Annotated[bool, Option("--no-browser", help="Do not open a browser.")] = False,
    workers: Annotated[
        int | None, Option(min=1, help="Runs at a time. The default is one a core, up to 8.")
    ] = None,
) -> None:
    """Start the dashboard."""
    from ..dashboard.server import serve

    serve(host, port, workers, open_browser=not no_browser)
