"""Bring runs into a warehouse, from an exported folder or from another warehouse."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pyarrow as pa
from duckdb import DuckDBPyConnection

from stratspine.pipeline.audit.verification.checker import verify_record
from stratspine.pipeline.exchange.folder import read_folder
from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.progress import Progress, silent
from stratspine.pipeline.runtime.attending import attended
from stratspine.warehouse import LockedError, Record, Warehouse, WarehouseError, amendments
from stratspine.warehouse.publication import insert_runs
from stratspine.warehouse.record import RELATIONS
from stratspine.warehouse.store import WarehouseLike


@dataclass(frozen=True)
class Imported:
    run_id: int
    """In the warehouse that received it."""
    name: str
    new: bool
    """False if a run with this name and digest was there already."""


@attended
def import_runs(
    warehouse: WarehouseLike, source: str | os.PathLike[str], *, progress: Progress = silent
) -> list[Imported]:
    """Verify every run of `source`, then store all of them or none."""
    warehouse, source = Warehouse.of(warehouse), Path(source)
    warehouse.check()
    # Each run is loaded twice, so that neither memory holds all nor the lock waits on a check.
    other = None if source.is_dir() else _other_warehouse(source, warehouse)
    loaders = _loaders(other) if other else [partial(read_folder, source)]
    for load in loaders:
        record = load()
        progress(f"verify: run {record.run['run_id']}")
        if not (verdict := verify_record(record)).ok:
            raise InputError(
                f"Run {verdict.run_id} ({verdict.name}) of {source} is faulty: {verdict.fault}. "
                "Nothing was imported. Delete that run there, or compute it again."
            )
    progress("publish")
    # Unlike `publish`, this needs no rescue file if it fails: the source is one.
    with warehouse.file.writing() as connection:
        imported = {}
        for record in (load() for load in loaders):
            imported[record.run["run_id"]] = _store(connection, record)
        amendments.link_parents(connection)
        if other:
            amendments.add_distances(connection, _distances(other, imported))
    return list(imported.values())


def _other_warehouse(source: Path, target: Warehouse) -> Warehouse:
    if not source.exists():
        raise InputError(f"{source} does not exist. Name an exported folder or a warehouse.")
    if target.path.exists() and source.samefile(target.path):
        raise InputError(f"{source} is the receiving warehouse itself. Name another with -w.")
    other = Warehouse(source)
    other.file = replace(target.file, path=other.path, migrates=False)
    try:
        other.file.check()
        return other
    except LockedError:
        raise
    except WarehouseError as error:
        # Its advice is about -w, which names the other warehouse here.
        cause = str(error).partition(". ")[0]
        raise InputError(
            f"{cause}. Import an exported folder or a warehouse of this release; "
            "`stratspine run` reads points and complexes."
        ) from error


def _loaders(other: Warehouse) -> list[Callable[[], Record]]:
    """Distances come too, so that their seals are checked."""
    run_ids = other.runs()["run_id"].to_pylist()
    return [partial(other.load, run_id, [*RELATIONS, "distances"]) for run_id in run_ids]


def _distances(other: Warehouse, imported: dict[int, Imported]) -> pa.Table:
    """Those of the other warehouse, between the runs' new ids."""
    ids = [run.run_id for run in imported.values()]
    return other.select("export/distances", old_ids=list(imported), new_ids=ids)


def _store(connection: DuckDBPyConnection, record: Record) -> Imported:
    name, digest = record.run["name"], record.run["digest"]
    text = "select max(run_id) from runs where name = ? and digest = ?"
    [(stored,)] = connection.execute(text, [name, digest]).fetchall()
    if stored is not None:
        return Imported(stored, name, new=False)
    return Imported(insert_runs(connection, [record.on_its_own()])[0], name, new=True)
