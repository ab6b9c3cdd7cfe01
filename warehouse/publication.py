"""Write finished runs in one transaction, and save them elsewhere if that fails."""

import re
import shlex
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar
from uuid import uuid4

import pyarrow as pa
from duckdb import DuckDBPyConnection

from stratspine import sql
from stratspine.warehouse.errors import WarehouseError
from stratspine.warehouse.file import DatabaseFile
from stratspine.warehouse.log import log_of
from stratspine.warehouse.record import Record
from stratspine.warehouse.seals import sealing
from stratspine.warehouse.tables import insert_record, storable

_FAILURE_COLUMNS = ("failed_at", "source", "source_sha256", "parameters", "error")


T = TypeVar("T")


def publish(
    file: DatabaseFile, records: Sequence[Record], write: Callable[[DuckDBPyConnection], T]
) -> T:
    """`write` these runs in a transaction. If it fails, they go to a new warehouse beside this."""
    try:
        return _within_memory(file, write)
    except WarehouseError as error:
        if not records:
            raise
        rescue = file.path.with_name(f"{file.path.stem}.unpublished-{uuid4().hex[:8]}.duckdb")
        try:
            with replace(file, path=rescue, settings={}).writing() as connection:
                insert_runs(connection, [record.on_its_own() for record in records])
        except WarehouseError:
            for leftover in (rescue, log_of(rescue)):
                with suppress(OSError):
                    leftover.unlink()
            raise error from None
        raise type(error)(
            f"{error}\nThe finished work is saved. Bring it in with: "
            + shlex.join(["stratspine", "import", str(rescue), "-w", str(file.path)])
        ) from error


def _within_memory(file: DatabaseFile, write: Callable[[DuckDBPyConnection], T]) -> T:
    """Writing needs buffers that cannot spill. A finished run matters more than the limit."""
    try:
        with file.writing() as connection:
            return write(connection)
    except WarehouseError as error:
        limit = file.settings.get("memory_limit")
        if not (
            limit and re.search(r"Out of Memory|(failed to|could not) (pin|allocate)", str(error))
        ):
            raise
    file.on_wait(f"Storing needs more than --memory-limit {limit}, which is lifted for that step.")
    with file.without_memory_limit().writing() as connection:
        return write(connection)


def insert_runs(connection: DuckDBPyConnection, records: Sequence[Record]) -> list[int]:
    """Insert and seal runs under new ids, and return those."""
    taking = connection.execute(sql.load("warehouse/next_ids"), {"count": len(records)})
    [(last,)] = taking.fetchall()
    runs = dict(enumerate(records, last + 1 - len(records)))
    with sealing(connection, runs):
        for run_id, record in runs.items():
            tables = {name: rows for name, rows in record.tables.items() if name != "seals"}
            insert_record(connection, Record(record.run, tables), run_id)
    return list(runs)


def stored_inputs(connection: DuckDBPyConnection) -> set[tuple[str, str]]:
    """The content digest and the parameters of every run."""
    return set(connection.sql("select source_sha256, parameters from runs").fetchall())


def insert_new_runs(connection: DuckDBPyConnection, records: Sequence[Record]) -> list[int | None]:
    """Insert the runs whose content and parameters are not stored. The others' ids are None."""
    stored, new = stored_inputs(connection), {}
    for place, record in enumerate(records):
        if (key := (record.run["source_sha256"], record.run["parameters"])) not in stored:
            stored.add(key)
            new[place] = record
    ids = dict(zip(new, insert_runs(connection, list(new.values())), strict=True))
    return [ids.get(place) for place in range(len(records))]


def record_failures(
    connection: DuckDBPyConnection, records: Sequence[Record], failures: Sequence[dict[str, Any]]
) -> None:
    attempts = [*failures, *(record.run for record in records)]
    columns = {
        name: [storable(attempt.get(name)) for attempt in attempts] for name in _FAILURE_COLUMNS
    }
    connection.register("attempts", pa.table(columns))
    sql.execute(connection, "warehouse/record_failures")
