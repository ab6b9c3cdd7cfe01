"""Questions about a history: its rounds, the fate of a simplex, and what two versions differ in."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from stratspine.pipeline.model.admissibility import obstacle
from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.simplex import Simplex, parse_simplex
from stratspine.pipeline.runtime.attending import attended
from stratspine.warehouse import Warehouse, WarehouseError
from stratspine.warehouse.store import RunRef, WarehouseLike


@dataclass(frozen=True)
class Fate:
    simplex: list[int]
    simplex_id: int
    layer: str
    moves: list[dict[str, Any]]
    """The moves that added or removed it: version, step, move, kind, face and coface."""
    stays: bool
    """Whether the last version holds it."""
    explanation: list[str]


def rounds(warehouse: WarehouseLike, run: RunRef) -> pa.Table:
    """A row for each version: its phase, its moves, the f-vector that remains and its digest."""
    warehouse = Warehouse.of(warehouse)
    return warehouse.select("audit/rounds", run=warehouse.run_id(run))


def complex_at_step(warehouse: WarehouseLike, run: RunRef, step: int) -> pa.Table:
    """The simplices just after one elementary move. Step 0 is the input."""
    warehouse = Warehouse.of(warehouse)
    run_id = warehouse.run_id(run)
    steps = warehouse.query("select count(*) from moves where run_id = ?", [run_id])[0][0].as_py()
    if not 0 <= step <= steps:
        raise WarehouseError(f"Run {run_id} has no step {step}. Choose from 0 to {steps}.")
    text = "select simplex_id, dim, vertices, layer from complex_at_step(?, ?) order by simplex_id"
    return warehouse.query(text, [run_id, step])


@attended
def diff(
    warehouse: WarehouseLike,
    run: RunRef,
    version: int | None = None,
    other_version: int | None = None,
    *,
    other_run: RunRef | None = None,
) -> pa.Table:
    """The simplices removed, added or relayered on the way from one version to another.

    The second may be another run's. Simplices are matched by their vertices.
    """
    warehouse = Warehouse.of(warehouse)
    run, version = warehouse.locate(run, version)
    other_run, other_version = warehouse.locate(other_run or run, other_version)
    return warehouse.select(
        "audit/diff", run=run, version=version, other_run=other_run, other_version=other_version
    )


def fate(warehouse: WarehouseLike, run: RunRef, simplex: str | Iterable[int]) -> Fate:
    """When and with what a simplex was removed, or why it stays."""
    warehouse = Warehouse.of(warehouse)
    run_id = warehouse.run_id(run)
    vertices = list(
        parse_simplex(simplex if isinstance(simplex, str) else ",".join(map(str, simplex)))
    )
    points = warehouse.select("audit/vertices", run=run_id, vertices=vertices).to_pylist()
    text = "select simplex_id, layer from simplices where run_id = ? and vertices = ?"
    if not (found := warehouse.query(text, [run_id, vertices]).to_pylist()):
        merged = "".join(
            " Point {vertex} was merged into {complex_vertex} ({merged_by}).".format(**point)
            for point in points
            if point["merged_by"] and point["vertex"] in vertices
        )
        raise InputError(
            f"{vertices} is in no version of run {run_id}.{merged} "
            "The relation `simplices` lists those that are."
        )

    key = {"run": run_id, "simplex": found[0]["simplex_id"]}
    moves = warehouse.select("audit/moves_of", **key).to_pylist()
    explanation = [_describe(move, vertices) for move in moves]
    stays = not moves or moves[-1]["move"] == "expansion"
    if stays:
        codims = defaultdict(int, {point["vertex"]: point["codim"] for point in points})
        cofaces: dict[Simplex, list[list[int]]] = defaultdict(list)
        for row in warehouse.select("audit/neighbours", **key).to_pylist():
            cofaces[tuple(row["face"])].append(row["coface"])
        explanation += _why_it_stays(tuple(vertices), cofaces, codims)
    return Fate(vertices, key["simplex"], found[0]["layer"], moves, stays, explanation)


def _describe(move: dict[str, Any], vertices: list[int]) -> str:
    verb = "Removed" if move["move"] == "collapse" else "Added"
    partner = (
        f"as the free face of {move['coface']}"
        if move["face"] == vertices
        else f"with its free face {move['face']}"
    )
    return (
        f"{verb} in version {move['version']}, step {move['step']}, {partner} "
        f"({move['kind']}-{move['move']})."
    )


def _why_it_stays(
    simplex: Simplex, cofaces: dict[Simplex, list[list[int]]], codims: dict[int, int]
) -> list[str]:
    def verdict(face: Simplex) -> str:
        above = cofaces[face]
        if len(above) > 1:
            shown = ", ".join(map(str, above[:4])) + ", ..." * (len(above) > 4)
            return f"not free: it has {len(above)} cofaces, {shown}."
        reason = obstacle(face, above[0], codims) or "the run stopped before a spine"
        return f"free, but {reason}."

    if simplex in cofaces:
        return [f"It stays. It is {verdict(simplex)}"]
    if not cofaces:
        return ["It stays. It is an isolated vertex, so it has no face and is not free."]
    facets = [f"Its face {list(face)} is {verdict(face)}" for face in cofaces]
    return [
        "It stays. It is principal, so it is not free, and can go only with a free face.",
        *facets,
    ]
