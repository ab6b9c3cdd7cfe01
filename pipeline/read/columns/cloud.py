"""A table's rows as points."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.source import Cells, Source
from stratspine.pipeline.read.columns.roles import coordinate_columns, singular_column
from stratspine.pipeline.read.columns.suspects import refuse_total_row, several_clouds, transposed
from stratspine.pipeline.read.raw.table import Table


def cloud(table: Table, excluded: Sequence[int] = (), unused: Mask | None = None) -> Source:
    """The `excluded` columns are no coordinates, and the `unused` rows no points."""
    refuse_total_row(table)
    singular = singular_column(table)
    chosen, warnings = coordinate_columns(table, [singular, *excluded])
    others = table.without(singular, *chosen)
    source = points(table, chosen, singular, others, unused)
    if not table.file.options.columns:
        warnings += transposed(table, len(chosen))
    if not (table.leading or table.at_most):
        warnings += several_clouds(table, chosen, others)
    return replace(source, warnings=(*table.warnings, *warnings, *source.warnings))


def points(
    table: Table,
    chosen: list[int],
    singular: int | None,
    others: list[int],
    unused: Mask | None = None,
) -> Source:
    """The cloud whose coordinates are the `chosen` columns, and whose values are the `others`."""
    coords = np.column_stack([table.numbers(column) for column in chosen])
    kept = _complete_rows(table, chosen, coords)
    warnings = []
    if not kept.all():
        dropped = np.flatnonzero(~kept)
        warnings.append(
            f"Dropped {len(dropped)} of {len(kept)} rows for missing values, the first at "
            f"{table.place(int(dropped[0]))}. The others keep their numbers."
        )
    rows = np.flatnonzero(kept if unused is None else kept & ~unused)
    asked = table.file.options.columns or ()
    by_position = table.declared is not None and all(map(str.isdigit, asked))
    return table.file.source(
        rows,
        coords=coords if len(rows) == len(coords) else coords[rows],
        marks=None if singular is None else marks(table, singular)[rows],
        columns=tuple(map(str if by_position else table.name, chosen)),
        warnings=tuple(warnings),
        rows=rows,
        values=values(table, others, rows),
    )


def values(table: Table, columns: list[int], rows: Ints) -> dict[str, Cells]:
    """A name that an earlier column has taken gets the column's position added."""
    found: dict[str, Cells] = {}
    table = table.with_codes(columns)
    for column in columns:
        name = table.name(column)
        found[f"{name}.{column}" if name in found else name] = table.cells(column, rows)
    return found


def _complete_rows(table: Table, chosen: list[int], coords: Floats) -> Mask:
    finite = np.isfinite(coords)
    if finite.all():
        return np.ones(len(coords), np.bool_)
    if not table.file.options.drop_missing:
        row, column = map(int, np.argwhere(~finite)[0])
        value = coords[row, column]
        raise table.file.error(
            f"column {table.name(chosen[column])} is "
            f"{'empty or NaN' if np.isnan(value) else value}, and a coordinate must be finite. "
            "Correct it, or leave such rows out with --drop-missing.",
            table.place(row),
        )
    kept = np.asarray(finite.all(axis=1))
    if not kept.any():
        raise table.file.error("every row has a missing value. Choose full columns with --columns.")
    return kept


def marks(table: Table, column: int) -> Ints:
    """The singular column, as `Source.marks` holds it."""
    flags = table.numbers(column, flags=True)
    # People fill in the few singular rows and leave the rest empty.
    flags = np.where(np.isnan(flags), 0, flags)
    for row in np.flatnonzero((flags < 0) | (flags >= 2**31) | (flags != np.floor(flags))):
        raise table.file.error(
            f"{flags[row]:g} in column {table.name(column)} is not a singular mark. Write 0 for a "
            "regular point, and 1 or a codimension for a singular one.",
            table.place(int(row)),
        )
    return flags.astype(np.int64)
