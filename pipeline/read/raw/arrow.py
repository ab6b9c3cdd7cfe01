"""Arrow tables: in memory, in Parquet and in Arrow's own files."""

import subprocess
import sys
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.packing import MEASURED, parquet_size
from stratspine.pipeline.read.raw.table import Table

NUMERIC = {pa.from_numpy_dtype(np.dtype(code)): np.dtype(code) for code in "bhiqBHIQefd"}
UPGRADE = """
import sys, pyarrow as pa, pyarrow.feather
table = pyarrow.feather.read_table(pa.BufferReader(sys.stdin.buffer.read()), use_threads=False)
with pa.ipc.new_stream(sys.stdout.buffer, table.schema) as stream:
    stream.write(table)
"""


def parquet(file: File) -> Table:
    from pyarrow.parquet import ParquetFile

    with file.parsing("Parquet"):
        stored = ParquetFile(readable(file.content))
        file.check_size(parquet_size(stored.metadata))
        return _gather(file, stored.iter_batches(), stored.schema_arrow)


def ipc(file: File) -> Table:
    with file.parsing("Arrow"):
        if not file.content.startswith(b"ARROW1"):
            old = file.content.startswith(b"FEA1")
            stream = pa.ipc.open_stream(readable(_upgraded(file.content) if old else file.content))
            return _gather(file, stream, stream.schema)
        stored = pa.ipc.open_file(readable(file.content))
        return _gather(file, map(stored.get_batch, range(stored.num_record_batches)), stored.schema)


def from_arrow(file: File, table: Any) -> Table:
    """A column of equally long lists, such as an embedding, becomes a column per entry."""
    header, columns = [], []
    for name, column in zip(table.column_names, table.columns, strict=True):
        if width := list_width(column):
            entries = as_numpy(pa.chunked_array([column.combine_chunks().flatten()])).reshape(
                -1, width
            )
            header += [f"{name}[{i}]" for i in range(width)]
            columns += list(entries.T)
        else:
            header.append(name)
            columns.append(as_numpy(column))
    return Table(file, columns, header, decimal=file.options.decimal or ".")


def readable(*parts: bytes) -> Any:
    """Arrow's own copy of these bytes, in one buffer.

    Arrow's threads may let go of their input after a read has returned. If Python owns it and is
    exiting by then, the process aborts.
    """
    copy = pa.allocate_buffer(sum(map(len, parts)))
    pa.FixedSizeBufferWriter(copy).writelines(parts)
    return copy


def as_numpy(column: Any) -> NDArray[Any]:
    """An Arrow column as a `Table` holds it. Arrow's `to_numpy` would import pandas if it could."""
    dtype = NUMERIC.get(column.type)
    if dtype and not column.null_count:
        parts = [
            np.frombuffer(chunk.buffers()[1], dtype, len(chunk), chunk.offset * dtype.itemsize)
            for chunk in column.chunks
            if len(chunk)
        ]
        return np.concatenate(parts or [np.empty(0, dtype)])
    if dtype or pa.types.is_null(column.type) or pa.types.is_decimal(column.type):
        return np.array(column.to_pylist(), np.float64)
    return np.fromiter(column.to_pylist(), object, len(column))


def _upgraded(content: bytes) -> bytes:
    """Feather 1 as a stream. Arrow crashes on a damaged one, so another process converts it."""
    done = subprocess.run([sys.executable, "-P", "-c", UPGRADE], input=content, capture_output=True)
    if done.returncode:
        raise ValueError("it is no whole Feather 1 file")
    return done.stdout


def _gather(file: File, batches: Any, schema: Any) -> Table:
    gathered, size = [], 0
    for batch in batches:
        # Arrow trusts a file's offsets, and would read past its buffers if they are damaged.
        batch.validate(full=True)
        # Past the limit they are only measured, so that the refusal names a limit that works.
        if file.allows(size := size + batch.nbytes):
            gathered.append(batch)
        elif size > MEASURED:
            break
    file.check_size(size, exact=size <= MEASURED)
    return from_arrow(file, pa.Table.from_batches(gathered, schema))


def list_width(column: Any) -> int:
    if not isinstance(column.type, pa.ListType | pa.LargeListType | pa.FixedSizeListType):
        return 0
    widths = column.combine_chunks().value_lengths().unique().to_pylist()
    return (widths[0] or 0) if len(widths) == 1 else 0
