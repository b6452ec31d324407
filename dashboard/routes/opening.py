"""Opening a grid, a study, a sites table or exported placements."""

import hashlib
import logging
import threading
from typing import Any

from flask import request

from ...core.bus_lists import bus_text
from ...core.errors import InputError, counted, figure
from ...core.formats.placement_reader import read_placements
from ...core.formats.reading import MAX_BYTES, kind_of, read_files
from ...core.formats.sites_table import read_sites
from ...core.formats.study import Asked, Study, is_study, read_study
from ...core.grid import Grid
from ...core.rules import Amount, Value
from ...core.voltage import at_or_above
from ..question import Question
from ..services import owner, services
from .base import Reply, api, body

log = logging.getLogger("pmuplace")
_LARGE_BYTES = 2**22
_large_readers = threading.BoundedSemaphore(2)


def _key(*parts: bytes) -> str:
    """From the content, so that the same file finds its placements again after a restart."""
    digests = b"".join(hashlib.sha256(part).digest() for part in parts)
    return "file-" + hashlib.sha256(digests).hexdigest()[:24]


def _held(key: str, grid: Grid, title: str) -> Reply:
    services().grids.put(owner(), key, grid)
    log.info("Opened a grid of %s", counted(grid.size, "bus"))
    return {"kind": "grid", "grid": key, "title": title}


def _files() -> list[tuple[str, bytes]]:
    """The files come end to end in the body, with their names and sizes in the address."""
    request.max_content_length = MAX_BYTES
    names, sizes = request.args.getlist("name"), request.args.getlist("size", int)
    if (
        not names
        or len(names) != len(sizes)
        or sum(sizes) != request.content_length
        or min(sizes) < 0
    ):
        raise InputError("The upload did not arrive whole.")
    return [(name, request.stream.read(size)) for name, size in zip(names, sizes, strict=True)]


@api.post("/open")
def upload() -> Reply:
    if (request.content_length or 0) < _LARGE_BYTES:
        return _open(_files())
    if not _large_readers.acquire(blocking=False):
        raise InputError("The server is busy reading other large files. Try again in a moment.")
    try:
        return _open(_files())
    finally:
        _large_readers.release()


def _open(files: list[tuple[str, bytes]]) -> Reply:
    (name, data), current = files[0], request.args.get("grid", "")
    key = _key(*(part for file in sorted(files) for part in (file[0].encode(), file[1])))
    if len(files) == 1 and is_study(data):
        study = read_study(name, data)
        return _held(key, study.grid, name) | {"work": _work(key, study)}
    kind = kind_of(name, data) if len(files) == 1 else "grid"
    if kind == "grid":
        grid = read_files(files)
        return _held(key, grid, name if len(files) == 1 else grid.name)
    grid = services().grids.get(owner(), current)
    if kind == "sites":
        return {
            "kind": kind,
            "constraints": read_sites(name, data, grid).model_dump(exclude_defaults=True),
        }
    sets = [
        {
            "rules": Question.of(current, saved.rules).rules if saved.has_rules else None,
            "pmus": saved.sketch,
            "algorithm": saved.algorithm,
            "settings": dict(saved.settings),
        }
        for saved in read_placements(name, data, grid)
    ]
    return {"kind": kind, "sets": sets}


def _work(key: str, study: Study) -> dict[str, Any]:
    """A study in the browser's terms."""
    work, grid = study.work, study.grid

    def question(asked: Asked) -> dict[str, Any]:
        return Question.of(key, asked.rules, asked.constraints).model_dump()

    own = {"label", "pmus", "algorithm", "settings"}
    return work.model_dump(include={"algorithm", "settings", "budget", "depth", "shown"}) | {
        "question": question(work),
        "asked": work.question,
        "stages": bus_text(f"{budget:.12g}" for budget in work.stage_budgets),
        "sets": [
            saved.model_dump(include=own) | {"question": question(saved)}
            for saved in work.placements
        ],
        "rollout": work.rollout
        and {"question": question(work.rollout), "stages": work.rollout.stages},
        "moved": dict(
            zip(grid.locate(work.positions).tolist(), work.positions.values(), strict=True)
        ),
    }


class _Cut(Value):
    grid: str
    kv: Amount


@api.post("/above")
def above() -> Reply:
    cut = body(_Cut)
    grid = at_or_above(services().grids.get(owner(), cut.grid), cut.kv)
    return _held(_key(repr(cut).encode()), grid, f"{grid.name}, from {figure(cut.kv)} kV")
