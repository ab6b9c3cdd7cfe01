"""How a text table is laid out, judged from its first lines: delimiter, header, decimal mark."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from stratspine.pipeline.read.columns.headings import UNIT, is_known
from stratspine.pipeline.read.raw.cells import is_missing, is_number, number, shown
from stratspine.pipeline.read.raw.file import File

SAMPLE_LINES = 60
SAMPLE_CHARACTERS = 20_000
DELIMITERS = ("\t", ";", "|", ",", " ")
# A spreadsheet's error value, such as #N/A or #DIV/0!, starts a row and not a comment.
COMMENT = r"(?:#(?!N/A|[A-Z/0]+[!?])|%|//)"
UNITS = re.compile(r"|[(\[].*[)\]]|[kcmµun]?m|ft|in|px|deg|rad|m?s|K|[-%€$£°]\w?")
COUNT = re.compile(r'[ \t"]*+(\d{1,12})[ \t,;"]*+')

Row = list[str]


@dataclass(frozen=True)
class Layout:
    delimiter: str
    """A space stands for any run of spaces and tabs."""
    decimal: str
    header: Row | None
    width: int
    start: int
    """The offset in the text at which the data begins."""
    first_line: int
    warnings: tuple[str, ...]
    count: int | None
    """The number of rows, where a line above them announces it."""


def sniff(file: File, text: str) -> Layout:
    lines = _sample(text)
    delimiter = _delimiter([line[0] for line in lines[-12:]], file.options.decimal)
    rows = [_split(line[0], delimiter) for line in lines]
    widths = [len(row) for row in rows if any(map(is_number, row))]
    if not widths:
        found = f"starts with {shown(lines[0][0])} and " if lines else ""
        raise file.error(f"{found}has no row of numbers. Give one point a line, or use --format.")
    width = _usual(widths)
    first = _first_data_row(rows, lines, width)
    preamble, count = text[: lines[first].start()], None
    short = len(rows[first]) < width and first + 1 < len(rows)
    if short and (announced := COUNT.fullmatch(lines[first][0])):
        count = int(announced[1])
        del rows[first], lines[first]
        first = _first_data_row(rows, lines, width)
        preamble += re.sub(r"\A.*", "", text[len(preamble) : lines[first].start()])
    named = _have_names(rows[first:], lines[first:])
    above = _header_row(rows[:first], rows[first:], width, delimiter, named)
    if above is None:
        header = _commented_header(file, preamble, delimiter, width)
        titles = lines[:first]
    else:
        header, titles, first = rows[above], lines[:above], above + 1
        if all(UNITS.fullmatch(cell) for cell in rows[first]):
            first += 1
        header = _fitted(header, rows[first:], width, named)
    warnings = [f"Skipped {shown(title[0])}, above the table." for title in titles[:1]]
    if header and is_number(header[-1]) and not _names_rows(header, rows[first:]):
        warnings.append(f"Took {shown(lines[first - 1][0])} for a header, not a point.")
    return Layout(
        delimiter,
        file.options.decimal or _decimal(file, rows[first:], lines[first:], delimiter),
        header,
        len(header) if header else width,
        lines[first].start(),
        _number(lines[first]),
        tuple(warnings),
        count,
    )


def _sample(text: str) -> list[re.Match[str]]:
    """The first lines that hold more than delimiters or a comment."""
    lines: list[re.Match[str]] = []
    filled = re.finditer(rf'^(?![ \t"]*{COMMENT}|[ \t,;|"]*$|"?sep=.\W*$).+', text, re.MULTILINE)
    for line in islice(filled, SAMPLE_LINES):
        lines.append(line)
        if len(lines) > 3 and line.end() - lines[0].start() > SAMPLE_CHARACTERS:
            break
    return lines


def _number(line: re.Match[str]) -> int:
    return line.string.count("\n", 0, line.start()) + 1


def _split(line: str, delimiter: str) -> Row:
    line = re.sub(r'[ \t]#[ \t][^"]*$', "", line)
    if delimiter == " ":
        line = " ".join(UNIT.sub("", line).split())
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        # The wrong delimiter makes one cell of a wide row, longer than the csv module allows.
        cells = [line]
    return [cell.strip() for cell in cells]


def _delimiter(lines: list[str], decimal: str | None) -> str:
    """The one that sets most numbers free in rows of one width, and leaves fewest words."""

    def merit(delimiter: str) -> tuple[bool, int, int]:
        rows = [row for line in lines if any(map(is_number, row := _split(line, delimiter)))]
        width = _usual([len(row) for row in rows]) if rows else 0
        cells = [cell for row in rows if len(row) == width for cell in row if not is_missing(cell)]
        # A lone `1,5` among whole numbers is a ragged row, unless --decimal says otherwise.
        lone = width == 1 and not (decimal or quoted)
        numbers = sum(is_number(cell) and not (lone and "," in cell) for cell in cells)
        # Where tabs alone make a table, spaces belong to its cells, as in the label `point 7`.
        tabbed = delimiter == "\t" and width > 1 and all(len(row) == width for row in rows)
        return tabbed and 2 * numbers > len(cells), numbers, numbers - len(cells)

    quoted = any('"' in line for line in lines)
    return max((d for d in DELIMITERS if d != decimal or quoted), key=merit)


def _usual(counts: list[int]) -> int:
    return Counter(counts).most_common(1)[0][0]


def _first_data_row(rows: list[Row], lines: list[re.Match[str]], width: int) -> int:
    """A row of numbers with a mistake in it is still data, so that the mistake is reported."""
    counts = [sum(map(is_number, row)) for row in rows]
    usual = _usual([count for count in counts if count])
    for i, (row, count) in enumerate(zip(rows, counts, strict=True)):
        quotes = [line[0].count('"') for line in lines[i : i + 3]]
        # R quotes names, even if they are numbers, and leaves numbers bare.
        quoted = len(quotes) > 1 and quotes[0] == 2 * len(row) > 2 >= max(quotes[1:])
        if quoted or _counts_columns(row, rows[i + 1 :]) or _names_rows(row, rows[i + 1 :]):
            continue
        if all(is_number(cell) or is_missing(cell) for cell in row):
            return i
        if 2 * count >= usual and (len(row) == width or count == usual or is_number(row[0])):
            return i
    return len(rows) - 1


def _counts_columns(row: Row, below: list[Row]) -> bool:
    """Whether this is the header 0, 1, 2 that pandas gives to unnamed columns, among any others."""
    numbered = [c for c, cell in enumerate(row) if is_number(cell)]
    if not (below and numbered) or any(row[c] != str(i) for i, c in enumerate(numbered)):
        return False
    if not row[0]:
        return bool(below[0][0])
    alike = len(below) >= 5 and all(len(other) == len(row) for other in below)
    fractions = alike and all(any(mark in b[c] for mark in ".,") for b in below for c in numbered)
    return fractions and (len(numbered) > 1 or len(row) == 1)


def _names_rows(row: Row, below: list[Row]) -> bool:
    """Whether this heads a matrix whose rows begin with the same names, be they numbers."""
    if len(below) < 2 or len(below[0]) < 3:
        return False
    names = row if len(row) < len(below[0]) or is_number(row[0]) else row[1:]
    same = all(name == other[0] for name, other in zip(names, below, strict=False))
    firsts = {other[0] for other in below}
    # In any order, if the corner or the lack of one shows that this row is no point.
    shuffled = len(firsts) == len(below) > 3 and firsts <= set(names) and len(names) < len(below[0])
    return (same or shuffled) and len(names) == len(below[0]) - 1


def _header_row(
    rows: list[Row], data: list[Row], width: int, delimiter: str, named: bool
) -> int | None:
    """Of the rows above the data, the one that names the columns."""

    def merit(i: int) -> tuple[bool, bool, bool, int]:
        row = rows[i]
        names = [cell for cell in row if cell]
        known = len(names) > 1 and 2 * sum(map(is_known, names)) > len(names)
        fits = len(_fitted(row, data, width, named)) == width and (len(names) > 1 or bool(row[-1]))
        fits = fits and not all(UNITS.fullmatch(cell) for cell in row)
        return known, fits, delimiter != " " and len(names) > 1 and i == len(rows) - 1, i

    best = max(map(merit, range(len(rows))), default=None)
    return best[-1] if best and any(best[:-1]) else None


def _fitted(header: Row, data: list[Row], width: int, named: bool) -> Row:
    """Name the columns that a header may leave out: an empty last one, or R's row names."""
    if len(header) == width + 1 and not header[-1]:
        return header[:-1]
    if len(header) < width and not any(cell for row in data for cell in row[len(header) :]):
        return header + [""] * (width - len(header))
    if len(header) == width - 1 and (named or _names_rows(header, data)):
        return ["", *header]
    return header


def _have_names(data: list[Row], lines: list[re.Match[str]]) -> bool:
    """Whether the first cells tell the rows apart, and are written unlike the rest."""
    names = [row[0] for row in data]
    if len(set(names)) < max(2, len(names)):
        return False
    quoted = all(re.fullmatch(r'"[^"]*".*[^"]', line[0]) for line in lines)
    if quoted or names == [str(i + 1) for i in range(len(names))]:
        return True
    fractions = any(re.search(r"[.,]\d", cell) for row in data for cell in row[1:])
    whole = fractions and all(map(str.isdigit, names))
    return len(data[0]) > 2 and (whole or not any(map(is_number, names)))


def _commented_header(file: File, above: str, delimiter: str, width: int) -> Row | None:
    """NumPy and CloudCompare write the header as a comment. Prose must not be taken for one."""
    last = above.rstrip().rpartition("\n")[2]
    names = _split(last.lstrip("#%/ ") or "-", delimiter)
    asked = {*(file.options.columns or ()), file.options.singular_column}
    meant = any(is_known(name) or name in asked for name in names)
    return names if meant and len(names) == width else None


def _decimal(file: File, rows: list[Row], lines: list[re.Match[str]], delimiter: str) -> str:
    commas = [
        (cell, line)
        for row, line in zip(rows, lines, strict=True)
        for cell in row
        if "," in cell and number(cell) is None and number(cell, ",") is not None
    ]
    points = sum("." in cell and number(cell, ",", stated=True) is None for r in rows for cell in r)
    if not commas or points > len(commas):
        return "."
    if delimiter != ";" and all(number(cell, stated=True) is not None for cell, _ in commas):
        cell, line = commas[0]
        raise file.error(
            f"the comma in {shown(cell)} may mark decimals or thousands. "
            "Say which with --decimal , or --decimal .",
            f"line {_number(line)}",
        )
    return ","
