"""PHYLIP's matrices: the number of taxa, then each one's name and distances."""

import re
from dataclasses import replace

import numpy as np

from stratspine.pipeline.model.source import Cells, Source
from stratspine.pipeline.read.matrices.dissimilarity import metric
from stratspine.pipeline.read.matrices.triangles import spaced
from stratspine.pipeline.read.raw.cells import is_number, number
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.text.ragged import Ragged

OPENING = re.compile(r'(?:\s*+(?:#|%|//).*+)*+[\s"]*+(\d{1,9})[ \t,;"]*+\n\s*+(.+)')
NAME_WIDTH = 10
"""The strict format pads each name to this, so a long one runs into its first number."""

Rows = list[tuple[int, list[str]]]
"""Each taxon's line and words."""


def is_phylip(file: File) -> bool:
    """Whether a count is followed by a name, alone or with the 0 that begins a diagonal."""
    opening = OPENING.match(file.text)
    if not opening or not 4 <= (count := int(opening[1])) ** 2 <= 2 * len(file.text):
        return False
    if _strict(file, rows := _rows(file, count), count):
        return True
    name, *words = spaced(file, opening[2]).split() or [""]
    numbers = [number(word) for word in words if is_number(word)]
    fused = len(name) > NAME_WIDTH and number(name[NAME_WIDTH:]) == 0
    if numbers and 0 not in numbers[:2] and not fused:
        return False
    # A list of points has rows of one short length; here they grow, or hold a whole row each.
    lengths = [len(words) + fused for _, words in rows]
    if len(lengths) < 2 or (len(lengths) > count >= min(lengths)):
        return False
    return max(lengths) > count or lengths[0] < lengths[-1] == count


def phylip(file: File) -> Source:
    if not (opening := OPENING.match(file.text)):
        raise file.error("does not start with the number of taxa, as a PHYLIP matrix does.")
    count = int(opening[1])
    rows = _rows(file, count)
    if len(rows) != count:
        raise file.error(f"announces {count} taxa and holds {len(rows)}. Correct the count.")
    rows = _strict(file, rows, count) or rows
    sizes = _sizes(rows)
    names, lines = [], [""] * rows[-1][0]
    for (line, words), size in zip(rows, sizes, strict=True):
        if len(words) == size and len(words[0]) > NAME_WIDTH:
            words = [words[0][:NAME_WIDTH], words[0][NAME_WIDTH:], *words[1:]]
        name = words[: max(0, len(words) - size)]
        if not name or any("." in word and is_number(word) for word in name[1:]):
            raise file.error(
                f"has {len(words)} entries, where a name and {size} distances are due. Correct it.",
                f"line {line}",
            )
        names.append(" ".join(name))
        lines[line - 1] = " ".join(words[len(name) :])
    file.check_size(8 * count**2)
    matrix = np.zeros((count, count))
    matrix[np.arange(count) < np.array(sizes)[:, None]] = Ragged.parse(
        file, "\n".join(lines)
    ).values
    source = metric(file, matrix, lambda row: f"line {rows[row][0]}")
    return replace(source, values={"name": Cells(np.full(count, np.nan), [*names])})


def _rows(file: File, count: int) -> Rows:
    """Where there are more lines than taxa, one that starts with a fraction goes on from above."""
    lines = enumerate(map(str.split, spaced(file, file.text).split("\n")), 1)
    filled = [(line, words) for line, words in lines if words][1:]
    rows: Rows = []
    for line, words in filled:
        if rows and len(filled) > count and _continues(rows[0][1], words):
            rows[-1][1].extend(words)
        else:
            rows.append((line, words))
    return rows


def _strict(file: File, rows: Rows, count: int) -> Rows | None:
    """The rows if each name is the first ten characters of its line, and that makes a matrix."""
    if len(rows) != count or count < 2:
        return None
    lines, strict, fused = spaced(file, file.text).split("\n"), [], []
    for line, words in rows:
        name, rest = lines[line - 1][:NAME_WIDTH], lines[line - 1][NAME_WIDTH:]
        parts = name.split()
        if not parts or "  " in name.strip() or rest[:1] == ".":
            return None
        if any("." in p and is_number(p) for p in parts[1:]):
            return None
        if is_cut := bool(name[-1].strip() and rest[:1].strip()):
            fused.append(words[len(parts) - 1])
        strict.append((line, [" ".join(parts), *rest.split()[:is_cut], *words[len(parts) :]]))
    for row, ((_, words), size) in enumerate(zip(strict, _sizes(strict), strict=True)):
        numeric = len(words) == size + 1 and all(map(is_number, words[1:2]))
        if not numeric or (size > row and number(words[row + 1]) != 0):
            return None
    # Short names, each followed by a long number, can look the same.
    short = len(strict[0][1][0]) < NAME_WIDTH and len({words[0] for _, words in rows}) == count
    numbers = all(is_number(word) and not re.match(r"0\d", word) for word in fused)
    return None if not fused or (short and numbers) else strict


def _continues(first: list[str], words: list[str]) -> bool:
    return is_number(words[0]) and ("." in words[0] or not is_number(first[0]))


def _sizes(rows: Rows) -> list[int]:
    """How many distances each row holds: all, or those below the diagonal with or without it."""
    count = len(rows)
    if 2 * sum(len(words) >= count for _, words in rows[: count // 2]) > count // 2:
        return [count] * count
    diagonal = all(number(words[-1]) == 0 for _, words in rows)
    return [row + diagonal for row in range(count)]
