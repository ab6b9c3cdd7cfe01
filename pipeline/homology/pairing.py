"""Which allowable simplex creates each class, and which kills it (Bendich and Harer).

Order the simplices of each dimension with those that are not allowable last, and reduce the
boundary matrix on the allowable ones. A column that becomes zero creates a class. A column whose
low is allowable kills the class of that row. Any other is part of no intersection chain.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from stratspine.pipeline.homology.reduction import edge_lows, reduce
from stratspine.pipeline.model.arrays import Ints, Mask
from stratspine.pipeline.model.complex import Complex


@dataclass(frozen=True)
class Boundary:
    """The allowable incidence matrix of one degree."""

    columns: Ints
    """The id of each column's simplex."""
    entries: Ints
    """For each column, the rows of its facets."""
    n_rows: int
    allowable_rows: int
    """The first rows are the columns of the degree below; the others are not allowable."""

    def matrix(self) -> "scipy.sparse.csc_array":
        starts = np.arange(len(self.entries) + 1, dtype=np.int32) * self.entries.shape[1]
        ones = np.ones(self.entries.size, dtype=bool)
        shape = (self.n_rows, len(self.entries))
        return scipy.sparse.csc_array((ones, self.entries.flatten(), starts), shape=shape)


@dataclass(frozen=True)
class Classes:
    """The classes of one degree, by simplex id. `killers` is -1 for those that survive."""

    creators: Ints
    killers: Ints

    @property
    def rank(self) -> int:
        return int((self.killers < 0).sum())


def boundaries(
    complex_: Complex, allowable: Mask, orders: list[Ints] | None = None
) -> Iterator[Boundary]:
    """The matrices from degree 0 up. `orders` lists each dimension's rows as they enter."""
    place, allowable_rows = np.empty(0, np.int32), 0
    for dim, allowed in enumerate(complex_.split(allowable)):
        order = orders[dim] if orders else np.arange(len(allowed), dtype=np.int32)
        columns, barred = order[allowed[order]], order[~allowed[order]]
        entries = place[complex_.facets[dim].take(columns, axis=0)]
        yield Boundary(columns + complex_.offsets[dim], entries, len(place), allowable_rows)
        place, allowable_rows = np.empty(len(order), np.int32), len(columns)
        place[np.concatenate([columns, barred])] = np.arange(len(order))


def classes(complex_: Complex, allowable: Mask, orders: list[Ints] | None = None) -> list[Classes]:
    """For each degree, every class that appears as the simplices enter."""
    columns, creates, killers = [], [], list[Ints]()
    lows = np.empty(0, np.int32)
    for boundary in boundaries(complex_, allowable, orders):
        lows = _lows(boundary, cleared=np.flatnonzero(lows >= 0))
        if killers:
            kills = (lows >= 0) & (lows < boundary.allowable_rows)
            killers[-1][lows[kills]] = boundary.columns[kills]
        columns.append(boundary.columns)
        creates.append(lows < 0)
        killers.append(np.full(len(lows), -1))
    by_degree = zip(columns, creates, killers, strict=True)
    return [Classes(ids[new], killer[new]) for ids, new, killer in by_degree]


def _lows(boundary: Boundary, cleared: Ints) -> Ints:
    """The lows of the reduced matrix. No `cleared` row can be one: it creates no class."""
    n_columns, size = boundary.entries.shape
    if size == 2:
        return edge_lows(boundary.entries, boundary.n_rows)
    lows = np.full(n_columns, -1, np.int32)
    if boundary.entries.size == 0:
        return lows
    # The matrix mirrored in its antidiagonal has the same pivots, and reduces with far less
    # fill-in, since its cleared columns can be left out.
    wanted = np.ones(boundary.n_rows, dtype=bool)
    wanted[cleared] = False
    rows = np.flatnonzero(wanted)[::-1]
    place = np.full(boundary.n_rows, -1, np.int32)
    place[rows] = np.arange(len(rows))
    entries = place[boundary.entries[::-1]].ravel()
    kept = np.flatnonzero(entries >= 0).astype(np.int32)
    ones = np.ones(len(kept), dtype=bool)
    mirrored = scipy.sparse.csc_array(
        (ones, (kept // size, entries[kept])), shape=(n_columns, len(rows))
    )
    pivots = reduce(mirrored).lows
    lows[n_columns - 1 - pivots[pivots >= 0]] = rows[pivots >= 0]
    return lows
