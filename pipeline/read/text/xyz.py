"""XYZ and PTS: three coordinates a line, perhaps in frames that each begin with their count."""

import io
import re
from dataclasses import dataclass, replace

import numpy as np

from stratspine.pipeline.model.source import Source
from stratspine.pipeline.read.columns.cloud import cloud
from stratspine.pipeline.read.columns.headings import key
from stratspine.pipeline.read.raw.cells import is_number
from stratspine.pipeline.read.raw.decoding import plain
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.packing import unpacked
from stratspine.pipeline.read.raw.table import Table
from stratspine.pipeline.read.text.delimited import delimited
from stratspine.pipeline.read.text.dialect import COUNT
from stratspine.pipeline.read.text.extxyz import as_declared

NOTHING = re.compile(r'[ \t,;"]*+((#|%|//).*)?')
COUNT_ON_TOP = re.compile(rf"(?:{NOTHING.pattern}\n)*+{COUNT.pattern}\n")
ELEMENTS = 118


@dataclass(frozen=True)
class Frames:
    table: Table
    """The rows of all frames."""
    sizes: list[int]
    lines: list[int]
    """Where each frame's count stands."""
    atoms: list[int]
    """The column of atom types, in a molecule."""

    @classmethod
    def of(cls, file: File) -> "Frames | None":
        """A scanner puts a count above each scan. A chemist adds a line of free text below it."""
        if not COUNT_ON_TOP.match(file.text):
            return None
        lines = file.text.split("\n")
        commented = bool(starts := _counts(lines, commented=True))
        if not (starts := starts or _counts(lines, commented=False)):
            return None
        sizes = [int(lines[start].strip(' \t,;"')) for start in starts]
        comments = [lines[start + 1] for start in starts] if commented else []
        comment = lines[starts[0] + 1]
        for start in starts:
            lines[start : start + 1 + commented] = [""] * (1 + commented)
        if commented and {"x", "y"} <= set(_words(comment)) and _fits(comment, lines, starts[0]):
            lines[starts[0] + 1] = comment
        table = replace(delimited(file, "\n".join(lines)), at_most=3)
        atoms = [0] if commented and _has_atoms(table) else []
        # Otherwise a count that is one short would cost the first point.
        mistaken = commented and not atoms and _fits(comment, lines, starts[0])
        if len(table) != sum(sizes) or (mistaken and all(map(is_number, _words(comment)))):
            return None
        if atoms and not table.header:
            table = replace(table, header=["atom", *[""] * (len(table.columns) - 1)])
        if comments:
            table = as_declared(table, comments)
        return cls(table, sizes, [start + 1 for start in starts], atoms)

    def only(self) -> Source:
        if len(self.sizes) == 1:
            return cloud(self.table, self.atoms)
        shown = ", ".join(map(str, self.lines[:3])) + (", ..." if self.lines[3:] else "")
        raise self.table.file.error(
            f"holds {len(self.sizes):,} frames or scans, which begin on lines {shown}. "
            "`stratspine batch` makes a run of each."
        )


def xyz(file: File) -> Source:
    frames = Frames.of(file)
    return frames.only() if frames else cloud(replace(delimited(file, file.text), at_most=3))


def may_hold_frames(file: File) -> bool:
    """A glance at the first bytes, which spares most files from being decoded twice."""
    with file.parsing("text"):
        head = unpacked(io.BytesIO(file.stored)).read(4096)
    text = plain(head.replace(b"\0", b"").decode("ascii", "ignore"))
    return bool(COUNT_ON_TOP.match(text))


def _counts(lines: list[str], *, commented: bool) -> list[int]:
    """The index of each frame's count, or none if the lines do not fall into such frames."""
    starts, due, at = [], 0, 0
    while at < len(lines):
        if NOTHING.fullmatch(lines[at]):
            pass
        elif (count := COUNT.fullmatch(lines[at])) and not due:
            starts.append(at)
            due, at = int(count[1]), at + commented
        elif due and not count:
            due -= 1
        else:
            return []
        at += 1
    return [] if due or at > len(lines) else starts


def _words(line: str) -> list[str]:
    return re.findall(r'[^\s,;"#%/]+', key(line))


def _fits(comment: str, lines: list[str], start: int) -> bool:
    """Whether the comment has as many words as the row below it."""
    return [len(_words(comment))] == [len(_words(line)) for line in lines[start + 2 : start + 3]]


def _has_atoms(table: Table) -> bool:
    scan = table.file.path.suffix.lower() == ".pts"
    if scan or len(table.columns) < 4 or (table.header and key(table.header[0]) == "x"):
        return False
    return not table.is_numeric(0) or bool(np.isin(table.columns[0], np.arange(ELEMENTS + 1)).all())
