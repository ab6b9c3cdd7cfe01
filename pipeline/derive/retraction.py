"""The paper's freely orthogonal retraction, composed along a history."""

from collections.abc import Mapping

import numpy as np

from stratspine.pipeline.model.arrays import Floats
from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.record.stored import StoredRun
from stratspine.warehouse import Warehouse
from stratspine.warehouse.store import RunRef, WarehouseLike


class Retraction:
    """Where a point of version 0 lands in a later version, the last by default.

    A point is a mapping from the vertices of a simplex to barycentric coordinates. A collapse
    pushes it straight away from the free face, and an expansion leaves it where it is. Layered
    moves keep each point in its stratum.
    """

    def __init__(self, warehouse: WarehouseLike, run: RunRef, version: int | None = None) -> None:
        warehouse = Warehouse.of(warehouse)
        run_id, version = warehouse.locate(run, version)
        self._stored = StoredRun.load(warehouse, run_id)
        history = self._stored.history
        steps = np.flatnonzero(~history.expands & (history.versions <= version))
        removed = np.concatenate([history.faces[steps], history.cofaces[steps]])
        # A simplex's removals, in order, as (simplex, step) packed into one integer.
        self._removals = np.sort(removed.astype(np.int64) << 32 | np.tile(steps, 2))

    def __call__(self, point: Mapping[int, float]) -> dict[int, float]:
        complex_, history = self._stored.layered.complex, self._stored.history
        weights = {int(vertex): weight for vertex, weight in point.items() if weight}
        if (
            not all(weight > 0 for weight in weights.values())
            or abs(sum(weights.values()) - 1) > 1e-9
        ):
            raise InputError(f"{dict(point)} is no point: use weights of at least 0 that sum to 1.")
        carrier = int(complex_.ids(np.array([list(weights)]))[0])
        if carrier < 0 or not history.initial[carrier]:
            raise InputError(f"{sorted(weights)} is not a simplex of version 0. Use one that is.")

        step = -1
        while (step := self._next_removal(carrier, step)) >= 0:
            face = complex_.simplex(history.faces[step])
            carrier = int(history.cofaces[step])
            [apex] = set(complex_.simplex(carrier)) - set(face)
            shift = min(weights[vertex] for vertex in face)
            weights = {vertex: weights[vertex] - shift for vertex in face} | {
                apex: weights.get(apex, 0) + shift * len(face)
            }
            for vertex in [vertex for vertex in face if not weights[vertex]]:
                carrier = complex_.without(carrier, vertex)
                del weights[vertex]
        return dict(sorted(weights.items()))

    def position(self, point: Mapping[int, float]) -> Floats:
        """The coordinates of a point, in the space of the cloud."""
        points = self._stored.record.tables["points"]
        rows = np.searchsorted(points["vertex"].to_numpy(), list(point))
        coords = [points["coords"][row].as_py() for row in rows]
        if None in coords:
            raise InputError(f"The vertices {list(point)} have no coordinates. Use the weights.")
        geometry = self._stored.geometry
        mean = np.dot([list(point.values())], geometry.embed(np.array(coords)))
        return np.asarray(geometry.restore(mean)[0])

    def _next_removal(self, simplex: int, after: int) -> int:
        found = np.searchsorted(self._removals, (simplex << 32) + after + 1)
        if found == len(self._removals) or self._removals[found] >> 32 != simplex:
            return -1
        return int(self._removals[found] & 0xFFFFFFFF)
