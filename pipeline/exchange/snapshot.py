"""One version of a stored run, with what the file formats say about each simplex."""

import json
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stratspine.pipeline.drawing.layout import Layout, lay_out
from stratspine.pipeline.exchange.winding import Winding
from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.columns import ids_in, rows_of
from stratspine.pipeline.model.geometry import Geometry
from stratspine.pipeline.model.layered import Layered
from stratspine.pipeline.record.stored import StoredRun
from stratspine.pipeline.stratify.strata import strata_of_vertices
from stratspine.warehouse import Warehouse
from stratspine.warehouse.store import RunRef, WarehouseLike


@dataclass(frozen=True)
class Snapshot:
    stored: StoredRun
    version: int
    warehouse: Warehouse

    @classmethod
    def load(cls, warehouse: WarehouseLike, run: RunRef, version: int | None) -> "Snapshot":
        warehouse = Warehouse.of(warehouse)
        run_id, version = warehouse.locate(run, version)
        return cls(StoredRun.load(warehouse, run_id), version, warehouse)

    @cached_property
    def layered(self) -> Layered:
        return self.stored.at(self.version)

    @cached_property
    def ids(self) -> Ints:
        """For each simplex, its id in the warehouse."""
        return np.flatnonzero(self.stored.history.at(self.version))

    @property
    def title(self) -> str:
        return f"stratspine: version {self.version} of {len(self.stored.history.rounds)}"

    @cached_property
    def wound(self) -> list[Ints]:
        """The simplices of each dimension, wound as the input's cells are."""
        run_id, complex_ = self.stored.record.run["run_id"], self.layered.complex
        cells = self.warehouse.load(run_id, ["cells"]).tables["cells"]
        blocks = list(complex_.simplices)
        if len(cells):
            winding = Winding(self.stored.record.tables["points"], cells)
            for dim, block in enumerate(blocks[2:], 2):
                backwards = winding.backwards(self._rows[block])
                blocks[dim] = block.copy()
                blocks[dim][backwards, -2:] = block[backwards, :-3:-1]
        return blocks

    def strata(self) -> Ints:
        """For each simplex, the shallowest stratum of its vertices; -1 if one is an expansion's."""
        tables = self.stored.record.tables
        if len(tables["strata"]):
            strata = ids_in(tables["points"]["stratum_id"])
        else:
            start, strata = self.stored.at(0), np.full(len(tables["points"]), -1)
            strata[rows_of(tables["points"], start.complex.vertices)] = strata_of_vertices(start)
        return self.layered.complex.over_vertices(np.minimum, strata[self._rows])

    def removed_in(self) -> Ints:
        """For each simplex, the first later version without it; one past the last if it stays."""
        history = self.stored.history
        later = history.versions > self.version
        first = np.full(len(history.initial), len(history.rounds) + 1, np.int32)
        for moved in (history.faces, history.cofaces):
            np.minimum.at(first, moved[later], history.versions[later])
        return first[self.ids]

    def points(self) -> Floats:
        """Three coordinates for each vertex, the same in every version."""
        positions = self.layout.positions[self.ids[: len(self.layered.codims)]]
        return np.pad(positions, [(0, 0), (0, 3 - positions.shape[1])])

    def losses(self, format: str, max_dim: int) -> list[str]:
        """Warnings for a mesh format that holds simplices up to this dimension."""
        warnings = list(self.layout.notes)
        if self.layered.complex.dim > max_dim:
            warnings.append(
                f"{format} holds no simplex above dimension {max_dim}, so this is the "
                f"{max_dim}-skeleton of a complex of dimension {self.layered.complex.dim}. "
                "A .facets file holds all of it."
            )
        return warnings

    @cached_property
    def _rows(self) -> Ints:
        """For each vertex, its row in `points`."""
        return rows_of(self.stored.record.tables["points"], self.layered.complex.vertices)

    @cached_property
    def layout(self) -> Layout:
        record = self.stored.record
        geometry = Geometry.of(json.loads(record.run["construction"]))
        return lay_out(record.tables, self.stored.layered.complex, geometry, own_axes=True)
