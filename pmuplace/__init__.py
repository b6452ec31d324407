"""Optimal placement of phasor measurement units.

The public API is what `__all__` lists; docs/api.md describes it. Subpackages are internal.
"""

from pathlib import Path

# In a checkout core, dashboard, assets and cases lie beside this package; a wheel has them inside.
if not (Path(__file__).parent / "core").is_dir():
    __path__.append(str(Path(__file__).resolve().parent.parent))

from .api import ask, check, explain, load, search, solve
from .core.errors import InputError
from .core.grid import Grid
from .core.observability import Report
from .core.placement import Placement, Pmu
from .core.result import Result, Status
from .core.rules import Constraints, Rules

__version__ = "0.1.0"
__all__ = [
    "Constraints",
    "Grid",
    "InputError",
    "Placement",
    "Pmu",
    "Report",
    "Result",
    "Rules",
    "Status",
    "ask",
    "check",
    "explain",
    "load",
    "search",
    "solve",
]
