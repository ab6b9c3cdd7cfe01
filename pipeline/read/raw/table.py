"""Columns of cells: what every tabular format is read into."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.source import Cells
from stratspine.pipeline.read.raw.cells import number, shown
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.spelling import has_codes, is_measured

FLAGS = {"true": 1, "yes": 1, "y": 1, "t": 1, "x": 1, "false": 0, "no": 0, "n": 0, "f": 0}


@dataclass(frozen=True)
class Table:
    file: File
    columns: Sequence[NDArray[Any]]
    """Numbers, with NaN where one is missing, or else objects, which are read as text."""
    header: Sequence[str] | None = None
    place: Callable[[int], str] = "row {}".format
    """Where the user finds a 0-based data row."""
    decimal: str = "."
    warnings: tuple[str, ...] = ()
    leading: int | None = None
    """Set where the format says that only so many columns, the first, are coordinates."""
    at_most: int | None = None
    """Set where the format gives the number of coordinates, but other columns may come first."""
    declared: Sequence[int] | None = None
    """Set where the file says which columns are the coordinates. They go by their positions."""
    typed: Callable[[list[int]], list[Any]] | None = None
    """Set where numbers were parsed from text. It gives those columns as Arrow's strings."""

    def __post_init__(self) -> None:
        if not self.columns or not len(self):
            raise self.file.error("holds no points. Give at least one row of numbers.")

    def __len__(self) -> int:
        return len(self.columns[0])

    def rows(self, start: int, stop: int) -> "Table":
        columns = [column[start:stop] for column in self.columns]
        return replace(self, columns=columns, place=lambda row: self.place(start + row), typed=None)

    def with_codes(self, columns: Sequence[int]) -> "Table":
        """Those of these columns whose numbers are codes, such as `007`, turn back into text."""
        numeric = [column for column in columns if self.is_numeric(column)]
        numeric = [column for column in numeric if not is_measured(self.columns[column])]
        if not (self.typed and numeric):
            return self
        typed = zip(numeric, self.typed(numeric), strict=True)
        codes = {c: np.array(texts.to_pylist(), object) for c, texts in typed if has_codes(texts)}
        return replace(self, columns=[codes.get(c, own) for c, own in enumerate(self.columns)])

    def without(self, *columns: int | None) -> list[int]:
        """The positions of all other columns."""
        return sorted(set(range(len(self.columns))).difference(columns))

    def name(self, column: int) -> str:
        return (self.header[column].strip() if self.header else "") or str(column)

    def is_numeric(self, column: int) -> bool:
        return self.columns[column].dtype.kind in "biuf"

    def numbers(self, column: int, *, flags: bool = False) -> Floats:
        """A column's values, with NaN for the missing. With `flags`, yes and no are 1 and 0."""
        if self.is_numeric(column):
            # Widening a signalling NaN, which binary files may hold, counts as invalid.
            with np.errstate(invalid="ignore", over="ignore"):
                return np.asarray(self.columns[column], np.float64)
        values = np.empty(len(self))
        stated = self.file.options.decimal is not None
        for row, cell in enumerate(map(str, self.columns[column])):
            value = number(cell, self.decimal, stated=stated)
            if value is None and flags:
                value = FLAGS.get(cell.strip().lower())
            if value is None:
                raise self.file.error(
                    f"{shown(cell)} in column {self.name(column)} is not a number. "
                    + ("Write 0 or 1, or a codimension." if flags else _remedy(cell)),
                    self.place(row),
                )
            values[row] = value
        return values

    def cells(self, column: int, rows: Ints) -> Cells:
        """Those rows of a column, whatever it holds."""
        cells = self.columns[column][rows]
        if not self.is_numeric(column):
            texts = [None if cell is None else str(cell).strip() or None for cell in cells]
            numbers = {text: number(text or "", self.decimal) for text in set(texts)}
            return Cells(np.array([numbers[text] for text in texts], np.float64), texts)
        values = self.numbers(column)[rows]
        rounded = cells.dtype.kind in "iu" and (np.abs(values) >= 2**53).any()
        return Cells(values, list(map(str, cells)) if rounded else None)


def _remedy(cell: str) -> str:
    if any(number(cell, mark, stated=True) is not None for mark in ".,"):
        return "Use one decimal mark throughout, and name it with --decimal."
    return "Correct it, or choose the coordinates with --columns."
