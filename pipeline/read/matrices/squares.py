"""A square matrix in any table, with or without names for its rows and columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from stratspine.pipeline.model.arrays import Floats
from stratspine.pipeline.model.source import Source
from stratspine.pipeline.read.columns.cloud import marks, values
from stratspine.pipeline.read.columns.headings import attributes, key
from stratspine.pipeline.read.columns.roles import is_padding, singular_column
from stratspine.pipeline.read.matrices.dissimilarity import (
    CORRELATIONS,
    ROUNDING,
    is_correlation,
    is_symmetric,
    metric,
)
from stratspine.pipeline.read.raw.cells import shown
from stratspine.pipeline.read.raw.spelling import composed
from stratspine.pipeline.read.raw.table import Table

UNMISTAKABLE = 4
"""With fewer rows, ordinary points look like a matrix too often."""


@dataclass(frozen=True)
class Square:
    table: Table
    """Without a first row of names that were taken for numbers."""
    columns: list[int]
    names: list[int]
    """The other columns, such as that of the rows' names."""

    @classmethod
    def within(cls, table: Table) -> "Square | None":
        if len(table.columns) < len(table) - 1:
            return None
        singular = singular_column(table)
        kept = [c for c in range(len(table.columns)) if c != singular and not is_padding(table, c)]
        if len(kept) > len(table) and (named := cls._by_name(table, kept)):
            return named
        numeric = [c for c in kept if table.is_numeric(c)]
        if len(kept) - 1 > len(numeric) == len(table):
            return cls(table, numeric, [c for c in kept if not table.is_numeric(c)])
        if len(kept) == len(table):
            return cls(table, kept, [])
        if len(kept) == len(table) + 1 and table.header:
            # pandas writes an index after the columns in Parquet, and before them in text.
            ids = attributes([key(name) for name in table.header])
            last = table.is_numeric(kept[0]) and kept[0] not in ids
            last = last and (kept[-1] in ids or not table.is_numeric(kept[-1]))
            return cls(table, kept[:-1], kept[-1:]) if last else cls(table, kept[1:], kept[:1])
        if len(kept) == len(table) + 1:
            found, certain = cls(table, kept[1:], kept[:1]), not table.is_numeric(kept[0])
        elif len(kept) == len(table) - 1 > 0 and not table.header:
            found, certain = cls(table.rows(1, len(table)), kept, []), False
        else:
            return None
        return found if certain or (found.is_numeric() and is_symmetric(found.matrix())) else None

    @classmethod
    def _by_name(cls, table: Table, kept: list[int]) -> "Square | None":
        """Where a column names the rows as the header names the columns, those go together."""
        for _, matched in _matches(table, kept):
            if len(columns := {*matched} - {None}) == len(table):
                ordered = [c for c in matched if c is not None]
                found = cls(table, ordered, [c for c in kept if c not in columns])
                # Points may be numbered as their coordinates are.
                if found.names[1:] and found.is_numeric() and not is_symmetric(found.filled()):
                    continue
                return found
        return None

    def filled(self) -> Floats:
        """With 0 for what is missing."""
        return np.where(np.isfinite(matrix := self.matrix()), matrix, 0)

    def is_numeric(self) -> bool:
        return all(map(self.table.is_numeric, self.columns))

    def matrix(self) -> Floats:
        """Where no pair is given both ways, as in a triangle, one way stands for the other."""
        matrix = np.column_stack([self.table.numbers(column) for column in self.columns])
        missing = np.isnan(matrix)
        if (missing | missing.T | np.eye(len(matrix), dtype=np.bool_)).all():
            return np.where(missing, matrix.T, matrix)
        return matrix

    def source(self, matrix: Floats) -> Source:
        table, singular = self.table, singular_column(self.table)
        source = metric(table.file, matrix, table.place)
        return replace(
            source,
            marks=None if singular is None else marks(table, singular),
            values=values(table, self.names, source.vertices),
            warnings=(*table.warnings, *source.warnings),
        )


def square(table: Table) -> Source:
    """The distances that a table is said to hold."""
    if not (found := Square.within(table)):
        raise table.file.error(
            f"has {len(table)} rows and {len(table.columns)} columns, so it is no distance matrix. "
            "Give a square or a triangle of numbers, use --format sparse for lines of "
            "`i j distance`, or leave out --format distances."
        )
    return found.source(found.matrix())


def square_or_points(table: Table) -> Source | Table:
    """Distances, if the table has their shape and diagonal and no negative entry."""
    found = Square.within(table)
    if not (found and len(found.table) >= UNMISTAKABLE and found.is_numeric()):
        return _as_points(table)
    # Decided by the entries that are there, so that a gap is reported and not read as points.
    known = found.filled()
    slack = ROUNDING * known.max()
    if slack > 0 and known.min() >= -slack and known.diagonal().max() <= slack:
        return found.source(found.matrix())
    symmetric = is_symmetric(known)
    if is_correlation(known) and (
        symmetric or not (np.triu(known, 1).any() and np.tril(known, -1).any())
    ):
        zeros = "" if known.all() else " If a zero means no edge, use --format sparse."
        raise table.file.error(f"{CORRELATIONS} If its rows are points, use --format csv.{zeros}")
    if not (symmetric and np.triu(known, 1).any()):
        return _as_points(table)
    flaw = "it has negative entries" if known.min() < -slack else "its diagonal is not 0"
    doubt = (
        f"This is a symmetric square but no distance matrix, since {flaw}, so its rows are read "
        "as points. If it holds similarities or covariances, turn them into distances."
    )
    return replace(table, warnings=(*table.warnings, doubt))


def _matches(table: Table, kept: list[int]) -> Iterator[tuple[int, list[int | None]]]:
    """Each column that could name the rows, with the column that is named as each row is."""
    if not (table.header and kept):
        return
    for names in dict.fromkeys([kept[0], *(c for c in kept if not table.is_numeric(c)), kept[-1]]):
        if (cells := table.columns[names]).dtype.kind == "f" and (cells != np.floor(cells)).any():
            continue
        rows = [str(cell).strip() for cell in table.with_codes([names]).columns[names]]
        for spelled in (composed, _as_in_r):
            columns = {spelled(table.header[c].strip()): c for c in kept if c != names}
            yield names, [columns.get(spelled(name)) for name in rows]


def _as_in_r(name: str) -> str:
    """R respells the names of columns, but not those of rows: `1 a` becomes `X1.a`."""
    return re.sub(r"^x(?=\d)|[\W_]", "", composed(name).casefold())


def _as_points(table: Table) -> Table:
    """With a warning if only a few names keep it from being a matrix."""
    if not UNMISTAKABLE <= len(table) <= 2 * len(table.columns):
        return table
    for names, matched in _matches(table, table.without()):
        if not table.is_numeric(names) and 0 < 2 * matched.count(None) < len(table):
            doubt = (
                "Most rows are named as columns are, as in a distance matrix, but "
                f"{shown(table.columns[names][matched.index(None)])} has no column, so the rows "
                "are read as points. If they are distances, give every row its column."
            )
            return replace(table, warnings=(*table.warnings, doubt))
    return table
