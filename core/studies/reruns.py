"""Our reruns of the papers' results, as `make results` measured them."""

import csv
from functools import cache
from typing import NamedTuple

from ...cases import FOLDER
from .literature import Printed

PATH = FOLDER / "reruns.csv"
KEY = ("case", "rules", "algorithm")


class Rerun(NamedTuple):
    runs: int
    hits: int
    """Runs that reached the proven count."""
    pmus: int | None
    """Of the best run; None if no run was valid."""
    sori: int | None
    proven_pmus: int
    proven_sori: int


def key_of(row: Printed) -> tuple[str, ...]:
    return row.case, row.rules.describe(), row.algorithm


@cache
def _reruns() -> dict[tuple[str, ...], Rerun]:
    return {
        tuple(row[name] for name in KEY): Rerun._make(
            int(row[name]) if row[name] else None for name in Rerun._fields
        )
        for row in csv.DictReader(PATH.read_text("utf-8").splitlines())
    }


def rerun_of(row: Printed) -> Rerun | None:
    return _reruns().get(key_of(row))
