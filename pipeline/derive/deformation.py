"""Layered formal deformations of a stored version, kept as derived runs."""

import json
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stratspine.pipeline.collapse.phases import collapse_in
from stratspine.pipeline.collapse.staging import is_pseudomanifold, stage
from stratspine.pipeline.derive.contraction import contractions
from stratspine.pipeline.derive.inheritance import with_model_vertices, with_new_vertices
from stratspine.pipeline.derive.legality import require_legal
from stratspine.pipeline.derive.moves import Move, MovesLike, read_moves, script_of
from stratspine.pipeline.derive.script import Script
from stratspine.pipeline.derive.vertices import Vertices
from stratspine.pipeline.homology.betti import betti_numbers, betti_table
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.history import History
from stratspine.pipeline.model.layered import Layered
from stratspine.pipeline.model.perversity import ORDINARY, Perversity
from stratspine.pipeline.model.progress import Progress, silent
from stratspine.pipeline.model.threads import limited_to
from stratspine.pipeline.options import Options
from stratspine.pipeline.record.digest import canonical_json
from stratspine.pipeline.record.result import Result
from stratspine.pipeline.record.rows import assemble
from stratspine.pipeline.record.stored import StoredRun
from stratspine.pipeline.runtime.attending import attended
from stratspine.pipeline.runtime.scratch import scratch_database
from stratspine.warehouse import Record, Warehouse
from stratspine.warehouse.resources import Resources
from stratspine.warehouse.store import RunRef, WarehouseLike

_CARRIED = (
    "labels",
    "point_values",
    "strata",
    "stratum_borders",
    "doubts",
    "curve_points",
    "cells",
)
"""The relations that describe the input, and so hold for a derived run as for its parent."""


@dataclass(frozen=True)
class _Request:
    """The moves to make, and how far to go on after them."""

    moves: list[Move]
    to_spine: bool
    contract: bool
    keeping: Perversity | None
    seed: int | None
    cut_at: int | None
    """The dimension above which the parent's construction left simplices out."""


@attended
def deform(
    warehouse: WarehouseLike,
    run: RunRef,
    moves: MovesLike | None = None,
    *,
    version: int | None = None,
    spine: bool = False,
    contract: bool = False,
    perversity: Any = None,
    seed: int | None = None,
    name: str | None = None,
    memory_limit: str | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> Result:
    """Apply `moves` to a version, and store the outcome as a run that derives from it.

    With `spine`, `perversity` or `seed`, collapse on until nothing more can go. A `perversity`
    allows every collapse that preserves its groups alone; `ordinary` gives the ordinary spine.
    With `contract`, also contract edges, which leaves a model of few simplices with the same
    groups. The default version is the last, but 0 for a `seed` without moves.
    """
    warehouse, listed = Warehouse.of(warehouse), read_moves(moves or [])
    resources = Resources(memory_limit=memory_limit, threads=threads)
    keeping = Options.of(perversity=perversity).perversities()[-1] if perversity else None
    to_spine = spine or contract or keeping is not None or seed is not None
    if not (listed or to_spine):
        raise InputError(
            "Nothing to do. Give --moves, --spine, --contract, --ordinary, --perversity or --seed."
        )
    if version is None and seed is not None and not listed:
        version = 0

    progress("read")
    run_id, version = warehouse.locate(run, version)
    parent = StoredRun.load(warehouse, run_id)
    cut_at = json.loads(parent.record.run["construction"])["cut_at"]
    request = _Request(listed, to_spine, contract, keeping, seed, cut_at)
    tables = warehouse.load(run_id, ["betti", *_CARRIED]).tables
    points = with_new_vertices(parent.record.tables["points"], listed)
    vertices = Vertices.of(points)
    with limited_to(threads):
        start = parent.at(version).complex
        whole, history = _deformed(start, vertices, request, resources, progress)

    progress("homology")
    end = vertices.layered(whole.subcomplex(history.final()))
    row = _provenance(parent.record, version, request, end)
    row |= {"name": name or row["name"], "pseudomanifold": _is_pseudomanifold(end, resources)}
    names = tables["betti"]["perversity"].unique().to_pylist()
    perversities = [ORDINARY, keeping] if keeping else map(Perversity.parse, names)
    tables["betti"] = betti_table(betti_numbers(end, perversities, row["max_degree"]))

    progress("publish")
    lost_before = warehouse.select("deform/lost_vertices", run_id=run_id, version=version)
    tables["points"] = with_model_vertices(points, lost_before, whole, history)
    record = assemble(row, tables, vertices.layered(whole), history)
    return Result.of(record, warehouse.publish([record], resources)[0])


def _deformed(
    start: Complex, vertices: Vertices, request: _Request, resources: Resources, progress: Progress
) -> tuple[Complex, History]:
    """The history from `start`, with the complex of every simplex that it touches."""

    def collapse(complex_: Complex) -> History:
        layered = vertices.layered(complex_)
        with scratch_database(resources) as scratch:
            return collapse_in(
                scratch, layered, keeping=request.keeping, seed=request.seed, progress=progress
            )

    whole, history = script_of(request.moves).after(start, _no_moves(start))
    if request.moves:
        with scratch_database(resources) as scratch:
            require_legal(scratch, vertices.layered(whole), history, request.moves)
    if request.to_spine:
        moved = history.final()
        history = history.then(collapse(whole.subcomplex(moved)), np.flatnonzero(moved))
    if request.contract:
        # Ordinary homology sees no strata, so they bar no contraction.
        barring = replace(vertices, codims=vertices.codims * (request.keeping != ORDINARY))
        spine = whole.subcomplex(history.final())
        scripts = list(contractions(spine, barring, request.cut_at, collapse, resources, progress))
        whole, history = Script.joined(scripts).after(whole, history)
    return whole, history


def _no_moves(complex_: Complex) -> History:
    none = np.empty(0, np.int32)
    return History(np.ones(len(complex_), dtype=bool), (), none, none, none, none.astype(bool))


def _is_pseudomanifold(layered: Layered, resources: Resources) -> bool:
    with scratch_database(resources) as scratch:
        stage(scratch, layered)
        return is_pseudomanifold(scratch)


def _provenance(parent: Record, version: int, request: _Request, end: Layered) -> dict[str, Any]:
    """The columns of `runs` that follow from the parent and the request."""
    run = parent.run
    rule, warnings = "layered", []
    if request.keeping == ORDINARY:
        rule, warnings = "ordinary", ["An ordinary spine does not preserve intersection homology."]
    elif request.keeping:
        rule = f"perversity {request.keeping.name}"
        warnings = [f"This reduction preserves the intersection homology of {rule} only."]
    if request.contract and end.complex.dim == request.cut_at:
        warnings.append(_blocked_by_cut(end.complex.dim))
    digest = parent.tables["versions"]["digest"][version].as_py()
    parameters: dict[str, Any] = {"parent_digest": digest, "seed": request.seed}
    return {
        "name": f"{run['name']}-{'model' if request.contract else 'deformed'}",
        "source": run["source"],
        "source_sha256": run["source_sha256"],
        "parent_run_id": run["run_id"],
        "parent_version": version,
        "parameters": canonical_json(parameters | ({"contract": True} if request.contract else {})),
        "construction": canonical_json(json.loads(run["construction"]) | {"chosen": None}),
        "rule": rule,
        "is_spine": request.to_spine,
        "max_degree": run["max_degree"],
        "warnings": list(dict.fromkeys(run["warnings"] + warnings)),
    }


def _blocked_by_cut(dim: int) -> str:
    return (
        "The model may be far larger than the space needs: --max-dim cut the complex at dimension "
        f"{dim}, which leaves false cycles there, and no deformation removes a cycle. Run again "
        "with a --max-dim that cuts nothing. For rips and witness, add --edge-collapse."
    )
