"""Optimal placement of phasor measurement units."""

from pathlib import Path

# In a checkout core, dashboard, assets and cases lie beside this package; a wheel has them inside.
_root = Path(__file__).resolve().parent.parent
if not (Path(__file__).parent / "core").is_dir():
    __path__.append(str(_root))
