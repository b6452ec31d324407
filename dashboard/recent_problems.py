"""The last few problems. Click after click, and from a whole class, the same questions come."""

import json
from functools import lru_cache

from ..core.model.grid import Grid
from ..core.model.problem import Problem
from .question import Question

KEPT, LONGEST = 16, 10_000
"""So many problems are kept, each from a question of up to so many characters."""


def recent_problem(question: Question, base: Grid) -> Problem:
    """The question's problem. The grid stays in memory for as long as that is kept."""
    text = json.dumps(question.model_dump())
    return _kept(text, base) if len(text) <= LONGEST else question.problem(base)


@lru_cache(KEPT)
def _kept(question: str, base: Grid) -> Problem:
    return Question(**json.loads(question)).problem(base)
