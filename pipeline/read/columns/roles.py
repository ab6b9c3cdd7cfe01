"""Which columns of a table are coordinates, and which marks the singular points.

Coordinates resemble each other, in name and in their numbers. A column that differs from them in
one way stays, with a warning. One that differs in more ways is left out.
"""

import re
import shlex
from collections import Counter
from collections.abc import Collection, Iterable

import numpy as np

from stratspine.pipeline.model.arrays import Floats
from stratspine.pipeline.model.reading import LONGEST_LIST, abridged
from stratspine.pipeline.read.columns.headings import (
    AXES,
    attributes,
    families,
    is_planar,
    key,
    on_globe,
)
from stratspine.pipeline.read.columns.likeness import APART, Differences, differences, in_front
from stratspine.pipeline.read.raw.cells import is_missing, is_number, shown
from stratspine.pipeline.read.raw.table import Table

QUANTITY = re.compile(r"[^\w#]*\d+([,.' ]\d{3})*([.,]\d+)?\D*")
"""A number, perhaps with a unit or a slip of the hand."""
FEW_OUTSIDERS = 8
"""Among more unrelated names, such as those of genes, a small family is chance."""

Choice = tuple[list[int], list[str]]
"""The coordinates' positions, and warnings about what was left out or looks out of place."""


def singular_column(table: Table) -> int | None:
    if (name := table.file.options.singular_column) is not None:
        return find(table, name, "--singular-column")
    return find(table, "singular", "--singular-column") if "singular" in _keys(table) else None


def coordinate_columns(table: Table, excluded: Collection[int | None]) -> Choice:
    """The `excluded` have another role. Only `--columns` or an axis's name overrules that."""
    if asked := table.file.options.columns:
        chosen = [column for name in asked for column in _find_all(table, name)]
        if len(set(chosen)) < len(chosen):
            raise table.file.error(
                f"--columns {abridged(asked).replace(', ', ',')} repeats a column. Name each once."
            )
        return chosen, []
    if table.declared:
        return list(table.declared), []
    if table.file.options.metric == "geographic" and (pair := on_globe(table.header or ())):
        return sorted(pair), []
    keys = _keys(table)
    present = table.without(*excluded)
    named = attributes(keys)
    candidates = [
        c for c in present if not (c in named or is_padding(table, c) or _is_text(table, c))
    ]
    if "x" in keys and "y" in keys:
        chosen = [find(table, axis, "--columns") for axis in AXES if axis in keys]
        return chosen, [] if table.at_most else _left_out(table, candidates, chosen)
    if not candidates:
        raise table.file.error(
            f"no column of {listed(table, range(len(table.columns)))} holds coordinates. "
            "Choose them with --columns, or name the file's format with --format."
        )
    if table.leading or len(candidates) < 2:
        chosen = candidates[: table.leading]
        return chosen, _left_out(table, present, chosen)
    chosen, warnings = _alike(table, candidates)
    if table.at_most:
        present = [c for c in candidates if c < chosen[-1]]
    return chosen, _left_out(table, present, chosen) + warnings


def _alike(table: Table, candidates: list[int]) -> Choice:
    related, found = _by_name(table, candidates)
    numbers = np.column_stack([table.numbers(column) for column in found])
    for column, more in zip(found, differences(numbers, table.at_most), strict=True):
        found[column] |= more
    presumed = _presumed(table, numbers, list(found))
    kept = [c for c in found if sum(found[c].values()) < APART or c in presumed]
    chosen = (kept if len(kept) > 1 else list(found))[: table.at_most]
    certain = [c for c in found if not found[c]][: table.at_most]
    warnings = []
    if (doubted := [c for c in chosen if found[c]]) and certain:
        reasons = " and ".join(dict.fromkeys(reason for c in doubted for reason in found[c]))
        warnings.append(
            f"Used as coordinates, but unlike the others: {listed(table, doubted)} ({reasons}). "
            f"To leave that out, give {columns_flag(table, certain)}"
        )
    if len(related := [family for family in related if set(family) <= set(chosen)]) > 1:
        flags = " or ".join(columns_flag(table, family) for family in related[:4])
        warnings.append(f"Used {len(related)} sets of columns together. For one, give {flags}")
    return chosen, warnings


def _presumed(table: Table, numbers: Floats, columns: list[int]) -> set[int]:
    """The columns that only a warning may question, because nothing but their place describes them.

    In a file these are the first three after any ids. Whoever passes an array has chosen them all.
    """
    if table.header:
        return set()
    return set(columns[in_front(numbers) :][:3] if table.file.stored else columns)


def _by_name(table: Table, candidates: list[int]) -> tuple[list[list[int]], dict[int, Differences]]:
    """The families of names, and the columns that their names do not rule out."""
    keys = {column: key(table.name(column)) for column in candidates}
    related = families(keys) if table.header else []
    members = {column for family in related for column in family}
    if not members or len(candidates) - len(members) > max(len(members), FEW_OUTSIDERS):
        return [], {column: {} for column in candidates}
    if is_planar([keys[column] for column in members]):
        return related, {c: {} if c in members else {"another name": 1} for c in candidates}
    return related, {column: {} for column in sorted(members)}


def _keys(table: Table) -> list[str]:
    return [key(name) for name in table.header or ()]


def find(table: Table, name: str, flag: str) -> int:
    """An exact name wins, then a name in another case or with a unit, then a position."""
    name, positions = name.strip(), range(len(table.columns))
    found = (
        [c for c, given in enumerate(table.header or ()) if given.strip() == name]
        or [c for c, given in enumerate(_keys(table)) if given == key(name)]
        or [c for c in positions if str(c) == name]
    )
    if len(found) == 1:
        return found[0]
    problem = f"{len(found)} columns are" if found else "no column is"
    raise table.file.error(
        f"{problem} named {shown(name)}. The columns are {listed(table, positions)}: "
        f"give {flag} a name, or a position from 0 to {positions[-1]}."
    )


def _find_all(table: Table, name: str) -> list[int]:
    """The name of a matrix or a list stands for all of its columns, and `2-5` for those four."""
    span = re.fullmatch(r"(\d{1,9})-(\d{1,9})", name.strip())
    if span and key(name) not in _keys(table) and int(span[1]) <= int(span[2]) < len(table.columns):
        return list(range(int(span[1]), int(span[2]) + 1))
    parts = [c for c, given in enumerate(_keys(table)) if given.startswith(f"{key(name)}[")]
    return parts or [find(table, name, "--columns")]


def is_padding(table: Table, column: int) -> bool:
    """An empty column with no name, as a delimiter at the end of each line makes."""
    unnamed = not table.header or not table.header[column].strip()
    return unnamed and table.is_numeric(column) and bool(np.isnan(table.columns[column]).all())


def _is_text(table: Table, column: int) -> bool:
    """Words, dates or codes. A column with numbers in it is coordinates with a mistake."""
    if table.columns[column].dtype.kind == "b":
        return True
    if table.is_numeric(column):
        return False
    cells = [cell for cell in map(str, table.columns[column][:1000]) if not is_missing(cell)]
    quantities = sum(bool(QUANTITY.fullmatch(cell)) for cell in cells)
    return not any(map(is_number, cells)) and 2 * quantities <= len(cells)


def _left_out(table: Table, columns: list[int], chosen: list[int]) -> list[str]:
    others = sorted(set(columns) - set(chosen))
    if not others or table.leading:
        return []
    return [f"Not used as coordinates: {listed(table, others)}. --columns overrides."]


def listed(table: Table, columns: Iterable[int]) -> str:
    return abridged([shown(table.name(column)) for column in columns])


def columns_flag(table: Table, columns: Iterable[int], flag: str = "--columns") -> str:
    """The option that chooses these columns, ready to paste into a shell. Many go by position."""
    names, columns = [table.name(column) for column in range(len(table.columns))], list(columns)
    uses = Counter(names)
    words = [str(c) if "," in names[c] or uses[names[c]] > 1 else names[c] for c in columns]
    if len(words) > LONGEST_LIST:
        spans = np.split(columns, np.flatnonzero(np.diff(columns) != 1) + 1)
        words = [f"{span[0]}-{span[-1]}" for span in spans]
    return f"{flag} {shlex.quote(abridged(words).replace(', ', ','))}"
