"""CSV, TSV and whitespace tables. Arrow parses them; Python only looks for the line to blame."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import pyarrow as pa
from pyarrow import csv as arrow_csv

from stratspine.pipeline.read.raw.arrow import as_numpy, readable
from stratspine.pipeline.read.raw.cells import shown
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.table import Table
from stratspine.pipeline.read.text.dialect import COMMENT, Layout, sniff

BLOCK = 2**20
"""Characters that are tidied at a time, so that a large file is not copied at every step."""


def delimited(file: File, text: str) -> Table:
    with file.parsing("a text table"):
        layout = sniff(file, text)
        body = Body.of(file, text, layout, layout.start)
        parsed = body.parse()
    if layout.count not in (None, len(parsed)):
        raise file.error(
            f"announces {layout.count} points and holds {len(parsed)}. Correct the count."
        )

    def place(row: int) -> str:
        with file.parsing("a text table"):
            return f"line {next(islice(body.rows(), row, None))[0]}"

    def typed(columns: list[int]) -> list[Any]:
        return list(body.parse(as_text=True, only=columns).columns)

    columns = [as_numpy(column) for column in parsed.columns]
    return Table(file, columns, layout.header, place, layout.decimal, layout.warnings, typed=typed)


@dataclass(frozen=True)
class Body:
    """The data rows of a table, tidied for Arrow."""

    file: File
    layout: Layout
    content: Any
    quoted: bool

    @classmethod
    def of(cls, file: File, text: str, layout: Layout, start: int = 0) -> "Body":
        """The layout's first line begins at `start`."""
        parts = [_tidy(lines, layout.delimiter).encode() for lines in _blocks(text, start)]
        return cls(file, layout, readable(*parts, b"\n"), any(b'"' in part for part in parts))

    def parse(self, *, as_text: bool = False, only: Sequence[int] = ()) -> pa.Table:
        layout = self.layout
        names = [str(column) for column in range(layout.width)]
        block_size = max(2**22, 2**12 * layout.width)
        try:
            return arrow_csv.read_csv(
                self.content,
                arrow_csv.ReadOptions(column_names=names, block_size=block_size),
                arrow_csv.ParseOptions(delimiter=layout.delimiter, newlines_in_values=self.quoted),
                # Arrow would otherwise read a column of 0, 1 and a stray word as flags.
                arrow_csv.ConvertOptions(
                    column_types=dict.fromkeys(names if as_text else (), pa.string()),
                    include_columns=[names[column] for column in only],
                    decimal_point=layout.decimal,
                    true_values=[],
                    false_values=[],
                ),
            )
        except pa.ArrowInvalid:
            self._refuse_ragged_row()
            raise

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each with the number of the line on which it starts."""
        line = above = self.layout.first_line - 1
        text = io.StringIO(str(self.content, "utf-8"))
        for row in (reader := csv.reader(text, delimiter=self.layout.delimiter)):
            if row:
                yield line, row
            line = above + reader.line_num

    def _refuse_ragged_row(self) -> None:
        layout = self.layout
        for line, row in self.rows():
            if len(row) != layout.width:
                raise self.file.error(
                    f"{shown(layout.delimiter.join(row))} has {len(row)} values, where "
                    f"{'the header has' if layout.header else 'other rows have'} {layout.width}. "
                    "Give every row the same columns, or use --format for facets or distances.",
                    f"line {line}",
                )


def _blocks(text: str, start: int) -> Iterator[str]:
    """Whole lines, without the line break that parts two blocks."""
    while (end := text.find("\n", start + BLOCK)) >= 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]


def _tidy(body: str, delimiter: str) -> str:
    """Each line after a line break: empty if it holds no data, and with runs of spaces made one."""
    body = f"\n{body}\n"
    if any(sign in body for sign in "#%/"):
        body = re.sub(rf'\n[ \t"]*{COMMENT}.*', "\n", body)
        body = re.sub(r'[ \t]#[ \t][^"\n]*(?=\n)', "", body)
    if delimiter == " ":
        body = body.replace("\t", " ")
        while "  " in body:
            body = body.replace("  ", " ")
        body = body.replace("\n ", "\n").replace(" \n", "\n")
    elif '"' in body:
        body = body.replace(f'{delimiter} "', f'{delimiter}"')
    return re.sub(r'\n[ \t,;|"]+(?=\n)', "\n", body)[:-1]
