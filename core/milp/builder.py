"""Writing a program down, with rows that read as mathematics.

    x = model.binaries(3, cost=1)
    model.add(Sums.each(x).summed_by(group, 2) >= 1)

This is a thin layer over arrays. A general modelling library would be too slow here, as the program
is built afresh in every round of a proof that may take milliseconds.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from ..basics.arrays import Floats, Ints, Wholes, wholes
from ..compiled.ragged import Ragged
from .program import Program


@dataclass(frozen=True, eq=False)
class Sums:
    """One linear expression for each of some rows. Arithmetic works row by row."""

    constant: Floats
    rows: np.ndarray
    columns: np.ndarray
    coefficients: Floats

    @classmethod
    def of(cls, lists: Ragged) -> "Sums":
        """Row k is the sum of the columns in list k."""
        return cls(np.zeros(lists.length), lists.owner, lists.items, np.ones(len(lists.items)))

    @classmethod
    def each(cls, columns: np.ndarray) -> "Sums":
        """Row k is columns[k] alone."""
        return cls.of(Ragged.singles(columns))

    @classmethod
    def total(cls, columns: np.ndarray) -> "Sums":
        """One row: the sum of the columns."""
        return cls.of(Ragged.whole(columns))

    @classmethod
    def ones(cls, length: int) -> "Sums":
        return cls.of(Ragged.empty(length)) + 1

    def __len__(self) -> int:
        return len(self.constant)

    def __getitem__(self, chosen: np.ndarray) -> "Sums":
        """These rows, which may repeat."""
        terms = Ragged.grouped(self.rows, np.arange(len(self.rows)), len(self)).take(chosen)
        at = terms.items
        return Sums(self.constant[chosen], terms.owner, self.columns[at], self.coefficients[at])

    def summed_by(self, group: np.ndarray, length: int) -> "Sums":
        """Row k is added into row group[k] of a new set of `length` rows."""
        constant = np.bincount(group, self.constant, length).astype(float)
        return replace(self, constant=constant, rows=group[self.rows])

    def __add__(self, other: "Sums | ArrayLike") -> "Sums":
        if not isinstance(other, Sums):
            return replace(self, constant=self.constant + np.asarray(other))
        return Sums(
            self.constant + other.constant,
            np.append(self.rows, other.rows),
            np.append(self.columns, other.columns),
            np.append(self.coefficients, other.coefficients),
        )

    def __mul__(self, factor: ArrayLike) -> "Sums":
        """By one number, or by one for each row."""
        each = np.broadcast_to(factor, len(self))
        coefficients = self.coefficients * each[self.rows]
        return replace(self, constant=self.constant * each, coefficients=coefficients)

    def __sub__(self, other: "Sums | ArrayLike") -> "Sums":
        return self + (other * -1 if isinstance(other, Sums) else -np.asarray(other))

    def __ge__(self, other: "Sums | ArrayLike") -> "Inequalities":
        return Inequalities(self - other)

    def __le__(self, other: "Sums | ArrayLike") -> "Inequalities":
        return Inequalities((self - other) * -1)


class Inequalities(NamedTuple):
    slack: Sums
    """Each row must be at least 0."""


@dataclass
class ProgramBuilder:
    """Collects columns and rows. Every column runs from 0 to its upper bound."""

    cost: list[int] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    integer: list[bool] = field(default_factory=list)
    _rows: list[Sums] = field(default_factory=list)

    @property
    def width(self) -> int:
        return len(self.cost)

    @property
    def has_rows(self) -> bool:
        return bool(self._rows)

    def copy(self) -> "ProgramBuilder":
        return replace(self, **{name: list(items) for name, items in vars(self).items()})

    def without_rows(self) -> "ProgramBuilder":
        """A copy that has the same columns."""
        return replace(self.copy(), _rows=[])

    def integers(self, count: int, upper: ArrayLike, cost: int | Wholes = 0) -> Ints:
        """New columns. Only integer columns may have a cost."""
        self.cost += cost.tolist() if isinstance(cost, np.ndarray) else [int(cost)] * count
        self.upper += np.broadcast_to(upper, count).tolist()
        self.integer += [True] * count
        return np.arange(self.width - count, self.width, dtype=np.int32)

    def binaries(self, count: int, cost: int | Wholes = 0) -> Ints:
        return self.integers(count, 1, cost)

    def continuous(self, count: int, upper: ArrayLike = 1) -> Ints:
        columns = self.integers(count, upper)
        self.integer[self.width - count :] = [False] * count
        return columns

    def add(self, rows: Inequalities) -> None:
        if len(rows.slack):
            self._rows.append(rows.slack)

    def include(self, other: "ProgramBuilder") -> Ints:
        """Add the columns and rows of another builder. Returns its columns' new numbers."""
        first = self.width
        self._rows += [replace(rows, columns=rows.columns + first) for rows in other._rows]
        self.cost += other.cost
        self.upper += other.upper
        self.integer += other.integer
        return np.arange(first, self.width, dtype=np.int32)

    def program(self, offset: int = 0) -> Program:
        """The program that minimises the columns' cost."""
        columns = wholes(self.cost), np.array(self.upper, float), np.array(self.integer, bool)
        return Program(*columns, *self._matrix_and_floor(), offset)

    def _matrix_and_floor(self) -> tuple[csr_array, Floats]:
        if not (parts := self._rows):
            return csr_array((0, self.width)), np.zeros(0)
        first = np.cumsum([0, *map(len, parts)])
        rows = np.concatenate([part.rows + first[k] for k, part in enumerate(parts)], dtype="i4")
        columns = np.concatenate([part.columns for part in parts], dtype="i4")
        values = np.concatenate([part.coefficients for part in parts])
        matrix = csr_array((values, (rows, columns)), (first[-1], self.width))
        matrix.eliminate_zeros()
        return matrix, 0 - np.concatenate([part.constant for part in parts])
