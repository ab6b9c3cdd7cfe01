"""Verify one run, a whole warehouse, or the runs that have some labels."""

from stratspine.pipeline.audit.verification import checker
from stratspine.pipeline.audit.verification.checker import Verdict, verify_ledger
from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.labels import LabelsLike, parse_labels
from stratspine.pipeline.model.progress import Progress, silent
from stratspine.pipeline.runtime.attending import attended
from stratspine.warehouse import Warehouse
from stratspine.warehouse.store import RunRef, WarehouseLike


@attended
def verify(warehouse: WarehouseLike, run: RunRef) -> Verdict:
    """Check all that is stored of a run but its name and labels, which may be edited freely."""
    return checker.verify(warehouse, run)


@attended
def verify_all(
    warehouse: WarehouseLike, label: LabelsLike | None = None, *, progress: Progress = silent
) -> list[Verdict]:
    """A verdict on each run with the `label`; without one, on runs removed by hand as well."""
    warehouse, wanted = Warehouse.of(warehouse), parse_labels(label)
    run_ids = warehouse.labelled(wanted)
    if wanted and not run_ids:
        raise InputError('No run has those labels. See: stratspine sql "from labels"')
    verdicts = {} if wanted else {each.run_id: each for each in verify_ledger(warehouse)}
    for run_id in run_ids:
        progress(f"verify: run {run_id}")
        verdicts[run_id] = verdicts.get(run_id) or verify(warehouse, run_id)
    return [verdicts[run_id] for run_id in sorted(verdicts)]
