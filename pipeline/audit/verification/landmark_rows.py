"""The relation `landmarks`: where a complex was built, and at what scale."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stratspine.pipeline.audit.verification.faults import refuse
from stratspine.pipeline.audit.verification.simplices import places
from stratspine.pipeline.model.arrays import Floats, Ints


class Landmarks(NamedTuple):
    """An entry for each point. One that is not listed has its own place, unit 1 and reach 0."""

    coords: Floats | None
    units: Floats
    reaches: Floats
    rows: Ints
    """Those that are listed."""
    moved: bool

    @classmethod
    def of(cls, table: pa.Table, vertices: Ints, coords: Floats | None, unit: float) -> "Landmarks":
        rows = places(table["vertex"], vertices)
        units, reaches = np.ones(len(vertices)), np.zeros(len(vertices))
        units[rows] = table["unit"].to_numpy()
        reaches[rows] = table["reach"].fill_null(0).to_numpy() / unit
        refuse(~(units > 0), lambda i: f"landmark {vertices[i]} has no positive unit")
        moved = table["place"].null_count < len(table)
        if moved and coords is not None:
            coords = coords.copy()
            coords[rows] = np.asarray(pc.list_flatten(table["place"])).reshape(len(rows), -1) / unit
        return cls(coords, units, reaches, rows, moved)
