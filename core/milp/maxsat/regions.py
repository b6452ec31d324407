"""Groups a program's columns into **regions**, so that the closest ones stay together.

`links` says for each pair of regions how much it matters that they join.
"""

import numpy as np
from scipy.sparse import csr_array, triu

from ..program import incidence


def merged(links: csr_array, joins: np.ndarray) -> csr_array:
    """The links after each region has taken its new number from `joins`."""
    into = incidence(np.arange(len(joins)), joins, (len(joins), joins.max(initial=-1) + 1))
    return csr_array(into.T @ links @ into)


def joined(links: csr_array, sizes: np.ndarray, most: int) -> np.ndarray:
    """A new number for each region, after joining the closest pairs for as long as they fit."""
    joins = np.arange(len(sizes))
    while True:
        pairs = triu(links, 1, format="coo")
        fits = sizes[pairs.row] + sizes[pairs.col] <= most
        if not fits.any():
            return joins
        a, b = pairs.row[fits], pairs.col[fits]
        closest = np.argsort(-pairs.data[fits] / np.sqrt(sizes[a] * sizes[b]))[: len(a) // 2 + 1]
        target, paired = np.arange(len(sizes)), set()
        for one, other in zip(a[closest].tolist(), b[closest].tolist(), strict=True):
            if one not in paired and other not in paired:
                paired |= {one, other}
                target[other] = one
        step = np.unique(target, return_inverse=True)[1]
        links, sizes, joins = merged(links, step), np.bincount(step, sizes), step[joins]
