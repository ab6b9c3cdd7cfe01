"""Signs that a table is not one cloud with a point in each row."""

import re

import numpy as np

from stratspine.pipeline.read.columns.headings import key
from stratspine.pipeline.read.columns.likeness import ENOUGH_ROWS
from stratspine.pipeline.read.columns.roles import columns_flag
from stratspine.pipeline.read.foreign import AS_PIXELS
from stratspine.pipeline.read.raw.cells import shown
from stratspine.pipeline.read.raw.table import Table

TOTALS = ("total", "totals", "grand total", "sum", "mean", "average")
ID = re.compile(r"(?i:(.*[\W_])?id|id[\W_].*)|.*[a-z](Id|ID)")
SAMPLE = 100_000
UNNAMED = re.compile(r".*\[\d+\]|[VX]?\d*")
IMAGE = f"The numbers look like an image or a mask, not like a point in each row. {AS_PIXELS}"


def looks_like_image(table: Table) -> bool:
    """A block of whole numbers or of few values, with a blank frame or with patches in it."""
    sides = len(table), len(table.columns)
    if min(sides) < max(5, max(sides) / 8) or not all(map(UNNAMED.fullmatch, table.header or ())):
        return False
    if not all(map(table.is_numeric, range(sides[1]))):
        return False
    down, across = (side // 500 + 1 for side in sides)
    pixels = np.column_stack([table.numbers(c)[::down] for c in range(0, sides[1], across)])
    if not np.isfinite(pixels).all() or (levels := len(np.unique(pixels))) < 2:
        return False
    if levels > 16 and (pixels != np.floor(pixels)).any():
        return False
    if (pixels[[0, -1]] == pixels[0, 0]).all() and (pixels[:, [0, -1]] == pixels[0, 0]).all():
        return True
    pixels /= np.abs(pixels).max()
    return min(sides) >= 10 and _has_patches(pixels) and _has_patches(pixels.T)


def _has_patches(rows: np.ndarray) -> bool:
    """Whether a row is much more like the next than like any other."""
    shuffled = np.random.default_rng(0).permutation(rows)
    near, far = (np.abs(np.diff(each, axis=0)).mean() for each in (rows, shuffled))
    return bool(near < 0.7 * far)


def transposed(table: Table, dim: int) -> list[str]:
    if len(table) > 3 or dim < 30:
        return []
    return [f"Read {len(table)} points in {dim} dimensions. If columns are points, transpose them."]


def several_clouds(table: Table, chosen: list[int], others: list[int]) -> list[str]:
    """A hint at the column, of the `others`, that most likely tells one cloud from the next."""
    rows = np.arange(0, len(table), len(table) // SAMPLE + 1)
    merits = {}
    for column in others[:50]:
        cells = table.columns[column][rows]
        if cells.dtype.kind == "f" and (cells != np.floor(cells)).any():
            continue
        groups = np.unique(
            cells.astype(str) if cells.dtype == object else cells, return_inverse=True
        )[1]
        sizes = np.bincount(groups)
        if len(sizes) < 2 or np.median(sizes) * len(table) < ENOUGH_ROWS * len(rows):
            continue
        named = bool(ID.fullmatch(table.name(column)))
        # Rows that were stacked or drawn cloud by cloud, not given a kind one by one.
        regular = np.count_nonzero(np.diff(groups)) < len(sizes) or not np.ptp(sizes)
        if named or ((regular or len(sizes) >= 20) and _overlap(table, chosen, rows, groups)):
            merits[column] = named, len(sizes)
    if not merits:
        return []
    best = max(merits, key=merits.__getitem__)
    flag = columns_flag(table, [best], "--group-by")
    return [
        f"Column {shown(table.name(best))} may tell several clouds apart, which are read as one. "
        f"For a run of each, use `stratspine batch` with {flag}"
    ]


def _overlap(table: Table, chosen: list[int], rows: np.ndarray, groups: np.ndarray) -> bool:
    """Whether the groups lie on top of each other. The clusters of one cloud lie side by side."""
    with np.errstate(all="ignore"):
        coords = np.nan_to_num(np.column_stack([table.numbers(c)[rows] for c in chosen[:10]]))
        sums = np.column_stack([np.bincount(groups, axis) for axis in coords.T])
        centres = (sums / np.bincount(groups)[:, None])[groups]
        return bool(centres.var(axis=0).sum() < coords.var(axis=0).sum() / 4)


def refuse_total_row(table: Table) -> None:
    """A spreadsheet's last row may sum up the others, and would pass for a far-off point."""
    for column in table.columns:
        if column.dtype.kind == "O" and len(table) > 1 and key(str(column[-1])) in TOTALS:
            raise table.file.error(
                f"the last row is labelled {shown(column[-1])}, so it is no point. Delete it.",
                table.place(len(table) - 1),
            )
