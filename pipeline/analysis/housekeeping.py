"""Remove runs, and give their space back."""

from collections.abc import Iterable
from dataclasses import dataclass

from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.labels import LabelsLike, parse_labels
from stratspine.pipeline.record.selection import select_runs
from stratspine.pipeline.runtime.attending import attended
from stratspine.warehouse import Warehouse
from stratspine.warehouse.compaction import compact_file
from stratspine.warehouse.store import RunRef, WarehouseLike


@dataclass(frozen=True)
class Compaction:
    bytes_before: int
    bytes_after: int


@attended
def delete(
    warehouse: WarehouseLike,
    runs: RunRef | Iterable[RunRef] | None = None,
    *,
    label: LabelsLike | None = None,
) -> list[int]:
    """Remove these runs, or those with the `label`, and return their ids. It is all or none."""
    warehouse = Warehouse.of(warehouse)
    return warehouse.delete_all(to_delete(warehouse, runs, label))


def to_delete(
    warehouse: Warehouse, runs: RunRef | Iterable[RunRef] | None, label: LabelsLike | None
) -> list[int]:
    wanted = parse_labels(label)
    if (runs is None) == (not wanted):
        raise InputError("Name the runs to delete, or give --label, but not both.")
    if runs is None:
        return select_runs(warehouse, wanted)
    return warehouse.run_ids(runs, unambiguous=True)


@attended
def compact(warehouse: WarehouseLike) -> Compaction:
    """Rewrite the file without the space of deleted runs. Ids, seals and your own tables stay.

    It needs room for the new file beside the old one, which open read-only clients keep.
    """
    return Compaction(*compact_file(Warehouse.of(warehouse).file))
