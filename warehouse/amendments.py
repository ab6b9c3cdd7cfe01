"""What may be added to a stored run, or changed in it. None of this enters its digest.

Each renews the seals of just the columns that it writes.
"""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any
from unicodedata import normalize

import pyarrow as pa
from duckdb import DuckDBPyConnection

from stratspine import sql
from stratspine.warehouse.errors import WarehouseError
from stratspine.warehouse.record import ORDERS, Record
from stratspine.warehouse.seals import SEALED, seal
from stratspine.warehouse.tables import insert_rows, known, storable

Chains = tuple[str, dict[str, Any], pa.Table]
"""`cycles` or `basis_chains`; a version, perversity and codim; and the rows for those."""


def set_labels(
    connection: DuckDBPyConnection, run_id: int, labels: Mapping[str, str | None]
) -> None:
    """A value of None removes its label."""
    labels = {storable(key): storable(value) for key, value in labels.items()}
    text = "delete from labels where run_id = ? and list_contains(?, nfc_normalize(key))"
    connection.execute(text, [run_id, [normalize("NFC", key) for key in labels]])
    rows = [{"key": key, "value": value} for key, value in labels.items() if value is not None]
    insert_rows(connection, "labels", pa.Table.from_pylist(rows), run_id)


def replace_chains(connection: DuckDBPyConnection, run_id: int, chains: Sequence[Chains]) -> None:
    for relation, key, rows in chains:
        values = key | {"run_id": run_id}
        where = " and ".join(f"{column} is not distinct from ${column}" for column in values)
        connection.execute(f"delete from {known(relation)} where {where}", values)
        insert_rows(connection, relation, rows, run_id)
    for relation in dict.fromkeys(relation for relation, _, _ in chains):
        seal(connection, [run_id], relation)


def set_strata(connection: DuckDBPyConnection, run_id: int, tables: Mapping[str, pa.Table]) -> None:
    """Of `points`, `tables` has the `vertex` and the columns to set. The others come whole."""
    for relation, rows in tables.items():
        if relation == "points":
            _update_points(connection, run_id, rows)
        else:
            _replace_rows(connection, run_id, relation, rows)


def annotate(connection: DuckDBPyConnection, run_id: int, news: Record) -> None:
    """`news` has the `source` and `annotations` of the run, and the `labels` that change. If the
    input's rows have moved, it has `point_values` and the `vertex` and `source_row` of `points`.
    """
    text = "update runs set source = ?, annotations = ? where run_id = ?"
    connection.execute(text, [storable(news.run["source"]), news.run["annotations"], run_id])
    seal(connection, [run_id], "runs", ["source", "annotations"])
    if labels := dict(zip(*news.tables["labels"].to_pydict().values(), strict=True)):
        set_labels(connection, run_id, labels)
    if "points" in news.tables:
        _update_points(connection, run_id, news.tables["points"])
        _replace_rows(connection, run_id, "point_values", news.tables["point_values"])


def add_distances(connection: DuckDBPyConnection, rows: pa.Table) -> None:
    connection.register("staged", rows)
    seal(connection, _run_ids(connection, sql.load("warehouse/add_distances")), "distances")


def link_parents(connection: DuckDBPyConnection) -> None:
    linked = _run_ids(connection, sql.load("export/link_parents"))
    seal(connection, linked, "runs", ["parent_run_id", "parent_version"])


def delete(connection: DuckDBPyConnection, run_ids: list[int]) -> None:
    if orphans := sql.select(connection, "warehouse/orphans", runs=run_ids).fetchall():
        parent, derived = orphans[0]
        raise WarehouseError(
            f"Run {parent} stays, because others derive from it: {', '.join(map(str, derived))}. "
            "Nothing was deleted. Delete those first, or together with it."
        )
    now = datetime.now(UTC).replace(tzinfo=None)
    sql.execute(connection, "warehouse/record_deletion", runs=run_ids, at=now)
    listed = ", ".join(map(str, run_ids)) or "null"
    for relation in ORDERS:
        connection.execute(f"delete from {relation} where run_id in ({listed})")
    text = f"delete from distances where other_id in ({listed}) returning run_id"
    seal(connection, _run_ids(connection, text), "distances")


def _replace_rows(
    connection: DuckDBPyConnection, run_id: int, relation: str, rows: pa.Table
) -> None:
    connection.execute(f"delete from {known(relation)} where run_id = ?", [run_id])
    insert_rows(connection, relation, rows, run_id)
    seal(connection, [run_id], relation)


def _update_points(connection: DuckDBPyConnection, run_id: int, rows: pa.Table) -> None:
    columns = [name for name in SEALED["points"] if name in rows.column_names and name != "vertex"]
    changes = ", ".join(f"{name} = staged.{name}" for name in columns)
    connection.register("staged", rows)
    where = "run_id = ? and points.vertex = staged.vertex"
    connection.execute(f"update points set {changes} from staged where {where}", [run_id])
    seal(connection, [run_id], "points", columns)


def _run_ids(connection: DuckDBPyConnection, text: str) -> list[int]:
    return sorted({run_id for (run_id,) in connection.execute(text).fetchall()})
