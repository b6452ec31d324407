"""The last few problems. Click after click, and from a whole class, the same questions come."""

import threading
from collections import OrderedDict

from ..core.model.grid import Grid
from ..core.model.problem import Problem
from .question import Question

KEPT, LONGEST = 16, 10_000
"""So many problems are kept, each from a question of up to so many characters."""


class RecentProblems:
    def __init__(self) -> None:
        self._problems: OrderedDict[str, Problem] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, question: Question, base: Grid) -> Problem:
        """The question's key must always name this same grid."""
        text = repr(question)
        with self._lock:
            if text in self._problems:
                self._problems.move_to_end(text)
                return self._problems[text]
        problem = question.problem(base)
        if len(text) <= LONGEST:
            with self._lock:
                self._problems[text] = problem
                if len(self._problems) > KEPT:
                    self._problems.popitem(last=False)
        return problem
