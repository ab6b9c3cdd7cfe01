"""The run that is being verified, as the checks need it, and what they have to say of it."""

import json
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stratspine.pipeline.audit.verification.embedding import check_geometry, embedded, measured
from stratspine.pipeline.audit.verification.faults import Fault, columns, refuse
from stratspine.pipeline.audit.verification.landmark_rows import Landmarks
from stratspine.pipeline.audit.verification.simplices import Simplices, StoredComplex, places
from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.warehouse import Record, Warehouse


class Subject:
    def __init__(self, record: Record, warehouse: Warehouse | None) -> None:
        self.record, self.warehouse = record, warehouse
        self.run, self.tables, self.points = record.run, record.tables, record.tables["points"]
        self.checked: list[str] = []
        self.unchecked: list[str] = []
        """What could not be recomputed, and why."""

    @cached_property
    def parameters(self) -> dict[str, Any]:
        return dict(json.loads(self.run["parameters"]))

    @cached_property
    def construction(self) -> dict[str, Any]:
        return dict(json.loads(self.run["construction"]))

    @property
    def is_derived(self) -> bool:
        return "parent_digest" in self.parameters

    @cached_property
    def perversities(self) -> list[str]:
        """Those that must be stored, and any others that are."""
        named = ["minus-one", "zero", "lower-middle", "upper-middle", "top"]
        asked = self.parameters.get("perversity", [] if self.is_derived else named)
        stored = self.tables["betti"]["perversity"].to_pylist()
        return list(dict.fromkeys(["ordinary", *asked, *stored]))

    @cached_property
    def complex(self) -> StoredComplex:
        return StoredComplex(self.tables)

    @cached_property
    def whole(self) -> Simplices:
        """The complex at the horizon: `simplices`, and then `later_simplices`."""
        if not len(later := self.tables["later_simplices"]):
            return self.complex
        ids, size = later["simplex_id"].to_numpy(), self.complex.size
        refuse(
            ids != size + np.arange(len(ids)),
            lambda i: f"later simplex {size + i} is missing or stored twice",
        )
        both = self._early_and_later("vertices", "dim")
        return Simplices(self.points, both["vertices"], both["dim"].to_numpy())

    @cached_property
    def filtration(self) -> Floats | None:
        """For each simplex of the `whole`."""
        column = self._early_and_later("filtration")["filtration"]
        if column.null_count == len(column):
            return None
        values: Floats = column.to_numpy()
        refuse(~(values >= 0), lambda i: f"{self.whole.name(i)} has no filtration value")
        return values

    @cached_property
    def coords(self) -> Floats | None:
        """A row to measure with for each point, in the `unit`."""
        return None if self._measured is None else self._measured / self.unit

    @cached_property
    def unit(self) -> float:
        """A power of two near the largest coordinate, so that no square overflows."""
        largest = 0 if self._measured is None else np.abs(self._measured).max(initial=0)
        return float(np.ldexp(0.5, np.frexp(largest)[1])) if largest else 1.0

    @cached_property
    def landmarks(self) -> Landmarks:
        return Landmarks.of(self.tables["landmarks"], self.vertices, self.coords, self.unit)

    @property
    def has_view(self) -> bool:
        """Then singular points came after the landmarks, and edges were merged before cliques."""
        return "view" in self.construction

    def embedded(self, given: Floats) -> Floats:
        """Other rows of the user's coordinates, as `coords` would hold them."""
        return embedded(given, self.construction.get("geometry", {})) / self.unit

    @cached_property
    def _measured(self) -> Floats | None:
        lists = self.points["coords"]
        if lists.null_count == len(lists):
            return None
        if lists.null_count or len(pc.list_value_length(lists).unique()) > 1:
            raise Fault("the points have unequal numbers of coordinates")
        given = np.asarray(pc.list_flatten(lists)).reshape(len(lists), -1)
        geometry = self.construction.get("geometry", {})
        if not self.is_derived:
            check_geometry(geometry, self.parameters, given.shape[1])
        if not geometry:
            return given
        carriers = self.points["carrier"].filter(self.is_barycentre)
        corners = places(pc.list_flatten(carriers), self.vertices)
        sizes = np.asarray(pc.list_value_length(carriers))
        return measured(given, geometry, self.is_barycentre, corners, sizes)

    @cached_property
    def image(self) -> Ints:
        """For each point, the row of its `complex_vertex`."""
        rows, vertices = places(self.points["complex_vertex"], self.vertices), self.vertices
        refuse(rows < 0, lambda i: f"point {vertices[i]} is merged into no stored point")
        return rows

    @cached_property
    def vertices(self) -> Ints:
        return np.asarray(self.points["vertex"])

    @cached_property
    def is_barycentre(self) -> Mask:
        return np.asarray(pc.list_value_length(self.points["carrier"]).fill_null(1)) > 1

    @cached_property
    def marked(self) -> Mask:
        """The points that were singular when the complex was built. Skeleta come afterwards."""
        skeleta = self.parameters.get("singular") == "skeleta"
        return np.asarray(self.points["singular"]) & ~self.is_barycentre & (not skeleta)

    @cached_property
    def built_on(self) -> Ints:
        """The rows of the vertices that the complex had before cones and tubes."""
        left_out = self.merged_by("duplicate", "landmark", "outlier") | self.is_barycentre
        return np.flatnonzero(~left_out)

    @cached_property
    def shared(self) -> Mask:
        """The vertices that a cone or a tube identifies with another."""
        shared, image = np.zeros(len(self.image), dtype=bool), self.image[self.built_on]
        shared[self.built_on] = np.bincount(image)[image] > 1
        return shared

    @property
    def hidden(self) -> Mask:
        """The vertices whose edges version 0 shows only as images, and which may not collapse."""
        return self.shared & (not self.has_view)

    def merged_by(self, *reasons: str) -> Mask:
        return places(self.points["merged_by"], reasons) >= 0

    def at(self, version: int) -> Mask:
        """The simplices of a version, by their lifetimes."""
        lifetimes = self.tables["lifetimes"]
        ids, added_in = columns(lifetimes, "simplex_id", "added_in")
        stays = lifetimes["removed_in"].fill_null(version + 1).to_numpy() > version
        present = np.zeros(self.complex.size, dtype=bool)
        present[ids[(added_in <= version) & stays]] = True
        return present

    @cached_property
    def final(self) -> Mask:
        return self.at(len(self.tables["versions"]) - 1)

    def _early_and_later(self, *names: str) -> pa.Table:
        parts = (self.tables[name].select(names) for name in ("simplices", "later_simplices"))
        return pa.concat_tables(parts, promote_options="default")
