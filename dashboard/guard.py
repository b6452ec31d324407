"""Who may use the server, and how visitors are told apart."""

import hashlib
import ipaddress
import logging
import re
import secrets
import socket
from dataclasses import dataclass
from functools import lru_cache
from urllib.parse import urlsplit

from flask import Flask, Response, g, request

log = logging.getLogger("pmuplace.guard")
BOOT = secrets.token_hex(8)
"""Differs after a restart, which is how an open page learns of one."""
_VISITOR = "pmuplace-visitor"
_HEADERS = {
    "Content-Security-Policy": "default-src 'self' 'unsafe-inline' data: blob:",
    "X-Frame-Options": "SAMEORIGIN",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


@lru_cache(64)
def is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host.lower() == "localhost"


def _hostname(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""


@dataclass(frozen=True)
class Access:
    host: str = "127.0.0.1"
    """The address that the server listens on."""
    names: tuple[str, ...] = ()
    """Further names that it goes by, such as a proxy's."""
    token: str | None = None
    prefix: str = "/"

    def goes_by(self, name: str) -> bool:
        """Any other name may be a foreign site that has pointed its DNS at this machine."""
        if is_loopback(name) or name in self.names:
            return True
        machine = socket.gethostname().lower()
        own = (self.host.lower(), machine, f"{machine}.local")
        return not is_loopback(self.host) and (name in own or _address(name) is not None)

    @property
    def cookie(self) -> str:
        """Named after the token: cookies ignore ports, and one machine may run several servers."""
        return "pmuplace-access-" + hashlib.sha256(str(self.token).encode()).hexdigest()[:8]

    def admits(self, given: str) -> bool:
        return self.token is None or secrets.compare_digest(given.encode(), self.token.encode())


def _refuse(reason: str) -> Response:
    log.warning(
        "Refused %s %r from %s: %s", request.method, request.path, request.remote_addr, reason
    )
    return Response(reason, 403, mimetype="text/plain")


def _screen(access: Access) -> Response | None:
    host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
    if not access.goes_by(_hostname(f"//{host}")):
        return _refuse(
            "This server does not go by that host name. Start it with --allow-host NAME."
        )
    own_origin = (
        origin is None or origin.partition("://")[2] == host or _hostname(origin) in access.names
    )
    followed_link = request.method == "GET" and request.path == "/"
    if not own_origin or (
        request.headers.get("Sec-Fetch-Site") == "cross-site" and not followed_link
    ):
        return _refuse("Requests from other sites are refused.")
    if access.token and "token" in request.args and access.admits(request.args["token"]):
        response = Response(status=303, headers={"Location": "./"})
        response.set_cookie(access.cookie, access.token, httponly=True, samesite="Lax")
        return response
    guarded = access.token is not None and request.path != "/health"
    if guarded and not access.admits(request.cookies.get(access.cookie, "")):
        return _refuse(
            "This server needs its access link. Open the one that it printed at its start."
        )
    return None


def protect(server: Flask, access: Access) -> None:
    @server.before_request
    def screen() -> Response | None:
        given = request.cookies.get(_VISITOR, "")
        g.owner = given if re.fullmatch(r"[\w-]{32}", given) else secrets.token_urlsafe(24)
        return _screen(access)

    @server.after_request
    def mark(response: Response) -> Response:
        if "owner" in g and request.cookies.get(_VISITOR) != g.owner:
            response.set_cookie(_VISITOR, g.owner, httponly=True, samesite="Lax")
        response.headers.update(_HEADERS | {"X-Pmuplace-Boot": BOOT})
        return response
