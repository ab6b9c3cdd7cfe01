"""A run's rows, into the tables of an open warehouse and out of them."""

from collections.abc import Iterable
from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from stratspine.warehouse.errors import WarehouseError
from stratspine.warehouse.record import ORDERS, RELATIONS, Record


def insert_record(connection: DuckDBPyConnection, record: Record, run_id: int) -> None:
    row = {column: storable(value) for column, value in record.run.items() if column != "run_id"}
    for relation, rows in {"runs": pa.Table.from_pylist([row]), **record.tables}.items():
        insert_rows(connection, relation, rows, run_id)


def known(relation: str) -> str:
    if relation not in ("runs", *RELATIONS):
        raise WarehouseError(f"A run has no relation {relation!r}. Use {', '.join(RELATIONS)}.")
    return relation


def insert_rows(connection: DuckDBPyConnection, relation: str, rows: pa.Table, run_id: int) -> None:
    text = f"insert into {known(relation)} by name select ? as run_id, * from staged"
    if len(rows):
        connection.register("staged", rows)
        connection.execute(text, [run_id])


def load_record(connection: DuckDBPyConnection, run_id: int, relations: Iterable[str]) -> Record:
    tables = {name: load_rows(connection, name, run_id, "* exclude (run_id)") for name in relations}
    return Record(load_rows(connection, "runs", run_id).to_pylist()[0], tables)


def load_rows(
    connection: DuckDBPyConnection, relation: str, run_id: int, columns: str = "*"
) -> pa.Table:
    text = f"select {columns} from {relation} where run_id = ? order by {ORDERS[relation]}"
    return connection.sql(text, params=[run_id]).to_arrow_table()


def storable(value: Any) -> Any:
    """A file's name may hold bytes that are no UTF-8. They are stored as escapes."""
    if isinstance(value, list):
        return [storable(item) for item in value]
    return value.encode(errors="backslashreplace").decode() if isinstance(value, str) else value
