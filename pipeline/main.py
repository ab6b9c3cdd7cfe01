"""The main job: read, build, collapse, homology, publish."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from stratspine.pipeline.build import Built, build
from stratspine.pipeline.codimension import with_estimate
from stratspine.pipeline.collapse import collapse, is_pseudomanifold
from stratspine.pipeline.digest import canonical_json
from stratspine.pipeline.history import History
from stratspine.pipeline.homology.betti import barcodes, betti_numbers, betti_table
from stratspine.pipeline.homology.reduction import prepare_for
from stratspine.pipeline.layered import Layered
from stratspine.pipeline.options import Options
from stratspine.pipeline.plan import Plan, plan
from stratspine.pipeline.progress import Progress, silent
from stratspine.pipeline.read import read
from stratspine.pipeline.record import assemble
from stratspine.pipeline.result import Result
from stratspine.pipeline.scratch import scratch_database
from stratspine.pipeline.source import Source
from stratspine.warehouse import Record, Warehouse
from stratspine.warehouse.store import WarehouseLike


def run(
    data: object,
    warehouse: WarehouseLike | None = None,
    *,
    name: str | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Result:
    """Compute the spine and the intersection homology of a file, an array or an Arrow table.

    The `options` are the fields of `Options`. The run is stored only if a `warehouse` is given.

    >>> square = [[0, 0], [1, 0], [1, 1], [0, 1]]
    >>> result = run(square, radius=0.6, singular=[0])
    >>> result.homology, result.betti["minus-one"]
    ([1, 1], [1, 0])
    """
    checked = Options.of(**options)
    if warehouse is None:
        return Result.of(compute(data, checked, name, progress))
    warehouse = Warehouse.of(warehouse)
    warehouse.check()
    record = compute(data, checked, name, progress)
    progress("publish")
    [run_id] = warehouse.publish([record], checked)
    return Result.of(record, run_id)


def compute(
    data: object, options: Options, name: str | None = None, progress: Progress = silent
) -> Record:
    """Every row of a run, ready to publish. No warehouse is involved."""
    progress("read")
    source = read(data, options)
    planned = plan(source, options, progress)
    # A second thread takes the work that need not wait.
    with ThreadPoolExecutor(max_workers=1) as aside:
        aside.submit(prepare_for, len(source.vertices))
        with scratch_database(options) as scratch:
            built = build(scratch, source, planned.points, planned.options, progress)
            history = collapse(scratch, built.layered, seed=options.seed, progress=progress)
            pseudomanifold = is_pseudomanifold(scratch)

        progress("homology")
        built, spine, doubts = _with_codimensions(built, history, planned)
        row = {
            "name": name or source.name,
            "source": source.origin,
            "source_sha256": source.sha256,
            "parameters": canonical_json(options.parameters()),
            "construction": canonical_json(_construction(source, planned, built)),
            "rule": "layered",
            "is_spine": True,
            "max_degree": built.max_degree,
            "pseudomanifold": pseudomanifold,
            "warnings": [*source.warnings, *planned.warnings, *_cautions(planned, built), *doubts],
        }
        filtration = built.filtered.filtration if options.persistence else None
        record = aside.submit(assemble, row, built.tables(), built.layered, history, filtration)
        asked = options.perversities(), built.max_degree
        groups = {"betti": betti_table(betti_numbers(spine, *asked))}
        if filtration is not None:
            progress("persistence")
            groups["intervals"] = barcodes(built.layered, filtration, *asked)
        return record.result().with_tables(groups)


def _with_codimensions(
    built: Built, history: History, planned: Plan
) -> tuple[Built, Layered, list[str]]:
    """The complex and its spine with their final codimensions, and any doubts about those."""
    spine = built.layered.subcomplex(history.final())
    if not built.points.estimate_codim:
        return built, spine, []
    coned = planned.options.cone_radius is not None
    points, doubts = with_estimate(built.points, spine, coned, built.filtered.cut)
    spine = replace(spine, codims=points.codims[points.rows_of(spine.complex.vertices)])
    return replace(built, points=points), spine, doubts


def _construction(source: Source, planned: Plan, built: Built) -> dict[str, Any]:
    """How version 0 came from the input, with every default and choice spelled out."""
    return {
        "complex": planned.options.complex or "given",
        "radius": planned.options.radius,
        "cone_radius": planned.options.cone_radius,
        "cut_at": built.max_degree + 1 if built.filtered.cut else None,
        "columns": source.columns,
        "codim_estimated": planned.points.estimate_codim,
        "chosen": planned.chosen or None,
    }


def _cautions(planned: Plan, built: Built) -> list[str]:
    cautions = []
    if built.filtered.cut:
        cautions.append(
            f"--max-dim {built.max_degree + 1} cut the complex, so degree {built.max_degree + 1} "
            "is an artefact and is left out."
        )
    if planned.options.radius and built.filtered.complex.dim == 0 < len(built.layered.complex) - 1:
        cautions.append(f"No two points are joined at radius {planned.options.radius:g}.")
    if planned.options.cone_radius and not built.points.codims.any():
        cautions.append("No vertex is singular, so --cone-radius has no effect.")
    return cautions
