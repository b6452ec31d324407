"""The Dash application: its layout, its panels' callbacks and its routes.

The browser holds the user's work (assets/study.js) and mirrors parts of it into stores. Callbacks
are functions of those stores; to change the work they send an action (`widgets.act`).
"""

from functools import cache

from dash import Dash
from flask import Response
from plotly.io.json import to_json_plotly

from .. import __version__
from .guard import Access
from .layout import first_layout, later_parts
from .panels import (
    about,
    answer,
    compare,
    echoes,
    equipment,
    inspector,
    mandates,
    method,
    outage_list,
    scenarios,
    scope,
    sites,
    table_tabs,
)
from .routes import api
from .routes.base import Reply
from .services import Services

_PANELS_WITH_CALLBACKS = (
    about,
    answer,
    compare,
    table_tabs,
    echoes,
    inspector,
    method,
    sites,
    scope,
    mandates,
    equipment,
    outage_list,
    scenarios,
)


def complete_app(app: Dash, held: Services, access: Access) -> Dash:
    """Make a shell that has not served yet into the whole application."""
    app.layout = first_layout(held, access)
    for panel in _PANELS_WITH_CALLBACKS:
        panel.register(app)
    server = app.server
    server.json.sort_keys = False
    server.config["MAX_CONTENT_LENGTH"] = held.limits.request_bytes
    server.extensions["pmuplace"] = held
    server.register_blueprint(api)

    parts = cache(lambda: to_json_plotly(later_parts(held)))

    @server.post("/api/parts")
    def serve_parts() -> Response:
        return Response(parts(), mimetype="application/json")

    @server.get("/health")
    def health() -> Reply:
        status = "ok" if held.warm.is_set() else "compiling" if held.compiling else "starting"
        return {
            "status": status,
            "version": __version__,
            "workers": held.pool.size,
        } | held.pool.load()

    return app
