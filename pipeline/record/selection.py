"""Choose stored runs by their labels."""

from collections.abc import Iterable

from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.labels import LabelsLike, parse_labels
from stratspine.warehouse import Warehouse
from stratspine.warehouse.store import RunRef, WarehouseLike


def select_runs(
    warehouse: WarehouseLike,
    label: LabelsLike | None = None,
    runs: RunRef | Iterable[RunRef] | None = None,
) -> list[int]:
    """The ids of these `runs`, or of all, that have every one of these labels.

    It is an error if the labels match none.
    """
    warehouse, wanted = Warehouse.of(warehouse), parse_labels(label)
    found = warehouse.labelled(wanted)
    if runs is not None:
        found = sorted({*warehouse.run_ids(runs)}.intersection(found))
    if wanted and not found:
        spelled = " and ".join(f"{key}={value}" for key, value in wanted.items())
        raise InputError(f'No such run has {spelled}. See: stratspine sql "from labels"')
    return found
