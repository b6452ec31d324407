"""Makes the run that a first visit opens on, and keeps it on disk for the next start.

The run is seeded, so the same code gives the same run. Reading it spares a start the run itself and
the import of SciPy and HiGHS. Like Python's bytecode, the file lies in `__pycache__`, and counts
only while the code is unchanged. The page puts its placement before the judge like any other.
"""

import hashlib
import os
import pickle
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .. import cases, core
from ..core.basics.arrays import Floats
from ..core.drawing.canvas import pixels
from ..core.model.problem import Problem
from .jobs import tasks
from .jobs.proofs import Proof

FOLDER = Path(__file__).parent / "__pycache__"


class OpeningRun(NamedTuple):
    pixels: Floats
    proof: Proof
    points: list[tasks.Point]


def opening_run(grid: str, method: str, proof_seconds: float) -> OpeningRun:
    path, mark = FOLDER / f"opening.{grid}.{method}.pickle", _code_mark()
    with suppress(OSError):
        head, _, kept = path.read_bytes().partition(b"\n")
        if head == _digest(mark + kept):
            return OpeningRun(*pickle.loads(kept))
    problem = Problem(cases.load(grid))
    *_, last = tasks.prove(problem, proof_seconds)
    made = OpeningRun(pixels(problem.grid), Proof.of(last), list(tasks.solve(problem, method, {})))
    if made.proof.settled:
        with suppress(OSError):  # The folder may be read-only.
            FOLDER.mkdir(exist_ok=True)
            kept = pickle.dumps(made)
            path.write_bytes(_digest(mark + kept) + b"\n" + kept)
    return made


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).hexdigest().encode()


def _code_mark() -> bytes:
    """Changes with any source file or built-in grid, and with the versions of Python and NumPy."""
    stamps: list[object] = [sys.version, np.__version__]
    for top in (Path(core.__file__).parent, Path(__file__).parent, cases.FOLDER):
        for folder, inner, names in os.walk(top):
            inner[:] = sorted(name for name in inner if name != "__pycache__")
            files = (os.stat(os.path.join(folder, name)) for name in sorted(names))
            stamps += [(file.st_size, file.st_mtime_ns) for file in files]
    return repr(stamps).encode()
