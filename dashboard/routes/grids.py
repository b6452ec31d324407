"""Drawing a grid."""

from ...core.rules import Value
from ..scene import neighbourhood, scene
from ..services import owner, services
from .base import Reply, api, body


class _Named(Value):
    grid: str
    centre: str = ""
    depth: int = 0


@api.post("/scene")
def whole() -> Reply:
    return scene(services().grids.get(owner(), body(_Named).grid))


@api.post("/neighbourhood")
def part() -> Reply:
    named = body(_Named)
    grid = services().grids.get(owner(), named.grid)
    return neighbourhood(grid, int(grid.locate([named.centre])[0]), named.depth)
