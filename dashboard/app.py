"""The Dash application: the frame of the page, and its links to the scripts in assets/.

The browser holds the user's work (assets/study.js) and mirrors parts of it into stores. Callbacks
are functions of those stores; to change the work they send an action (`widgets.act`).
"""

import logging
import mimetypes
from pathlib import Path

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, dcc, html

from .. import __version__, assets, cases
from ..core.errors import InputError
from ..core.formats.reading import MAX_BYTES
from ..core.rules import Rules
from . import figures, scene
from .guard import protect
from .panels import curves, header, inspector, method, placements, rules, stage
from .routes import api
from .routes.base import Reply
from .services import OPENING_GRID, OPENING_METHOD, Services
from .widgets import act, attributes

_ASSETS = Path(assets.__file__).parent
_PANELS_WITH_CALLBACKS = (method, inspector)
_THEME = {
    "primaryColor": "blue",
    "primaryShade": {"light": 9, "dark": 8},
    "defaultRadius": "sm",
    "fontFamily": "var(--font)",
    "respectReducedMotion": True,
}


def _layout() -> dmc.MantineProvider:
    config = {
        "start": {"grid": OPENING_GRID, "algorithm": OPENING_METHOD, "rules": Rules().model_dump()},
        "cases": cases.FAMILIES,
        "methods": method.catalogue(),
        "looks": scene.looks(),
        "figures": figures.blanks(),
        "maxBytes": MAX_BYTES,
    }
    left = [html.Div([rules.layout(), method.layout()], className="scroll"), method.run_bar()]
    body = [
        html.Aside(left, className="left", **attributes(aria_label="Rules and method")),
        html.Main(
            [
                stage.layout(),
                html.Div([curves.layout(), inspector.layout()], className="right"),
                html.Div(placements.layout(), className="dock card"),
            ]
        ),
    ]
    stores = [dcc.Store("config", data=config), dcc.Store("action")]
    page = html.Div([header.layout(), *body, *stores], className="page")
    return dmc.MantineProvider(page, id="theme", theme=_THEME)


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
    controls = [Input({"bind": ALL, "is": prop}, prop) for prop in ("value", "checked")]
    # Dash says nothing when controls are added, so the forms that add them are inputs too.
    forward("controlsChanged", *controls, Input({"form": ALL}, "children"))


def _report(error: Exception) -> None:
    if not isinstance(error, InputError):
        logging.getLogger("pmuplace").error("A callback failed", exc_info=error)
        error = InputError("pmuplace hit a fault. Your work is kept; the server's log has it.")
    act("say", str(error))


def create_app(held: Services) -> Dash:
    mimetypes.add_type("text/javascript", ".js")  # The Windows registry may say otherwise.
    app = Dash(
        __name__,
        title="pmuplace",
        update_title=None,
        assets_folder=str(_ASSETS),
        assets_ignore=r"\.js$",
        index_string=(_ASSETS / "index.html").read_text("utf-8"),
        suppress_callback_exceptions=True,
        add_log_handler=False,
        on_error=_report,
    )
    app.layout = _layout()
    _link_scripts(app)
    for panel in _PANELS_WITH_CALLBACKS:
        panel.register(app)
    server = app.server
    server.json.sort_keys = False
    server.extensions["pmuplace"] = held
    server.register_blueprint(api)
    protect(server)

    @server.get("/health")
    def health() -> Reply:
        status = "ok" if held.warm.is_set() else "compiling" if held.compiling else "starting"
        return {
            "status": status,
            "version": __version__,
            "workers": held.pool.size,
        } | held.pool.load()

    return app
