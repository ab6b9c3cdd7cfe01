"""CSV, TSV and whitespace tables. Arrow parses them; Python only looks for the line to blame."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import pyarrow as pa
from pyarrow import csv as arrow_csv

from stratspine.pipeline.read.raw.arrow import as_numpy, readable
from stratspine.pipeline.read.raw.cells import shown
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.table import Table
from stratspine.pipeline.read.text.dialect import COMMENT, Layout, sniff


def delimited(file: File, text: str) -> Table:
    with file.parsing("a text table"):
        layout = sniff(file, text)
        parsed = parsed_rows(file, text[layout.start :], layout)
    if layout.count not in (None, len(parsed)):
        raise file.error(
            f"announces {layout.count} points and holds {len(parsed)}. Correct the count."
        )

    def place(row: int) -> str:
        with file.parsing("a text table"):
            body = _tidy(text[layout.start :], layout.delimiter)
            return f"line {next(islice(_rows(body, layout), row, None))[0]}"

    def typed(columns: list[int]) -> list[Any]:
        body = _tidy(text[layout.start :], layout.delimiter)
        return list(_parse(body, layout, as_text=True, only=columns).columns)

    columns = [as_numpy(column) for column in parsed.columns]
    return Table(file, columns, layout.header, place, layout.decimal, layout.warnings, typed=typed)


def parsed_rows(file: File, text: str, layout: Layout, *, as_text: bool = False) -> pa.Table:
    """The data rows in `text`, which begins on the layout's first line."""
    body = _tidy(text, layout.delimiter)
    try:
        return _parse(body, layout, as_text)
    except pa.ArrowInvalid:
        _refuse_ragged_row(file, body, layout)
        raise


def _tidy(body: str, delimiter: str) -> str:
    """Empty the lines that hold no data, and make runs of spaces one. Lines keep their numbers."""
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
    return re.sub(r'\n[ \t,;|"]+(?=\n)', "\n", body)


def _parse(body: str, layout: Layout, as_text: bool, only: Sequence[int] = ()) -> pa.Table:
    names = [str(column) for column in range(layout.width)]
    return arrow_csv.read_csv(
        readable(body.encode()),
        arrow_csv.ReadOptions(column_names=names, block_size=max(2**22, 2**12 * layout.width)),
        arrow_csv.ParseOptions(delimiter=layout.delimiter, newlines_in_values='"' in body),
        # Arrow would otherwise read a column of 0, 1 and a stray word as flags.
        arrow_csv.ConvertOptions(
            column_types=dict.fromkeys(names if as_text else (), pa.string()),
            include_columns=[names[column] for column in only],
            decimal_point=layout.decimal,
            true_values=[],
            false_values=[],
        ),
    )


def _rows(body: str, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """Each data row, with the number of the line on which it starts."""
    above = layout.first_line - 1
    reader = csv.reader(io.StringIO(body), delimiter=layout.delimiter)
    line = above
    for row in reader:
        if row:
            yield line, row
        line = above + reader.line_num


def _refuse_ragged_row(file: File, body: str, layout: Layout) -> None:
    for line, row in _rows(body, layout):
        if len(row) != layout.width:
            raise file.error(
                f"{shown(layout.delimiter.join(row))} has {len(row)} values, where "
                f"{'the header has' if layout.header else 'other rows have'} {layout.width}. "
                "Give every row the same columns, or use --format for facets or distances.",
                f"line {line}",
            )
