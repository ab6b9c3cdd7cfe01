"""Between arrays and columns of tables. A null id is -1 in an array, and a null number NaN."""

import numpy as np
import pyarrow as pa

from stratspine.pipeline.model.arrays import Floats, Ints


def id_column(ids: Ints) -> pa.Array:
    return pa.array(ids.astype(np.int32, copy=False), mask=ids < 0)


def number_column(numbers: Floats) -> pa.Array:
    return pa.array(numbers, mask=~np.isfinite(numbers))


def ids_in(column: pa.ChunkedArray) -> Ints:
    """`fill_null` would import `pyarrow.compute`, which a small run cannot afford."""
    return np.asarray(np.nan_to_num(column.to_numpy(), nan=-1), np.int32)


def rows_of(points: pa.Table, vertices: Ints) -> Ints:
    """Where these vertices are among the rows of `points`. Mostly each id is its own row."""
    ids = points["vertex"].to_numpy()
    return vertices if (ids[0], ids[-1]) == (0, len(ids) - 1) else np.searchsorted(ids, vertices)


def stand_ins_of(points: pa.Table) -> Ints:
    """For each row of `points`, that of its `complex_vertex`."""
    return rows_of(points, points["complex_vertex"].to_numpy())


def coords_in(column: pa.ChunkedArray) -> Floats | None:
    """A row for each list, and one of NaN for a null. None if there is no list."""
    if column.null_count == len(column):
        return None
    lists = column.combine_chunks()
    known = lists.is_valid().to_numpy(zero_copy_only=False)
    values = lists.flatten().to_numpy().reshape(known.sum(), -1)
    if known.all():
        return np.asarray(values)
    coords = np.full((len(known), values.shape[1]), np.nan)
    coords[known] = values
    return coords


def with_columns(rows: pa.Table, news: pa.Table) -> pa.Table:
    """The rows with the columns of `news` too, which replace any of the same name."""
    return pa.table({name: table[name] for table in (rows, news) for name in table.column_names})
