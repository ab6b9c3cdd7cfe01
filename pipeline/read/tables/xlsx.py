"""Excel workbooks. A sheet is read as the text table it would be saved as."""

import io
import re
import warnings
import zipfile
from dataclasses import replace
from typing import Any

from stratspine.pipeline.read.raw.cells import is_number
from stratspine.pipeline.read.raw.decoding import plain
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.table import Table
from stratspine.pipeline.read.text.delimited import delimited
from stratspine.pipeline.read.text.dialect import UNITS
from stratspine.pipeline.runtime.extras import require

MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")


def xlsx(file: File) -> Table:
    text, notes = sheet_text(file)
    table = delimited(file, text)
    return replace(table, warnings=(*table.warnings, *notes))


def sheet_text(file: File) -> tuple[str, tuple[str, ...]]:
    """The sheet with most numbers, and a warning if there was a choice."""
    openpyxl = require("openpyxl", "xlsx")
    # openpyxl warns of styles and extensions that it drops, none of which hold values.
    with file.parsing("XLSX"), warnings.catch_warnings(action="ignore"):
        content = io.BytesIO(file.content)
        archive = zipfile.ZipFile(io.BytesIO(file.content))
        file.check_size(sum(part.file_size for part in archive.infolist()))
        book = openpyxl.load_workbook(content, read_only=True, data_only=True)
        sheets = {s.title: _rows(s, archive) for s in book.worksheets if s.sheet_state == "visible"}
    counts = {
        title: sum(is_number(cell) for row in rows[:100] for cell in row)
        for title, rows in sheets.items()
    }
    titles = [title for title, count in counts.items() if count]
    if not titles:
        raise file.error("no sheet holds numbers. Give one point a row.")
    title = max(titles, key=counts.__getitem__)
    width = max(map(len, sheets[title]))
    file.check_size(width * len(sheets[title]))
    text = "\n".join("\t".join(row + [""] * (width - len(row))) for row in sheets[title])
    note = f"Read sheet {title!r}, of {len(titles)} with numbers. Save another alone to read it."
    return plain(text), (note,) if titles[1:] else ()


def _rows(sheet: Any, archive: zipfile.ZipFile) -> list[list[str]]:
    # Some programs record a wrong size, at which openpyxl would stop.
    sheet.reset_dimensions()
    rows = [
        ["" if cell is None else " ".join(str(cell).replace('"', "").split()) for cell in row]
        for row in sheet.iter_rows(values_only=True)
    ]
    # A workbook that is read as a stream does not list its merged cells.
    for span in MERGED.findall(archive.read(sheet._worksheet_path)):
        _fill(rows, *require("openpyxl.utils", "xlsx").range_boundaries(span.decode()))
    return rows


def _fill(rows: list[list[str]], left: int, top: int, right: int, bottom: int) -> None:
    """A merged cell holds for each row that it spans. Only in a row of data does it go across."""
    if not (cell := "".join(rows[top - 1][left - 1 : left] if top <= len(rows) else ())):
        return
    for row in rows[top - 1 : bottom]:
        if any(map(is_number, row[: left - 1] + row[right:])):
            stop = right
        elif not all(map(UNITS.fullmatch, row)):
            stop = left
        else:
            continue
        row += [""] * (stop - len(row))
        row[left - 1 : stop] = [cell] * (stop - left + 1)
