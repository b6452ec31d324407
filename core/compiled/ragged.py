"""Lists of lists in two flat arrays, the form that kernels and sparse matrices take."""

from collections.abc import Sequence
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..basics.arrays import Flags, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def offsets(sizes: ArrayLike) -> Ints:
    """Where each of some consecutive lists starts, and where the last ends."""
    sizes = np.asarray(sizes)
    start = np.zeros(len(sizes) + 1, np.int32)
    if len(sizes):
        np.add.accumulate(sizes, dtype=np.int32, out=start[1:])
    return start


def spans(start: Ints, chosen: np.ndarray) -> tuple[Ints, Ints]:
    """Every index in start[k]:start[k + 1] for the chosen k, after its k's place in `chosen`."""
    sizes = start[chosen + 1] - start[chosen]
    owner = np.repeat(np.arange(len(chosen), dtype=np.int32), sizes)
    index = np.arange(len(owner)) + (start[chosen] - np.cumsum(sizes) + sizes)[owner]
    return owner, index.astype(np.int32)


class Ragged(NamedTuple):
    """List k is items[start[k]:start[k + 1]]."""

    start: Ints
    items: Ints

    @classmethod
    def sized(cls, sizes: ArrayLike, items: ArrayLike) -> "Ragged":
        return cls(offsets(sizes), np.ascontiguousarray(items, np.int32))

    @classmethod
    def of(cls, lists: Sequence[Sequence[int] | np.ndarray]) -> "Ragged":
        return cls.sized([*map(len, lists)], np.fromiter(chain.from_iterable(lists), np.int32))

    @classmethod
    def singles(cls, items: np.ndarray) -> "Ragged":
        """A list for each item."""
        return cls(np.arange(len(items) + 1, dtype=np.int32), items.astype(np.int32))

    @classmethod
    def whole(cls, items: np.ndarray) -> "Ragged":
        """One list of all the items."""
        return cls.sized([len(items)], items)

    @classmethod
    def empty(cls, length: int) -> "Ragged":
        return cls(np.zeros(length + 1, np.int32), np.zeros(0, np.int32))

    @classmethod
    def grouped(cls, owner: np.ndarray, items: np.ndarray, length: int) -> "Ragged":
        """Each item goes to the list that `owner` names, in the order given."""
        sizes = np.bincount(owner, minlength=length)
        # NumPy sorts 16-bit numbers by radix, which is several times as fast.
        keys = owner.astype(np.uint16) if len(sizes) <= 2**16 else owner
        return cls.sized(sizes, items[np.argsort(keys, stable=True)])

    @classmethod
    def of_matrix(cls, matrix: "csr_array") -> "Ragged":
        """The columns of each row's entries."""
        return cls(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32))

    @classmethod
    def joined(cls, parts: Sequence["Ragged"]) -> "Ragged":
        sizes = np.concatenate([part.sizes for part in parts])
        return cls.sized(sizes, np.concatenate([part.items for part in parts]))

    @property
    def length(self) -> int:
        """The number of lists."""
        return len(self.start) - 1

    @property
    def sizes(self) -> Ints:
        return self.start[1:] - self.start[:-1]

    @property
    def owner(self) -> Ints:
        """The list that each item belongs to."""
        return np.arange(self.length, dtype=np.int32).repeat(self.sizes)

    def at(self, k: int) -> Ints:
        return self.items[self.start[k] : self.start[k + 1]]

    def take(self, chosen: np.ndarray) -> "Ragged":
        """The lists at these places."""
        first = self.start[chosen]
        sizes = self.start[chosen + 1] - first
        start = offsets(sizes)
        return Ragged(start, self.items[np.arange(start[-1]) + (first - start[:-1]).repeat(sizes)])

    def where(self, kept: Flags) -> "Ragged":
        """The same lists, with only the items whose flag is set."""
        return Ragged(offsets(kept)[self.start], self.items[kept])

    def mapped(self, table: Ints) -> "Ragged":
        """Each item is replaced by its entry in the table."""
        return Ragged(self.start, table[self.items])

    def expanded(self, table: "Ragged") -> "Ragged":
        """Each item is replaced by all the items of its list in the table."""
        inner = table.take(self.items)
        return Ragged(inner.start[self.start], inner.items)

    def repeated(self, times: Ints) -> "Ragged":
        """Each item stands as often as its entry in `times` says."""
        return Ragged(offsets(times)[self.start], np.repeat(self.items, times))

    def distinct(self) -> "Ragged":
        """Each list sorted, and without repeats."""
        keys = np.unique(self.owner.astype(np.int64) << 32 | self.items)
        return Ragged.sized(np.bincount(keys >> 32, minlength=self.length), keys & 0xFFFFFFFF)

    def sums(self, values: np.ndarray) -> Ints:
        """For each list, the sum of its items' whole values."""
        totals = offsets(values[self.items])[self.start]
        return totals[1:] - totals[:-1]

    def transposed(self, width: int) -> "Ragged":
        """For each item from 0 to `width`, the lists that hold it."""
        return Ragged.grouped(self.items, self.owner, width)

    def matrix(self, width: int) -> "csr_array":
        """A row for each list, with a 1 for each item."""
        from scipy.sparse import csr_array

        entries = np.ones(len(self.items)), self.items.copy(), self.start.copy()
        return csr_array(entries, (self.length, width))
