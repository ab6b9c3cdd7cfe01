"""The main job: read, stratify, construct, collapse, homology, record, publish."""

from itertools import chain
from typing import Any

from stratspine.pipeline.collapse.phases import collapse
from stratspine.pipeline.construct.builder import construct
from stratspine.pipeline.homology.invariants import homology
from stratspine.pipeline.homology.reduction import prepare_for
from stratspine.pipeline.model.progress import Progress, silent
from stratspine.pipeline.model.threads import ahead, limited_to
from stratspine.pipeline.options import Options
from stratspine.pipeline.read.dispatch import read_aloud
from stratspine.pipeline.record.annotations import annotated
from stratspine.pipeline.record.doubt_rows import with_doubts
from stratspine.pipeline.record.provenance import as_given, provenance
from stratspine.pipeline.record.result import Result
from stratspine.pipeline.record.rows import record
from stratspine.pipeline.runtime.attending import attended
from stratspine.pipeline.stratify.bypass import look_for_bypass, with_cautions
from stratspine.pipeline.stratify.codimension import settle_codimensions
from stratspine.pipeline.stratify.planning import stratify
from stratspine.pipeline.stratify.strata import describe_strata
from stratspine.warehouse import Record, Warehouse
from stratspine.warehouse.store import WarehouseLike


@attended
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
    warehouse.expect_run()
    rows = compute(data, checked, name, progress)
    progress("publish")
    [run_id] = warehouse.publish([rows], checked.resources)
    return Result.of(rows, run_id)


@attended
def compute(
    data: object, options: Options, name: str | None = None, progress: Progress = silent
) -> Record:
    """Every row of a run, ready to publish. No warehouse is involved."""
    with limited_to(options.threads):
        return _stages(data, options, name, progress)


def _stages(data: object, options: Options, name: str | None, progress: Progress) -> Record:
    source = read_aloud(data, options.reading, progress)
    plan = stratify(source, options.marking, options.recipe, progress)
    built = construct(source, plan, progress)
    prepare_for(built.layered.complex.f_vector[0])
    bypass = look_for_bypass(built, plan)
    # The strata need the spine only for a codimension that is still open.
    early = None if built.points.estimate_codim else ahead(describe_strata(built, plan, source))
    spine = collapse(built.layered, options.seed, options.resources, progress)
    built = with_cautions(settle_codimensions(built, spine), plan, bypass)
    groups = homology(built, spine, options.question, progress)
    strata = early or describe_strata(built, plan, source)
    row = provenance(name, options.parameters(), source, plan, built, spine)
    rows = record(row, as_given(built, source), spine, chain(groups, strata))
    rows = with_doubts(rows, plan.doubts + built.doubts)
    return annotated(rows, source, dict(options.label))
