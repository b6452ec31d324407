"""Tells visitors apart, by a cookie that cannot be guessed."""

import re
import secrets

from flask import Flask, Response, g, request

from .services import services

_OWNER = "pmuplace-visitor"


def protect(server: Flask) -> None:
    @server.before_request
    def identify() -> None:
        given = request.cookies.get(_OWNER, "")
        g.owner = given if re.fullmatch(r"[\w-]{32}", given) else secrets.token_urlsafe(24)

    @server.after_request
    def remember(response: Response) -> Response:
        if "owner" in g and request.cookies.get(_OWNER) != g.owner:
            response.set_cookie(_OWNER, g.owner, httponly=True, samesite="Lax")
        response.headers["X-Pmuplace-Boot"] = services().boot
        return response
