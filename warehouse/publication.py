"""Write finished runs in one transaction, and save them elsewhere if that fails."""

import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any
from uuid import uuid4

import pyarrow as pa
from duckdb import DuckDBPyConnection

from stratspine import sql
from stratspine.warehouse.errors import WarehouseError
from stratspine.warehouse.file import DatabaseFile
from stratspine.warehouse.record import RELATIONS, Record

_FAILURE_COLUMNS = ("failed_at", "source", "source_sha256", "parameters", "error")


@contextmanager
def publishing(file: DatabaseFile, records: Sequence[Record]) -> Iterator[DuckDBPyConnection]:
    """A transaction for these runs. If it fails, they go to a new warehouse beside this one."""
    try:
        with file.writing() as connection:
            yield connection
    except WarehouseError as error:
        if not records:
            raise
        rescue = file.path.with_name(f"{file.path.stem}.unpublished-{uuid4().hex[:8]}.duckdb")
        try:
            with replace(file, path=rescue).writing() as connection:
                for record in records:
                    insert_run(connection, record)
        except WarehouseError:
            for leftover in (rescue, rescue.with_suffix(".duckdb.wal")):
                with suppress(OSError):
                    leftover.unlink()
            raise error from None
        raise type(error)(
            f"{error}\nThe finished work is saved. Bring it in with: "
            + shlex.join(["stratspine", "import", str(rescue), "-w", str(file.path)])
        ) from error


def insert_run(connection: DuckDBPyConnection, record: Record) -> int:
    """Insert a run under a new id, and return that."""
    [(run_id,)] = connection.execute("select nextval('run_ids')").fetchall()
    row = {column: _storable(value) for column, value in record.run.items() if column != "run_id"}
    for relation, rows in {"runs": pa.Table.from_pylist([row]), **record.tables}.items():
        insert_rows(connection, relation, rows, run_id)
    return int(run_id)


def insert_rows(connection: DuckDBPyConnection, relation: str, rows: pa.Table, run_id: int) -> None:
    if relation not in ("runs", *RELATIONS):
        raise WarehouseError(f"A run has no relation {relation!r}. Use {', '.join(RELATIONS)}.")
    if len(rows):
        connection.register("staged", rows)
        text = f"insert into {relation} by name select ? as run_id, * from staged"
        connection.execute(text, [run_id])


def stored_inputs(connection: DuckDBPyConnection) -> set[tuple[str, str]]:
    """The content digest and the parameters of every run."""
    return set(connection.sql("select source_sha256, parameters from runs").fetchall())


def insert_new_runs(connection: DuckDBPyConnection, records: Sequence[Record]) -> list[int | None]:
    """Insert the runs whose content and parameters are not stored. The others' ids are None."""
    stored, ids = stored_inputs(connection), []
    for record in records:
        key = record.run["source_sha256"], record.run["parameters"]
        ids.append(None if key in stored else insert_run(connection, record))
        stored.add(key)
    return ids


def record_failures(
    connection: DuckDBPyConnection, records: Sequence[Record], failures: Sequence[dict[str, Any]]
) -> None:
    attempts = [*failures, *(record.run for record in records)]
    columns = {
        name: [_storable(attempt.get(name)) for attempt in attempts] for name in _FAILURE_COLUMNS
    }
    connection.register("attempts", pa.table(columns))
    sql.execute(connection, "warehouse/record_failures")


def _storable(value: Any) -> Any:
    """A file's name may hold bytes that are no UTF-8. They are stored as escapes."""
    if isinstance(value, list):
        return [_storable(item) for item in value]
    return value.encode(errors="backslashreplace").decode() if isinstance(value, str) else value
