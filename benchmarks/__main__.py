"""`make bench`: run the benchmarks, and write their tables into docs/benchmarks.md.

Name some of them, as in `python -m benchmarks screen`, to redo only those.
"""

import re
import sys
from importlib import import_module
from pathlib import Path

from .report import show

PAGE = Path(__file__).parent.parent / "docs" / "benchmarks.md"
NAMES = ("exact", "swarms", "reading", "screen", "classroom")


def record(name: str) -> None:
    table = show(import_module(f"{__package__}.{name}").measure())
    between = re.compile(rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    PAGE.write_text(between.sub(lambda _: f"{table}\n", PAGE.read_text("utf-8")), "utf-8")


if __name__ == "__main__":
    for chosen in sys.argv[1:] or NAMES:
        record(chosen)
