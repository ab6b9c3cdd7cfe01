"""One of the clouds that an input holds, and what makes it the same cloud another time."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np

from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.source import Source
from stratspine.pipeline.read.columns.cloud import points
from stratspine.pipeline.read.columns.roles import coordinate_columns, singular_column
from stratspine.pipeline.read.formats import format_of
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.table import Table
from stratspine.pipeline.read.text.xyz import Frames, may_hold_frames


@dataclass(frozen=True)
class Member:
    key: Mapping[str, str]
    """What tells it from the others: the values of the grouping columns, or its frame's number."""
    origin: str
    source: Source | InputError
    """A fault in one member does not keep the others from being read."""
    among: int
    """How many members the input has."""


@dataclass(frozen=True)
class Roles:
    """The parts that the columns play, alike in every member."""

    coordinates: list[int]
    singular: int | None
    values: list[int]
    warnings: tuple[str, ...]
    among: int

    def member(
        self, table: Table, rows: Ints, key: Mapping[str, str], labels: Mapping[str, str]
    ) -> Member:
        """`rows` are the places of the table's rows in the whole input."""
        origin = f"{table.file.origin}#{','.join(map('='.join, key.items()))}"
        try:
            source = points(table, self.coordinates, self.singular, self.values)
        except InputError as error:
            return Member(key, origin, error, self.among)
        source = replace(
            source,
            origin=origin,
            sha256=_identity(key, source),
            rows=rows[source.vertices],
            labels={**labels, **key},
            warnings=(*self.warnings, *source.warnings),
        )
        return Member(key, origin, table.file.owning_up(source), self.among)


def frames(file: File) -> Iterator[Member]:
    """The frames of a trajectory or the scans of a PTS file, if there are several."""
    if not may_hold_frames(file) or format_of(file) not in ("xyz", "csv"):
        return
    if not (found := Frames.of(file)) or len(found.sizes) < 2:
        return
    table, singular = found.table, singular_column(found.table)
    spans = list(pairwise(accumulate(found.sizes, initial=0)))
    largest = table.rows(*max(spans, key=lambda span: span[1] - span[0]))
    chosen, warnings = coordinate_columns(largest, [singular, *found.atoms])
    others = table.without(singular, *chosen)
    table = table.with_codes(others)
    filled = [(number, span) for number, span in enumerate(spans) if span[0] < span[1]]
    roles = Roles(chosen, singular, others, (*table.warnings, *warnings), len(filled))
    for number, span in filled:
        key = {"frame": str(number)}
        yield roles.member(table.rows(*span), np.arange(*span), key, {})


def _identity(key: Mapping[str, str], source: Source) -> str:
    """A digest of the key and the points, in any order, since a table's rows have none."""
    assert source.coords is not None
    cells = np.column_stack([source.coords, *([] if source.marks is None else [source.marks])])
    heading = json.dumps([sorted(key.items()), source.coords.shape, cells.shape])
    ordered = (cells[np.lexsort(cells.T[::-1])] + 0.0).astype("<f8")  # Without the sign of a zero.
    return hashlib.sha256(heading.encode() + ordered.tobytes()).hexdigest()
