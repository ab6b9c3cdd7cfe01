"""What a run keeps of its input that has no say in the result: labels, values and row numbers."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field

import numpy as np
import pyarrow as pa

from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.source import Source
from stratspine.warehouse import Record

LABELS = pa.schema({"key": pa.string(), "value": pa.string()})
POINT_VALUES = pa.schema(
    {
        "vertex": pa.int64(),
        "name": pa.dictionary(pa.int32(), pa.string()),
        "number": pa.float64(),
        "text": pa.string(),
    }
)


@dataclass(frozen=True)
class Annotations:
    """What the input last said of a run. By this a batch tells whether it now says more."""

    given: dict[str, str] = field(default_factory=dict)
    """The labels of `--label` and of a manifest."""
    own: dict[str, str] = field(default_factory=dict)
    """The labels that the input itself holds."""
    rows: str | None = None
    """A digest of the points' order, row numbers and values."""

    @classmethod
    def of(cls, source: Source, labels: Mapping[str, str]) -> "Annotations":
        digest = hashlib.sha256(
            json.dumps([(n, c.texts) for n, c in source.values.items()]).encode()
        )
        numbers = (cells.numbers for cells in source.values.values())
        coords = source.coords if source.given is None else source.given
        # Only a member of a larger input is known by its points in any order.
        for array in (source.rows, coords if source.labels else None, *numbers):
            digest.update(b"" if array is None else array.tobytes())
        return cls(dict(labels), dict(source.labels), digest.hexdigest())

    @property
    def labels(self) -> dict[str, str]:
        return {key: value for key, value in (self.own | self.given).items() if value}

    @classmethod
    def parse(cls, text: str | None) -> "Annotations":
        return cls(**json.loads(text or "{}"))

    def __str__(self) -> str:
        return json.dumps(asdict(self), sort_keys=True)


def annotated(record: Record, source: Source, labels: Mapping[str, str]) -> Record:
    """The record with its labels, its points' other columns and their rows in the input."""
    notes, points = Annotations.of(source, labels), record.tables["points"]
    tables = {"labels": label_rows(notes.labels)} if notes.labels else {}
    if source.rows is not None:
        # Points that the run added come last, and have no row.
        added = pa.nulls(len(points) - len(source.rows), pa.int64())
        rows = pa.chunked_array([pa.array(source.rows, pa.int64()), added])
        tables["points"] = points.append_column("source_row", rows)
    if source.values:
        tables["point_values"] = point_values(source, source.vertices)
    return Record(record.run | {"annotations": str(notes)}, record.tables | tables)


def label_rows(labels: Mapping[str, str | None]) -> pa.Table:
    return pa.table([list(labels), list(labels.values())], schema=LABELS)


def point_values(source: Source, vertices: Ints) -> pa.Table:
    """A row for each cell that is not empty. `vertices` are the run's ids for the points."""
    names, parts = pa.array(list(source.values), pa.string()), [POINT_VALUES.empty_table()]
    for index, cells in enumerate(source.values.values()):
        number = pa.array(cells.numbers, mask=np.isnan(cells.numbers))
        text = pa.array(cells.texts, "string") if cells.texts else pa.nulls(len(number), "string")
        name = pa.DictionaryArray.from_arrays(np.full(len(number), index, np.int32), names)
        part = pa.table([vertices, name, number, text], schema=POINT_VALUES)
        filled = ~np.isnan(cells.numbers) | np.array(cells.texts or [None], object).astype(bool)
        parts.append(part if filled.all() else part.filter(filled))
    return pa.concat_tables(parts)
