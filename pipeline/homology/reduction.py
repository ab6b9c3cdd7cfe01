"""Column reduction of sparse matrices over Z/2. The low of a column is its last nonzero row."""

import heapq
from typing import NamedTuple

import numpy as np
import scipy

from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.threads import aside
from stratspine.pipeline.runtime.compiled import WORTH_COMPILING, for_size


class Reduced(NamedTuple):
    lows: Ints
    """For each column, its low once reduced; -1 if it became zero."""
    added: Ints
    """`added[starts[j] : starts[j + 1]]` are the reduced columns that were added to column `j`."""
    starts: Ints

    def combination(self, column: int) -> list[int]:
        """The original columns whose sum is this reduced column."""
        pending, summands = [-column], []
        while pending:
            latest = -heapq.heappop(pending)
            if pending and pending[0] == -latest:
                heapq.heappop(pending)
                continue
            summands.append(latest)
            for earlier in self.added[self.starts[latest] : self.starts[latest + 1]].tolist():
                heapq.heappush(pending, -earlier)
        return summands


def reduce(matrix: "scipy.sparse.csc_array") -> Reduced:
    """Add earlier columns to later ones until no two share a low: the paper's Algorithm 3."""
    matrix.sort_indices()
    starts, rows = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False)
    owner, lows = (np.full(size, -1, np.int32) for size in matrix.shape)
    added_starts = np.zeros_like(starts)
    kernel = for_size(matrix.nnz, _reduce)
    added = kernel(rows, starts[:-1].copy(), starts[1:].copy(), owner, lows, added_starts)
    return Reduced(lows, added, added_starts)


def edge_lows(ends: Ints, n_rows: int) -> Ints:
    """The lows that `reduce` gives for columns with two entries each, by union-find."""
    lows, elder = np.full(len(ends), -1, np.int32), np.arange(n_rows, dtype=np.int32)
    for_size(ends.size, _edge_lows)(np.ascontiguousarray(ends, np.int32), elder, lows)
    return lows


def prepare_for(vertices: int) -> None:
    """Load what `reduce` needs early, if a surface on that many vertices would have it compiled."""
    if 3 * vertices >= WORTH_COMPILING:
        aside(_load)


def _load() -> None:
    for kernel in (_reduce, _edge_lows):
        for_size(WORTH_COMPILING, kernel)
    reduce(scipy.sparse.csc_array((1, 1), dtype=bool))
    edge_lows(np.empty((0, 2), np.int32), 0)


def _reduce(
    rows: Ints, first: Ints, last: Ints, owner: Ints, lows: Ints, added_starts: Ints
) -> Ints:
    """Column `j` is `rows[first[j] : last[j]]`. Arrays are passed in, which compiles sooner."""
    # A column that changed is rewritten at the end of `entries`. Most never change.
    entries = list(rows)
    added = [np.int32(0) for _ in range(0)]

    for j in range(len(lows)):
        low = entries[last[j] - 1] if last[j] > first[j] else np.int32(-1)
        if low >= 0 and owner[low] >= 0:
            # The sum so far, as a max-heap in which equal entries cancel when they surface.
            heap = [-entries[i] for i in range(last[j] - 1, first[j] - 1, -1)]
            first[j], low = len(entries), np.int32(-1)
            while heap:
                row = np.int32(-heapq.heappop(heap))
                if heap and heap[0] == -row:
                    heapq.heappop(heap)
                elif low < 0 and owner[row] >= 0:
                    added.append(owner[row])
                    for i in range(first[owner[row]], last[owner[row]] - 1):
                        heapq.heappush(heap, -entries[i])
                else:
                    low = max(low, row)
                    entries.append(row)
            last[j] = len(entries)
            if low >= 0:  # Its low goes last, like any column's.
                entries[first[j]], entries[-1] = entries[-1], low
        if low >= 0:
            lows[j], owner[low] = low, j
        added_starts[j + 1] = len(added)
    return np.array(added, np.int32)


def _edge_lows(ends: Ints, elder: Ints, lows: Ints) -> None:
    for j in range(len(ends)):
        a, b = ends[j, 0], ends[j, 1]
        while elder[a] != a:
            elder[a] = elder[elder[a]]
            a = elder[a]
        while elder[b] != b:
            elder[b] = elder[elder[b]]
            b = elder[b]
        if a != b:
            lows[j] = max(a, b)
            elder[max(a, b)] = min(a, b)
