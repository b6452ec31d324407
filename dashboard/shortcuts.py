"""Spares a process that only serves the page some slow work of its libraries at the start.

Where a later version of a library is built otherwise, a shortcut has no effect.
"""

import os
import sys
from importlib import import_module
from types import ModuleType

_MANTINE = "dash_mantine_components"
USED = (
    *("MantineProvider", "Modal", "MultiSelect", "NumberInput"),
    *("Select", "Switch", "TextInput", "Textarea"),
)
"""The page's Mantine components. The package has some two hundred."""


class _Imports(ModuleType):
    """Stands in for the generated module that imports every component."""

    def __getattr__(self, name: str) -> object:
        if name not in USED:
            raise AttributeError(name)
        return getattr(import_module(f"{_MANTINE}.{name}"), name)


def take() -> None:
    # There is a worker for each core, and idle BLAS threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Dash looks through every loaded module for the name of the running one.
    vars(import_module("dash.dash"))["get_caller_name"] = lambda: "__main__"
    if _MANTINE not in sys.modules:
        imports = sys.modules[f"{_MANTINE}._imports_"] = _Imports("_imports_")
        vars(imports)["__all__"] = list(USED)
        import_module(_MANTINE)
