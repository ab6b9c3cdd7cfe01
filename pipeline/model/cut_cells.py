"""The rows of `cells`, as blocks of simplices."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from stratspine.pipeline.model.arrays import Ints


def by_length(lists: pa.ChunkedArray) -> Iterator[tuple[Ints, Ints]]:
    """For each length of these lists of integers: the rows that have it, and a block of them."""
    joined = lists.combine_chunks()
    starts = joined.offsets.to_numpy()
    for size in np.unique(sizes := np.diff(starts)):
        rows = np.flatnonzero(sizes == size)
        yield rows, joined.values.to_numpy()[starts[rows, None] + np.arange(size)]


def simplices_of(cells: pa.Table) -> Iterator[tuple[Ints, Ints]]:
    """Blocks of the cells' simplices as they are wound, each after the rows of their cells."""
    cut = np.asarray(cells["simplices"].is_valid())
    for rows, block in by_length(cells["vertices"].filter(~cut)):
        yield np.flatnonzero(~cut)[rows], block
    parts = cells["simplices"].combine_chunks()
    owners = np.asarray(parts.value_parent_indices())
    for rows, block in by_length(pa.chunked_array([parts.flatten()])):
        yield owners[rows], block
