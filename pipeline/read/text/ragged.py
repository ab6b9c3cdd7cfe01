"""Lines of numbers of any length, parsed at once: facet lists, triangular matrices, meshes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv

from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.read.raw.arrow import as_numpy, readable
from stratspine.pipeline.read.raw.cells import shown
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.table import Table


@dataclass(frozen=True)
class Ragged:
    """Rows of several lengths, each a slice of one array."""

    values: NDArray[Any]
    starts: Ints
    sizes: Ints
    numbers: Ints
    """What the user calls each row."""
    noun: str = "line"

    @classmethod
    def parse(
        cls, file: File, text: str, dtype: type = np.float64, line: int = 1, end: str = "\n"
    ) -> "Ragged":
        """The rows of `text` that hold anything, each closed by `end`. It starts on line `line`."""
        content = (text + end).encode()
        words = content.translate(bytes.maketrans(b" \t\v\f" + end.encode(), b"\n" * 5))
        gap = np.frombuffer(words, np.uint8) == ord("\n")
        word_ends = np.flatnonzero(gap[1:] > gap[:-1])
        characters = np.frombuffer(content, np.uint8)
        line_ends = np.flatnonzero(characters == ord("\n"))
        values = _convert(words, dtype)
        if values is None or len(values) != len(word_ends):
            word, index = _first_bad_word(words, dtype)
            raise file.error(
                f"{shown(word)} is not a {'whole ' if dtype is np.int64 else ''}number. "
                "Correct it, or name the file's format with --format.",
                f"line {line + np.searchsorted(line_ends, word_ends[index])}",
            )
        stops = np.searchsorted(word_ends, np.flatnonzero(characters == ord(end)))
        sizes = np.diff(stops, prepend=0)
        starts = (stops - sizes)[sizes > 0]
        lines = line + np.searchsorted(line_ends, word_ends[starts])
        return cls(values, starts, sizes[sizes > 0], lines)

    @classmethod
    def of(cls, matrix: NDArray[Any], noun: str) -> "Ragged":
        """The rows of a matrix, numbered from 0."""
        rows, width = np.arange(len(matrix)), matrix.shape[1]
        return cls(matrix.ravel(), width * rows, np.full(len(rows), width), rows, noun)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, rows: slice | Ints) -> "Ragged":
        return Ragged(
            self.values, self.starts[rows], self.sizes[rows], self.numbers[rows], self.noun
        )

    def place(self, row: int | np.integer[Any]) -> str:
        return f"{self.noun} {self.numbers[row]}"

    def expect(self, file: File, count: int) -> None:
        """Refuse any other number of rows than the `count` that a header announces."""
        if len(self) != count:
            raise file.error(
                f"the header announces {count} lines of data, and there are {len(self)}. "
                "Correct its counts or, if the file was cut short, copy it again.",
                self.place(min(count, len(self) - 1)) if len(self) else None,
            )

    def table(self, file: File, leading: int | None = None) -> Table:
        """The rows as points: of equal length, or else cut to their `leading` values."""
        if not len(self):
            return Table(file, [])
        width = leading or int(np.bincount(self.sizes).argmax())
        for row in np.flatnonzero(self.sizes < width if leading else self.sizes != width):
            raise file.error(
                f"a point has {self.sizes[row]} values, where {width} are needed. Correct it.",
                self.place(row),
            )
        columns = [self.values[self.starts + i] for i in range(self.sizes.min())]
        return Table(file, columns, place=self.place, leading=leading)

    def blocks(self) -> Iterator[tuple[Ints, NDArray[Any]]]:
        """For each length, which rows have it, and those rows as a matrix."""
        for size in np.flatnonzero(np.bincount(self.sizes)):
            rows = np.flatnonzero(self.sizes == size)
            yield rows, self.values[self.starts[rows, None] + np.arange(size)]


def _convert(words: bytes, dtype: type) -> NDArray[Any] | None:
    try:
        table = csv.read_csv(
            readable(words, b"\n"),
            csv.ReadOptions(column_names=["word"]),
            csv.ParseOptions(quote_char=False),
            csv.ConvertOptions(column_types={"word": pa.from_numpy_dtype(dtype)}, null_values=[]),
        )
    except pa.ArrowInvalid:
        # NumPy and MATLAB write whole numbers as 7.0 or 7e+00 unless told otherwise.
        if dtype is np.int64 and (reals := _convert(words, np.float64)) is not None:
            whole = (np.abs(reals) < 2**53) & (reals == np.floor(reals))
            return reals.astype(np.int64) if whole.all() else None
        return None
    return as_numpy(table["word"])


def _first_bad_word(content: bytes, dtype: type) -> tuple[str, int]:
    """Bisect with the parser itself, so that the two cannot disagree on what a number is."""
    words = content.split()
    low, high = 0, len(words)
    while high - low > 1:
        middle = (low + high) // 2
        if _convert(b"\n".join(words[low:middle]), dtype) is None:
            high = middle
        else:
            low = middle
    return words[low].decode(), low
