"""A stored run, turned back into the values that the stages work on."""

import json
from dataclasses import dataclass

import numpy as np

from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.geometry import Geometry
from stratspine.pipeline.model.history import History, Round
from stratspine.pipeline.model.layered import Layered
from stratspine.pipeline.model.lists import blocks_by_size
from stratspine.warehouse import Record, Warehouse
from stratspine.warehouse.store import RunRef


@dataclass(frozen=True)
class StoredRun:
    record: Record
    layered: Layered
    """Every simplex of every version, with the ids that the warehouse gives them."""
    history: History

    @classmethod
    def load(cls, warehouse: Warehouse, run: RunRef) -> "StoredRun":
        relations = ("points", "simplices", "lifetimes", "versions", "collapses", "expansions")
        record = warehouse.load(run, (*relations, "strata", "stratum_borders"))
        points = record.tables["points"]
        complex_ = Complex.generated_by(blocks_by_size(record.tables["simplices"]["vertices"]))
        rows = np.searchsorted(points["vertex"].to_numpy(), complex_.vertices)
        layered = Layered(complex_, points["codim"].to_numpy()[rows])
        return cls(record, layered, _history(record, len(complex_)))

    @property
    def geometry(self) -> Geometry:
        return Geometry.of(json.loads(self.record.run["construction"]))

    def coords(self, vertices: Ints) -> Floats | None:
        """A row to measure with for each of these vertices, if all have coordinates."""
        given = self.given(vertices)
        return None if given is None else self.geometry.embed(given)

    def given(self, vertices: Ints) -> Floats | None:
        """The same, in the user's own coordinates."""
        points = self.record.tables["points"]
        lists = points["coords"].take(np.searchsorted(points["vertex"].to_numpy(), vertices))
        if lists.null_count:
            return None
        return np.asarray(lists.combine_chunks().flatten()).reshape(len(vertices), -1)

    def at(self, version: int) -> Layered:
        return self.layered.subcomplex(self.history.at(version))


def _history(record: Record, size: int) -> History:
    lifetimes, versions = record.tables["lifetimes"], record.tables["versions"].to_pylist()
    initial = np.zeros(size, dtype=bool)
    initial[lifetimes["simplex_id"].to_numpy()[lifetimes["added_in"].to_numpy() == 0]] = True
    moves = {
        column: np.concatenate(
            [record.tables[name][column].to_numpy() for name in ("collapses", "expansions")]
        )
        for column in ("step", "version", "face_id", "coface_id")
    }
    order = np.argsort(moves["step"], kind="stable")
    return History(
        initial,
        rounds=tuple(Round(row["phase"], row["chained"]) for row in versions[1:]),
        versions=moves["version"][order],
        faces=moves["face_id"][order],
        cofaces=moves["coface_id"][order],
        expands=order >= len(record.tables["collapses"]),
    )
