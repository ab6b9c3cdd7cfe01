"""Distances of some pairs only. The others are never joined."""

import re

import numpy as np

from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.source import Cells, Source
from stratspine.pipeline.read.columns.headings import key
from stratspine.pipeline.read.columns.likeness import ENOUGH_ROWS
from stratspine.pipeline.read.columns.roles import coordinate_columns, is_padding
from stratspine.pipeline.read.matrices.squares import Square
from stratspine.pipeline.read.raw.cells import is_missing, shown
from stratspine.pipeline.read.raw.spelling import composed, lookalikes
from stratspine.pipeline.read.raw.table import Table

HINT = (
    "The rows look like `i j distance`, but are read as points. "
    "If they are pairs with their distances, use --format sparse"
)
DISTANCE = re.compile(r"(.*[\W_])?(dist|distances?|dissimilarity|length|len)([\W_].*)?")
MEASURE = re.compile(r"[dw]|weight|cost|value|k?m")
END = re.compile(
    r"(.*[\W_])?(from|to|source|target|src|dst|origin|destination|row|col|column)([\W_].*)?"
    r"|[ijuvab]|.*\D[12]|.*[\W_][ijab]"
)
CLOSENESS = re.compile("similar|affinity|corr|identity")


def looks_sparse(table: Table) -> bool:
    """Two columns that name the same things, each pair once, and a third that is not negative."""
    columns = _in_roles(table, _filled(table))
    if len(columns) != 3 or len(table) < ENOUGH_ROWS or not table.is_numeric(columns[2]):
        return False
    first, second, lengths = (table.columns[column][:5000] for column in columns)
    for ends in (first, second):
        if ends.dtype != object and not ((ends >= 0) & (ends == np.floor(ends))).all():
            return False
    pairs = set(zip(first.tolist(), second.tolist(), strict=True))
    loops = np.array([i == j for i, j in zip(first.tolist(), second.tolist(), strict=True)])
    shared = {i for i, _ in pairs} & {j for _, j in pairs}
    return bool(len(pairs) == len(first) and shared and ((lengths > 0) != loops).all())


def sparse(table: Table) -> Source:
    """Lines of `i j distance`, or a square matrix whose zeros and gaps join nothing."""
    asked = table.file.options.columns
    columns = coordinate_columns(table, [])[0] if asked else _filled(table)
    found = None if len(columns) == 3 else Square.within(table)
    declared = any(DISTANCE.fullmatch(key(name)) for name in table.header or ())
    roles = columns if asked else _in_roles(table, columns)
    if len(roles) == 3 and (declared or not (found and found.is_numeric())):
        return _pairs(table, *roles)
    if not found:
        raise table.file.error(
            f"has {len(columns)} columns. Give lines of `i j distance`, choose those three with "
            "--columns, or give a square matrix."
        )
    matrix = found.matrix()
    matrix[np.isnan(matrix) | (matrix == np.inf)] = 0
    np.fill_diagonal(matrix, 0)
    return found.source(matrix)


def _filled(table: Table) -> list[int]:
    """Without empty columns, and without the unnamed index that pandas and R write first."""
    columns = [c for c in range(len(table.columns)) if not is_padding(table, c)]
    return columns[1:] if len(columns) == 4 and table.header and not table.header[0] else columns


def _in_roles(table: Table, columns: list[int]) -> list[int]:
    """The two ends and then the distance, as far as their names, or else their cells, tell."""
    keys = {column: key(table.name(column)) for column in columns} if table.header else {}
    ends = [column for column, name in keys.items() if END.fullmatch(name)]
    signs = (
        [column for column, name in keys.items() if DISTANCE.fullmatch(name)],
        [column for column in columns if column not in ends] if len(ends) == 2 else [],
        [column for column, name in keys.items() if MEASURE.fullmatch(name)],
        [
            c
            for c in columns
            if table.is_numeric(c) and (table.numbers(c) > np.floor(table.numbers(c))).any()
        ],
        [column for column in columns if table.is_numeric(column)],
    )
    for distance in signs:
        others = [column for column in columns if column not in distance]
        if len(distance) == 1 and 2 in (len(others), len(ends)):
            return (others if len(others) == 2 else ends) + distance
    return columns


def _pairs(table: Table, first: int, second: int, third: int) -> Source:
    ids, names = _ends(table, first, second)
    vertices, (i, j) = np.unique(ids, return_inverse=True)
    lengths = table.numbers(third)
    for row in np.flatnonzero(~(lengths >= 0) | ((i == j) & (lengths != 0))):
        raise table.file.error(
            f"{lengths[row]:g} is no distance for this pair. Give 0 from a point to itself, and "
            "otherwise a number from 0 up.",
            table.place(int(row)),
        )
    table.file.check_size(8 * len(vertices) ** 2)
    matrix = np.full((len(vertices),) * 2, np.inf)
    low, high = np.minimum(i, j), np.maximum(i, j)
    matrix[low, high] = lengths
    for row in np.flatnonzero(~np.isclose(matrix[low, high], lengths, rtol=1e-6, atol=0)):
        raise table.file.error(
            f"this pair is at {lengths[row]:g}, but on another line at "
            f"{matrix[low[row], high[row]]:g}. Give each pair one distance.",
            table.place(int(row)),
        )
    matrix = np.minimum(matrix, matrix.T)
    np.fill_diagonal(matrix, 0)
    warnings = [*table.warnings, *list(lookalikes(names).values())[:1]]
    if CLOSENESS.match(key(table.name(third))):
        warnings.append(f"Took {shown(table.name(third))} for a distance: the less, the nearer.")
    return table.file.source(
        vertices,
        distances=matrix,
        values={"name": Cells(np.full(len(names), np.nan), [*names])} if names else {},
        warnings=tuple(warnings),
    )


def _ends(table: Table, *columns: int) -> tuple[Ints, list[str]]:
    """Whole numbers are their own ids. Names are numbered as they come, and returned too."""
    if all(map(table.is_numeric, columns)):
        ends = np.array([table.numbers(column) for column in columns])
        wrong = ~((ends >= 0) & (ends < 2**53) & (ends == np.floor(ends)))
        names: dict[str, int] = {}
    else:
        table = table.with_codes(columns)
        cells = np.array([table.columns[column] for column in columns], object).T
        texts, names = [composed(str(cell).strip()) for cell in cells.ravel()], {}
        ends = np.reshape([names.setdefault(text, len(names)) for text in texts], (-1, 2)).T
        wrong = np.reshape([*map(is_missing, texts)], (-1, 2)).T
    for row, end in np.argwhere(wrong.T):
        raise table.file.error(
            f"{shown(table.columns[columns[end]][row])} names no point. "
            "Give a whole number from 0 up, or a name.",
            table.place(int(row)),
        )
    return ends.astype(np.int64), list(names)
