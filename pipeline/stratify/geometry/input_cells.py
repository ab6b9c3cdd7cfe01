"""The rows of `cells`: the input's own faces, solids or facets, each with its stratum."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import scipy

from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.columns import id_column, rows_of, stand_ins_of, with_columns
from stratspine.pipeline.model.lists import list_column
from stratspine.pipeline.model.source import CellBlock

_SIMPLICES = pa.large_list(pa.large_list(pa.int64()))


def cell_rows(blocks: Sequence[CellBlock]) -> pa.Table:
    """Without their strata."""
    return pa.table(
        {
            "source_cell": np.concatenate([block.numbers for block in blocks], dtype=np.int64),
            "vertices": list_column(np.asarray(block.vertices, np.int64) for block in blocks),
            "simplices": pa.chunked_array(map(_simplices, blocks), _SIMPLICES),
        }
    )


def _simplices(block: CellBlock) -> pa.Array:
    count = len(block.numbers)
    if block.simplices.shape == block.vertices.shape and (block.owners == np.arange(count)).all():
        return pa.nulls(count, _SIMPLICES)
    order = np.argsort(block.owners, kind="stable")
    [parts] = list_column([block.simplices[order].astype(np.int64)]).chunks
    starts = np.searchsorted(block.owners[order], np.arange(count + 1))
    return pa.LargeListArray.from_arrays(starts, parts)


def with_strata(cells: pa.Table, points: pa.Table, strata: Ints) -> pa.Table:
    """A cell lies in the shallowest stratum of any vertex on it, which has the lowest number.

    `strata` has an entry for each of the `points`. Subdivision puts vertices between the corners.
    """
    corners = _incidence(cells["vertices"], points)
    found = np.minimum.reduceat(strata[corners.indices], corners.indptr[:-1])
    if "carrier" in points.column_names and not points["carrier"].null_count:
        carriers = _incidence(points["carrier"], points)
        sizes = np.diff(carriers.indptr)
        added = np.flatnonzero(sizes > 1)
        singular = np.flatnonzero(points["codim"].to_numpy()[corners.indices[corners.indptr[:-1]]])
        shared = (corners[singular] @ carriers[added].T).tocoo()
        within = shared.data == sizes[added[shared.col]]
        np.minimum.at(found, singular[shared.row[within]], strata[added[shared.col[within]]])
    return with_columns(cells, pa.table({"stratum_id": id_column(found)}))


def _incidence(lists: pa.ChunkedArray, points: pa.Table) -> "scipy.sparse.csr_array":
    """A row for each list, with a 1 at each point that stands for one of its vertices."""
    joined = lists.combine_chunks()
    rows = stand_ins_of(points)[rows_of(points, joined.values.to_numpy())]
    entries = np.ones(len(rows), np.int32), rows, joined.offsets.to_numpy().copy()
    matrix = scipy.sparse.csr_array(entries, (len(joined), len(points)))
    matrix.sum_duplicates()
    return matrix.sign()
