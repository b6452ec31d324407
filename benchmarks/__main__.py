"""`make bench`: run the benchmarks, and write their tables into docs/benchmarks.md.

Name some of them, as in `python -m benchmarks screen`, to redo only those.
"""

import sys
from importlib import import_module
from pathlib import Path

from .report import show

PAGE = Path(__file__).parent.parent / "docs" / "benchmarks.md"
NAMES = (
    "exact",
    "feeders",
    "questions",
    "channels",
    "swarms",
    "evaluator",
    "reading",
    "screen",
    "classroom",
)
"""`power_domination` and `beside_release` need files from elsewhere, and run only when named."""


def record(name: str) -> None:
    table = show(import_module(f"{__package__}.{name}").measure())
    before, start, rest = PAGE.read_text("utf-8").partition(f"<!-- {name} -->\n")
    after = rest[rest.index("<!-- end -->") :]
    PAGE.write_text(f"{before}{start}{table}\n{after}", "utf-8")


if __name__ == "__main__":
    for chosen in sys.argv[1:] or NAMES:
        record(chosen)
