"""The format of the file, and the steps that bring an older one up to it."""

import duckdb
from duckdb import DuckDBPyConnection

from stratspine import sql
from stratspine.warehouse import namesakes, seals
from stratspine.warehouse.connection import using
from stratspine.warehouse.record import RELATIONS, Record
from stratspine.warehouse.tables import insert_record, load_record

STEPS = ("schema/format_1", "schema/format_2", "schema/format_3")
"""`STEPS[n]` takes a file from format `n` to `n + 1`. An empty database has format 0."""

MACROS = {
    "macros/admissible": 1,
    "macros/versions": 1,
    "macros/faces": 1,
    "macros/features": 2,
    "macros/names": 3,
}
"""Each with the first format that had it. They hold no data, so a migration defines all anew."""

FIRST_SEALED_FORMAT = 2
FIRST_FORMAT_WITH_DOUBTS = 3


def current_format() -> int:
    return len(STEPS)


def migrate(connection: DuckDBPyConnection, from_format: int) -> list[str]:
    """Apply every missing step, or none. Returns notes on what the user will find renamed."""
    connection.begin()
    notes = []
    if from_format:
        notes = namesakes.make_way(connection, _catalog(from_format), _catalog(current_format()))
    _define(connection, from_format, current_format())
    run_ids = [run_id for (run_id,) in connection.sql("select run_id from runs").fetchall()]
    if from_format < FIRST_SEALED_FORMAT:
        seals.seal_new(connection, run_ids)
    elif from_format < FIRST_FORMAT_WITH_DOUBTS:
        seals.seal_new(connection, run_ids, ["doubts"])
    connection.commit()
    return notes


def migrated(record: Record, from_format: int) -> Record:
    """A run of an older format, as a warehouse that held it would have it now."""
    with using(duckdb.connect()) as connection:
        _define(connection, 0, from_format)
        insert_record(connection, record, record.run["run_id"])
        migrate(connection, from_format)
        return load_record(connection, record.run["run_id"], RELATIONS)


def relations_of(format_: int) -> list[str]:
    """The tables, beside `runs`, that held a run in that format."""
    tables = RELATIONS if format_ == current_format() else {e.parent for e in _catalog(format_)}
    return [relation for relation in RELATIONS if relation in tables]


def _define(connection: DuckDBPyConnection, from_format: int, to_format: int) -> None:
    macros = [name for name, since in MACROS.items() if since <= to_format]
    for name in (*STEPS[from_format:to_format], *macros):
        sql.execute(connection, name)
    connection.execute("update warehouse_format set version = ?", [to_format])


def _catalog(format_: int) -> list[namesakes.Entry]:
    with using(duckdb.connect()) as connection:
        _define(connection, 0, format_)
        return namesakes.catalog(connection)
