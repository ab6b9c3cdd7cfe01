"""Lay a run's doubts out as rows, each with the stratum that it concerns."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from stratspine.pipeline.model.doubt import Doubt
from stratspine.warehouse import Record

DOUBTS = pa.schema({"code": pa.string(), "stratum_id": pa.int32(), "text": pa.string()})


def with_doubts(record: Record, doubts: Sequence[Doubt]) -> Record:
    if not doubts:
        return record
    points = record.tables["points"]

    def stratum_of(vertex: int | None) -> int | None:
        if vertex is None:
            return None
        row = int(np.searchsorted(points["vertex"].to_numpy(), vertex))
        return points["stratum_id"][row].as_py()  # type: ignore[no-any-return]

    rows = [
        {"code": doubt.code, "stratum_id": stratum_of(doubt.vertex), "text": doubt.text}
        for doubt in doubts
    ]
    return record.with_tables({"doubts": pa.Table.from_pylist(rows, DOUBTS)})
