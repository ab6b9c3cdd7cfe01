"""Any table as a stream of Arrow chunks, so that a long one is never in memory whole."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import pyarrow as pa

from stratspine.pipeline.read.dispatch import parse, table_of
from stratspine.pipeline.read.formats import format_of
from stratspine.pipeline.read.raw.arrow import list_width
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.packing import parquet_size, unpacked
from stratspine.pipeline.read.raw.table import Table
from stratspine.pipeline.read.tables.xlsx import sheet_text
from stratspine.pipeline.read.text.delimited import Body
from stratspine.pipeline.read.text.dialect import sniff

HEAD_BYTES = 2**16
CHUNK_BYTES = 2**23
CHUNK_ROWS = 2**17


@dataclass(frozen=True)
class Chunk:
    columns: list[Any]
    """Arrow's chunked arrays, each of numbers or of text."""
    header: list[str] | None
    decimal: str | None = None
    """Set where the cells are text as it was typed, which may stand for numbers."""
    leading: int | None = None
    warnings: tuple[str, ...] = ()


def chunks(data: Any, file: File) -> Iterator[Chunk]:
    """`data` is a path or a value, which `file` names."""
    with file.parsing("a table"):
        if isinstance(data, str | os.PathLike):
            yield from _of_path(file)
        elif hasattr(data, "__arrow_c_stream__"):
            yield from _of_arrow(pa.RecordBatchReader.from_stream(data))
        else:
            yield _of_table(table_of(file, data))


def _of_path(file: File) -> Iterator[Chunk]:
    path = file.origin
    if Path(path).is_file():
        with file.opened(path) as stored:
            stream = unpacked(stored)
            head = stream.read(HEAD_BYTES)
            # A zip file shows its format at its end, and wide characters cannot be cut anywhere.
            format = None if head.startswith(b"PK") else format_of(replace(file, stored=head))
            if format == "csv" and b"\0" not in head:
                yield from _of_text(file, _pieces(file, head, stream, stored))
                return
            if stream is stored and format in ("parquet", "arrow") and not head.startswith(b"FEA1"):
                yield from _of_arrow(_batches(file, head))
                return
    whole = replace(file, stored=File.load("-" if path == "<stdin>" else path, file.options).stored)
    if (format := format_of(whole)) == "csv":
        yield from _of_text(whole, [whole.text])
    elif format == "xlsx":
        text, notes = sheet_text(whole)
        yield from (replace(c, warnings=c.warnings + notes) for c in _of_text(whole, [text]))
    elif isinstance(table := parse(whole, format), Table):
        yield _of_table(table)
    else:
        raise file.error("is no table, so it has no columns to group by. Drop --group-by.")


def _pieces(file: File, head: bytes, stream: IO[bytes], stored: IO[bytes]) -> Iterator[str]:
    """Whole lines of text, never cut within quotes."""
    piece, size = head + stream.read(CHUNK_BYTES), 0
    while piece:
        lines = [piece, stream.readline(CHUNK_BYTES)]
        quotes = sum(line.count(b'"') for line in lines)
        # After many lines, a quote that is still open was a mark for inches.
        while lines[-1] and (not lines[-1].endswith(b"\n") or (quotes % 2 and len(lines) < 1000)):
            lines.append(stream.readline(CHUNK_BYTES))
            quotes += lines[-1].count(b'"')
            if not file.allows(size + sum(map(len, lines))):
                break
        if not file.allows(size := size + sum(map(len, lines))):
            file.refuse_size(stored)
        yield file.decoded(b"".join(lines))
        piece = stream.read(CHUNK_BYTES)


def _of_text(file: File, pieces: Iterable[str]) -> Iterator[Chunk]:
    """Cells stay text: an id keeps its leading zeros, and no type rests on the first piece."""
    layout = None
    for text in pieces:
        if layout is None:
            layout = sniff(file, text)
            text = text[layout.start :]
        rows = Body.of(file, text, layout).parse(as_text=True)
        yield Chunk(rows.columns, layout.header, layout.decimal, warnings=layout.warnings)
        layout = replace(layout, first_line=layout.first_line + text.count("\n"))


def _batches(file: File, head: bytes) -> Iterator[Any]:
    with pa.OSFile(file.origin) as stored:
        if head.startswith(b"PAR1"):
            from pyarrow.parquet import ParquetFile

            parquet = ParquetFile(stored, buffer_size=2**20, pre_buffer=False)
            file.check_size(parquet_size(parquet.metadata))
            rows = max(1, min(CHUNK_ROWS, 8 * CHUNK_ROWS // len(parquet.schema)))
            batches = parquet.iter_batches(rows, use_threads=False)
        elif head.startswith(b"ARROW1"):
            ipc = pa.ipc.open_file(stored)
            batches = map(ipc.get_batch, range(ipc.num_record_batches))
        else:
            batches = pa.ipc.open_stream(stored)
        size = 0
        for batch in batches:
            batch.validate(full=True)
            file.check_size(size := size + batch.nbytes, exact=False)
            yield batch


def _of_arrow(batches: Iterable[Any]) -> Iterator[Chunk]:
    for batch in batches:
        for start in range(0, len(batch), CHUNK_ROWS):
            rows = pa.table(batch.slice(start, CHUNK_ROWS))
            named = [
                pair
                for name, column in zip(rows.column_names, rows.columns, strict=True)
                for pair in _entries(name, column)
            ]
            yield Chunk(_simplified([column for _, column in named]), [name for name, _ in named])


def _of_table(table: Table) -> Chunk:
    columns = [
        pa.array(column.astype(column.dtype.newbyteorder("=")))
        if table.is_numeric(c)
        else pa.array([None if cell is None else str(cell) for cell in column], pa.string())
        for c, column in enumerate(table.columns)
    ]
    header = None if table.header is None else list(table.header)
    return Chunk(_simplified(columns), header, table.decimal, table.leading, table.warnings)


def _entries(name: str, column: Any) -> list[tuple[str, Any]]:
    """A column of equally long lists is a column for each entry."""
    if not (width := list_width(column)):
        return [(name, column)]
    flat = column.combine_chunks().flatten()
    return [(f"{name}[{i}]", flat[i::width]) for i in range(width)]


def _simplified(columns: list[Any]) -> list[Any]:
    return list(pa.table([*map(_simple, columns)], [""] * len(columns)).columns)


def _simple(column: Any) -> Any:
    kind = column.type
    if pa.types.is_dictionary(kind):
        return _simple(column.cast(kind.value_type))
    if pa.types.is_integer(kind) or kind in (pa.float32(), pa.float64()):
        return column
    if pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return column.cast(pa.float64())
    if kind in (pa.string(), pa.large_string(), pa.string_view()):
        return column.cast(pa.string())
    return pa.array([None if cell is None else str(cell) for cell in column.to_pylist()], "string")
