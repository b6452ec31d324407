"""The page's HTML, scripts and styles: all that can be served before the solvers are imported."""

import logging
import mimetypes
from importlib import import_module
from pathlib import Path

from dash import ALL, Dash, Input, html
from flask import Response, request

from .. import assets
from ..core.basics.errors import InputError
from .guard import Access, protect
from .widgets import act

_ASSETS = Path(assets.__file__).parent
_LIBRARIES = ("dash_mantine_components", "dash_cytoscape", "dash_ag_grid")
"""Dash links the scripts of the libraries that have been imported."""


def serves(path: str) -> bool:
    """Whether a shell answers this as the whole application would."""
    return path in ("", "/") or path.startswith(("/assets/", "/_dash-component-suites/"))


def _styles() -> Response:
    """All the style sheets in the order of their names. The page waits for each request."""
    sheets = b"\n".join(path.read_bytes() for path in sorted(_ASSETS.glob("*.css")))
    response = Response(sheets, mimetype="text/css", headers={"Cache-Control": "no-cache"})
    response.add_etag()
    response.make_conditional(request)
    return response


def _link_scripts(app: Dash) -> None:
    def forward(name: str, *inputs: Input) -> None:
        app.clientside_callback(
            f"""() => {{
                const {{inputs_list, triggered}} = dash_clientside.callback_context;
                import("./assets/main.js").then((m) => m.{name}(inputs_list.flat(), triggered));
            }}""",
            *inputs,
        )

    forward("boot", Input("config", "data"))
    forward("actionSent", Input("action", "data"))
    forward("pointClicked", Input({"points": ALL}, "clickData"))
    controls = [Input({"bind": ALL, "is": prop}, prop) for prop in ("value", "checked")]
    # Dash says nothing when controls are added, so the forms that add them are inputs too.
    forward("controlsChanged", *controls, Input({"form": ALL}, "children"))


def _report(error: Exception) -> None:
    if not isinstance(error, InputError):
        logging.getLogger("pmuplace").error("A callback failed", exc_info=error)
        error = InputError("pmuplace hit a fault. Your work is kept; the server's log has it.")
    act("say", str(error))


def create_shell(access: Access) -> Dash:
    """A guarded application with an empty layout."""
    mimetypes.add_type("text/javascript", ".js")  # The Windows registry may say otherwise.
    for library in _LIBRARIES:
        import_module(library)
    app = Dash(
        __name__,
        title="pmuplace",
        update_title=None,
        assets_folder=str(_ASSETS),
        include_assets_files=False,
        external_stylesheets=["assets/styles.css"],
        index_string=(_ASSETS / "index.html").read_text("utf-8"),
        suppress_callback_exceptions=True,
        add_log_handler=False,
        on_error=_report,
        requests_pathname_prefix=access.prefix,
        routes_pathname_prefix="/",
        enable_mcp=False,
        shared_storage=None,
    )
    app.layout = html.Div()
    app.server.add_url_rule("/assets/styles.css", view_func=_styles)
    _link_scripts(app)
    protect(app.server, access)
    return app
