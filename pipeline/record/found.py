"""The space that a run found: its strata, and the input's points and cells in them.

What the run has not stored is worked out from its rows when it is first asked for.
"""

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from stratspine.pipeline.model.arrays import Floats, Mask
from stratspine.pipeline.model.columns import coords_in, rows_of, with_columns
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.geometry import Geometry
from stratspine.pipeline.model.layered import Layered
from stratspine.pipeline.model.lists import blocks_by_size
from stratspine.pipeline.model.recipe import GRAPH
from stratspine.pipeline.stratify.strata import Sampling, strata_tables
from stratspine.warehouse import Record, Warehouse
from stratspine.warehouse.store import RunRef

if TYPE_CHECKING:
    from stratspine.pipeline.drawing.portrait import Portrait

_ID, _VERTEX, _NUMBER, _TEXT = pa.int32(), pa.int64(), pa.float64(), pa.string()
SCHEMAS = {
    "points": pa.schema(
        {
            "vertex": _VERTEX,
            "coords": pa.list_(_NUMBER),
            "singular": pa.bool_(),
            "codim": _ID,
            "complex_vertex": _VERTEX,
            "merged_by": _TEXT,
            "carrier": pa.list_(_VERTEX),
            "singular_score": _NUMBER,
            "detected_as": _TEXT,
            "stratum_id": _ID,
            "source_row": _VERTEX,
            "model_vertex": _VERTEX,
            "piece_id": _ID,
            "position": _NUMBER,
        }
    ),
    "curve_points": pa.schema(
        {"stratum_id": _ID, "position": _NUMBER, "coords": pa.list_(_NUMBER)}
    ),
    "cells": pa.schema(
        {
            "source_cell": _VERTEX,
            "vertices": pa.list_(_VERTEX),
            "simplices": pa.list_(pa.list_(_VERTEX)),
            "stratum_id": _ID,
        }
    ),
}
"""As the warehouse gives them back. A fresh run has fewer columns, of leaner types."""
_OF_STRATA = ("strata", "stratum_borders", *SCHEMAS)


@dataclass(frozen=True)
class Found:
    record: Record
    start: Layered | None = field(default=None, repr=False)
    """Version 0, unless it is to be made from the record."""

    @classmethod
    def of(cls, record: Record) -> "Found":
        """Of a whole run. It holds on to no more of that than it needs."""
        tables = {name: rows for name, rows in record.tables.items() if name in _OF_STRATA}
        tables["simplices"] = record.tables["simplices"].select(["vertices"])
        if "parent_digest" in json.loads(record.run["parameters"]):
            tables["lifetimes"] = record.tables["lifetimes"]
        return cls(Record(record.run, tables))

    @classmethod
    def load(cls, warehouse: Warehouse, run: RunRef, start: Layered | None = None) -> "Found":
        if start:
            return cls(warehouse.load(run, _OF_STRATA), start)
        return cls.of(warehouse.load(run, (*_OF_STRATA, "simplices", "lifetimes")))

    @cached_property
    def construction(self) -> dict[str, Any]:
        return dict(json.loads(self.record.run["construction"]))

    @cached_property
    def geometry(self) -> Geometry:
        return Geometry.of(self.construction)

    @property
    def exact(self) -> bool:
        """Whether the input listed its simplices."""
        return bool(self.construction["complex"] == "given")

    @cached_property
    def layered(self) -> Layered:
        """Version 0."""
        if self.start:
            return self.start
        tables = self.record.tables
        lists = tables["simplices"]["vertices"]
        if lives := tables.get("lifetimes"):
            lists = lists.take(lives["simplex_id"].to_numpy()[lives["added_in"].to_numpy() == 0])
        complex_ = Complex.generated_by(block.astype(np.int64) for block in blocks_by_size(lists))
        rows = rows_of(tables["points"], complex_.vertices)
        return Layered(complex_, tables["points"]["codim"].to_numpy()[rows])

    @cached_property
    def given(self) -> Floats | None:
        """The user's coordinates of each point. They are NaN for one that an expansion added."""
        return coords_in(self._stored["points"]["coords"])

    @cached_property
    def from_input(self) -> Mask:
        """False for the points that subdivision or an expansion added."""
        points = self._stored["points"]
        if points["source_row"].null_count < len(points):
            return np.asarray(points["source_row"].is_valid())
        carriers = points["carrier"].combine_chunks().value_lengths()
        return np.asarray(carriers.fill_null(1).to_numpy() == 1)

    @cached_property
    def news(self) -> dict[str, pa.Table]:
        """What there is to add to the stored rows. Of `points` it has only the new columns."""
        stored = self._stored
        if stored["points"]["piece_id"].null_count < len(stored["points"]):
            return {}
        from stratspine.pipeline.stratify.geometry.locating import located
        from stratspine.pipeline.stratify.geometry.places import Places
        from stratspine.pipeline.stratify.geometry.stratified import Observed

        points, parameters = stored["points"], json.loads(self.record.run["parameters"])
        coords = None if self.given is None else self.geometry.embed(np.nan_to_num(self.given))
        observed = Observed(
            Places.of(coords, None),
            marked=points["codim"].to_numpy() > 0,
            detected=parameters.get("singular") == "auto",
            sampled=self.from_input & (points["merged_by"].to_numpy() != "duplicate"),
            geometry=self.geometry,
        )
        tables = self._strata(coords) | ({"cells": stored["cells"]} if stored["cells"] else {})
        whole = "parent_digest" not in parameters
        return located(tables, points, self.layered.complex, observed, self.exact, whole)

    @cached_property
    def tables(self) -> dict[str, pa.Table]:
        """All the relations that describe the strata."""
        tables = self._stored | self.news
        tables["points"] = with_columns(self._stored["points"], tables["points"])
        return _as_stored(tables)

    @cached_property
    def points(self) -> pa.Table:
        """The input's own, in the order of its rows."""
        return self.tables["points"].filter(self.from_input).sort_by("source_row")

    @cached_property
    def cells(self) -> pa.Table:
        return self.tables["cells"].sort_by("source_cell")

    def portrait(self) -> "Portrait":
        from stratspine.pipeline.drawing.layout import lay_out
        from stratspine.pipeline.drawing.portrait import Portrait

        layout = lay_out(self.tables, self.layered.complex, self.geometry).normalised()
        return Portrait.of(self.tables, self.layered.complex, layout, self.exact)

    @cached_property
    def _stored(self) -> dict[str, pa.Table]:
        tables = self.record.tables
        return _as_stored({name: tables[name] for name in _OF_STRATA if name in tables})

    def _strata(self, coords: Floats | None) -> dict[str, pa.Table]:
        """The stored ones, or else those of the singular set."""
        stored, points = self._stored, self._stored["points"]
        if stored.get("strata"):
            own = {name: stored[name] for name in ("strata", "stratum_borders")}
            return own | {"points": points.select(["vertex", "stratum_id"])}
        sampling = None
        if (radius := self.construction["radius"]) and self.construction["complex"] != GRAPH:
            rows = rows_of(points, self.layered.complex.vertices)
            sampling = Sampling(radius, None if coords is None else coords[rows])
        return strata_tables(self.layered, points, self.record.run["max_degree"], sampling)


def _as_stored(tables: dict[str, pa.Table]) -> dict[str, pa.Table]:
    def conformed(rows: pa.Table, schema: pa.Schema) -> pa.Table:
        blank = pa.table({column.name: pa.nulls(len(rows), column.type) for column in schema})
        return with_columns(blank, rows).select(schema.names).cast(schema)

    return tables | {
        name: conformed(tables.get(name, schema.empty_table()), schema)
        for name, schema in SCHEMAS.items()
    }
