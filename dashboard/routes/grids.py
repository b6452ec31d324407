"""Opening a grid, and drawing it."""

import hashlib

from flask import request

from ...core.formats.reading import read_bytes
from ...core.rules import Value
from ..scene import scene
from ..services import owner, services
from .base import Reply, api, body


class _Named(Value):
    grid: str


@api.post("/scene")
def draw() -> Reply:
    return scene(services().grids.get(owner(), body(_Named).grid))


@api.post("/open")
def upload() -> Reply:
    """The key comes from the content, so that the same file finds its placements again."""
    data, name = request.get_data(cache=False), request.args.get("name", "upload")
    grid = read_bytes(data, name)
    key = "file-" + hashlib.sha256(f"{name}\0".encode() + data).hexdigest()[:24]
    services().grids.put(owner(), key, grid)
    return {"grid": key, "title": name}
