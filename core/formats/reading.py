"""The one way in for a grid file."""

from pathlib import Path

from ..errors import InputError
from ..grid import Grid
from . import edge_list

MAX_BYTES = 128 * 2**20


def read_bytes(data: bytes, filename: str) -> Grid:
    """Read an upload. `filename` is only a label: nothing on disk is touched."""
    try:
        if not data.strip():
            raise InputError("The file is empty.")
        if len(data) > MAX_BYTES:
            raise InputError(f"The file is larger than the limit of {MAX_BYTES >> 20} MB.")
        return edge_list.read(data, Path(filename).stem)
    except InputError as error:
        raise InputError(f"Cannot read {filename}. {error}") from None


def read_path(path: Path) -> Grid:
    try:
        with path.open("rb") as file:
            return read_bytes(file.read(MAX_BYTES + 1), path.name)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
