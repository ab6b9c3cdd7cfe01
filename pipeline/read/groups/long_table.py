"""A cloud for each group of a table's rows. DuckDB sorts them, spilling to disk as it needs."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyConnection, OutOfMemoryException

from stratspine import sql
from stratspine.pipeline.model.arrays import Ints, Mask
from stratspine.pipeline.model.errors import LimitError
from stratspine.pipeline.read.columns.roles import coordinate_columns, find, singular_column
from stratspine.pipeline.read.columns.suspects import TOTALS
from stratspine.pipeline.read.groups.chunks import CHUNK_ROWS, Chunk, chunks
from stratspine.pipeline.read.groups.members import Member, Roles
from stratspine.pipeline.read.raw.arrow import as_numpy
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.spelling import composed, has_codes, lookalikes
from stratspine.pipeline.read.raw.table import Table
from stratspine.pipeline.runtime.scratch import scratch_database
from stratspine.warehouse.resources import Resources

SORTING_MB, MB_PER_COLUMN = 160, 16
"""DuckDB's memory, unless --memory-limit sets it."""


def groups(data: Any, file: File, by: Sequence[str], resources: Resources) -> Iterator[Member]:
    """Read `data` once, which `file` names, and then yield its groups one at a time."""
    stream = (chunk for chunk in chunks(data, file) if len(chunk.columns[0]))
    if not (first := next(stream, None)):
        raise file.error("holds no points. Give at least one row of numbers.")
    form = replace(first, columns=[column[:1] for column in first.columns])
    keys = [find(_table(file, form, form.columns), name, "--group-by") for name in by]
    limit = resources.memory_limit or f"{SORTING_MB + MB_PER_COLUMN * len(form.columns)}MB"
    with scratch_database(Resources(memory_limit=limit, threads=resources.threads or 2)) as scratch:
        try:
            coded = _load(scratch, file, chain([first], stream), keys)
            yield from _members(scratch, file, form, keys, coded)
        except OutOfMemoryException as error:
            raise LimitError(
                f"{file.origin}: its rows cannot be grouped in {limit}. Raise --memory-limit."
            ) from error


def _load(
    scratch: DuckDBPyConnection, file: File, stream: Iterator[Chunk], keys: list[int]
) -> set[int]:
    """Returns the columns that hold codes, which must stay text in every group."""
    count, header, coded = 0, None, set()
    for chunk in stream:
        if count and chunk.header != header:
            raise file.error("a column holds lists of several lengths. Pad them, or drop it.")
        header, rows = chunk.header, np.arange(count, count + len(chunk.columns[0]))
        key = pc.binary_join_element_wise(*(_texts(chunk.columns[c]) for c in keys), "\x1f")
        texts = ((c, column) for c, column in enumerate(chunk.columns) if column.type == "string")
        coded |= {c for c, column in texts if c not in keys and has_codes(column)}
        cells = {f"cell_{c}": column for c, column in enumerate(chunk.columns)}
        scratch.register("chunk", pa.table({"source_row": rows, "group_key": key, **cells}))
        if not count:
            sql.execute(scratch, "groups/start")
        scratch.execute("insert into long_rows select * from chunk")
        count += len(rows)
    scratch.unregister("chunk")
    sql.execute(scratch, "groups/summarise")
    return coded


def _members(
    scratch: DuckDBPyConnection, file: File, form: Chunk, keys: list[int], coded: set[int]
) -> Iterator[Member]:
    summary = scratch.sql("select * exclude (first_row) from clouds order by first_row")
    joined, sizes, *flags = summary.fetchnumpy().values()
    names = [name.replace("\x1f", ",") for name in joined]
    alike = lookalikes(dict.fromkeys(names))
    constant = np.column_stack(flags)
    keyless = scratch.sql("select 1 from clouds where trim(group_key, chr(31)) = ''").fetchall()
    among = len(sizes) - bool(keyless and file.options.drop_missing)
    sample = _table(file, form, sql.select(scratch, "groups/largest").to_arrow_table().columns[1:])
    grouping = Grouping.of(sample, form, keys, constant[sizes > 1], among)
    grouping = replace(grouping, codes=coded & {*grouping.roles.values})
    batches = sql.select(scratch, "groups/in_order").to_arrow_reader(CHUNK_ROWS // 8)
    for name, same, group in zip(names, constant, _cut(batches, sizes), strict=True):
        member = grouping.member(
            as_numpy(group.column(0)), group.columns[1:], same, alike.get(name)
        )
        if any(member.key.values()) or not file.options.drop_missing:
            yield member


@dataclass(frozen=True)
class Grouping:
    """What is settled once for all groups."""

    sample: Table
    form: Chunk
    keys: list[int]
    roles: Roles
    usual_labels: list[int]
    """The columns that are constant within most groups."""
    codes: Collection[int] = ()

    @classmethod
    def of(
        cls, sample: Table, form: Chunk, keys: list[int], constant: Mask, among: int
    ) -> "Grouping":
        """`constant` has a row for each group of several points, and a column for each column.

        A column that never varies within a group describes the group, and is no coordinate.
        """
        singular, votes = singular_column(sample), constant.sum(axis=0)
        labels = [*keys, *np.flatnonzero(votes == max(1, len(constant))).tolist()]
        usual = np.flatnonzero(2 * votes > len(constant)).tolist()
        chosen, warnings = coordinate_columns(sample, [singular, *labels])
        values = sample.without(singular, *labels, *chosen)
        roles = Roles(chosen, singular, values, (*sample.warnings, *warnings), among)
        return cls(sample, form, keys, roles, [c for c in values if c in usual])

    def member(self, rows: Ints, cells: list[Any], constant: Mask, doubt: str | None) -> Member:
        """The `doubt` is one about its key."""
        file, name, roles = self.sample.file, self.sample.name, self.roles
        others = self.sample.without(roles.singular, *roles.coordinates)
        labelled = [*self.keys, *(c for c in others if constant[c])]
        firsts = {name(c): _texts(cells[c][:1])[0].as_py() for c in labelled}
        key = {name(c): firsts[name(c)] for c in self.keys}
        if problem := _no_cloud(len(rows), key, firsts):
            return Member(key, file.origin, file.error(problem, f"row {rows[0]}"), roles.among)
        # Of a label, nothing but the first cell is needed.
        used = {roles.singular, *roles.coordinates, *roles.values}
        blank = pa.chunked_array([np.zeros(len(rows), np.int8)])
        needed = [x if c in used else blank for c, x in enumerate(cells)]
        table = _table(file, self.form, needed, self.codes)
        doubts = [doubt, *(_about_spaces(cells[c]) for c in self.keys)]
        odd = (
            f"Column {name(c)!r} is a label of most groups, but varies within this one."
            for c in self.usual_labels
            if not constant[c]
        )
        return replace(roles, warnings=(*roles.warnings, *filter(None, doubts), *odd)).member(
            replace(table, place=lambda row: f"row {rows[row]}"),
            rows,
            key,
            {label: text for label, text in firsts.items() if text},
        )


def _no_cloud(size: int, key: dict[str, str], labels: dict[str, str]) -> str | None:
    if size == 1 and (totals := [text for text in labels.values() if text.lower() in TOTALS]):
        return f"the row is labelled {totals[0]!r}, so it is no point. Delete it."
    if any(key.values()):
        return None
    return (
        f"{size:,} row(s) have no {' or '.join(key)}, so they are in no group. "
        "Fill that in, or leave them out with --drop-missing."
    )


def _about_spaces(key: Any) -> str | None:
    spellings = key.unique().to_pylist() if key.type == "string" else ()
    distinct = list(dict.fromkeys(composed(text) for text in spellings if text))
    if len(distinct) < 2:
        return None
    return f"{distinct[0]!r} and {distinct[1]!r} differ only in outer spaces, and are taken as one."


def _cut(batches: Any, sizes: np.ndarray) -> Iterator[pa.Table]:
    """A stream of rows as tables of these sizes."""
    held = batches.schema.empty_table()
    for size in sizes.tolist():
        while len(held) < size:
            held = pa.concat_tables([held, pa.table(batches.read_next_batch())])
        yield held.slice(0, size)
        held = held.slice(size)


def _table(file: File, form: Chunk, columns: list[Any], codes: Collection[int] = ()) -> Table:
    cells = [
        as_numpy(x if c in codes else _numbers(x, form.decimal)) for c, x in enumerate(columns)
    ]
    decimal = form.decimal or file.options.decimal or "."
    return Table(
        file, cells, form.header, decimal=decimal, warnings=form.warnings, leading=form.leading
    )


def _numbers(column: Any, decimal: str | None) -> Any:
    """Typed text as numbers, if all of it is plain ones. Else a `Table` reads it cell by cell."""
    if decimal and column.type == pa.string():
        texts = pc.ascii_trim_whitespace(column)
        if decimal == ",":
            texts = pc.replace_substring(pc.replace_substring(texts, ".", "'"), ",", ".")
        with suppress(pa.ArrowInvalid):
            numbers = texts.cast(pa.float64())
            # An id may have more digits than a float holds.
            return numbers if np.abs(np.nan_to_num(as_numpy(numbers))).max() < 2**53 else column
    return column


def _texts(column: Any) -> Any:
    """Cells as a label spells them. A missing one is empty."""
    if pa.types.is_floating(column.type):
        column = pc.if_else(pc.is_nan(column), None, column)
    texts = pc.utf8_trim_whitespace(column.cast(pa.string())).fill_null("")
    if pc.all(pc.string_is_ascii(texts)).as_py():
        return texts
    distinct = texts.unique()
    return pa.array(map(composed, distinct.to_pylist()), "string").take(
        pc.index_in(texts, distinct)
    )
