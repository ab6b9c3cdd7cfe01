"""Give simplices the winding of the input's cells in which they lie."""

import numpy as np
import pyarrow as pa

from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.columns import rows_of, stand_ins_of
from stratspine.pipeline.model.cut_cells import by_length, simplices_of
from stratspine.pipeline.model.numbering import unique_rows


class Winding:
    """Vertices are named by their rows in `points`."""

    def __init__(self, points: pa.Table, cells: pa.Table) -> None:
        stand_ins = stand_ins_of(points)
        self._given = [stand_ins[rows_of(points, block)] for _, block in simplices_of(cells)]
        blocks = [] if points["carrier"].null_count else list(by_length(points["carrier"]))
        width = blocks[-1][1].shape[1] if blocks else 1
        self._carriers = np.repeat(np.arange(len(points))[:, None], width, axis=1)
        for rows, block in blocks:
            padded = np.pad(block, [(0, 0), (0, width - block.shape[1])], "edge")
            self._carriers[rows] = rows_of(points, padded)

    def carriers(self, simplices: Ints) -> tuple[Ints, Ints]:
        """Which of these lie in a simplex of the input that is no larger, and that simplex."""
        corners = np.sort(self._carriers[simplices].reshape(len(simplices), -1), axis=1)
        distinct = np.diff(corners, axis=1, prepend=-1) > 0
        own = np.flatnonzero(distinct.sum(axis=1) == simplices.shape[1])
        return own, corners[own][distinct[own]].reshape(-1, simplices.shape[1])

    def backwards(self, simplices: Ints) -> Ints:
        """Which of these run against the input. One that lies in none of its own size does not."""
        blocks = [block for block in self._given if block.shape[1] == simplices.shape[1]]
        if not (blocks and len(simplices)):
            return np.empty(0, np.int64)
        given, (own, carriers) = np.concatenate(blocks), self.carriers(simplices)
        _, kinds = unique_rows(np.concatenate([np.sort(given), carriers]), len(self._carriers))
        # The first of each kind is one of the input's, if any is.
        parents = np.unique(kinds, return_index=True)[1][kinds[len(given) :]]
        own, parents = own[parents < len(given)], given[parents[parents < len(given)]]
        # Up to a factor in each row, these are the barycentric coordinates of its vertices.
        weights = self._carriers[simplices[own]][:, :, None] == parents[:, None, :, None]
        return own.compress(np.linalg.det(weights.any(axis=3)) < 0)
