"""Checksums of the columns that a run's digest does not determine, taken as they are stored.

They show a change to what nobody can recompute, such as a warning, and rows that have gone.
"""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from hashlib import sha256
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection
from numpy.typing import NDArray

from stratspine.warehouse.record import ORDERS, Record

try:  # `pyarrow.compute` takes five times as long to import.
    from pyarrow._compute import call_function
except ImportError:
    from pyarrow.compute import call_function

SEALED = {
    relation: columns.split()
    for relation, columns in {
        "runs": "created_at source source_sha256 parameters program_version digest parent_run_id "
        "parent_version rule is_spine construction max_degree codim pseudomanifold warnings "
        "horizon annotations",
        "points": "vertex coords singular codim complex_vertex merged_by carrier singular_score "
        "detected_as stratum_id source_row model_vertex piece_id position",
        "simplices": "filtration",
        "versions": "chained phase",
        "betti": "perversity degree rank",
        "intervals": "perversity degree birth death birth_simplex_id death_simplex_id",
        "cycles": "version perversity codim degree cycle_id simplex_id",
        "basis_chains": "version perversity codim degree chain_id simplex_id",
        "strata": "stratum_id dim codim points betti measure",
        "stratum_borders": "stratum_id border_id",
        "point_values": "vertex name number text",
        "later_simplices": "simplex_id dim vertices filtration",
        "edge_delays": "step low_vertex high_vertex dominating_vertex from_radius to_radius",
        "merged_edges": "low_vertex high_vertex radius",
        "bar_cycles": "perversity degree birth_simplex_id simplex_id",
        "curve_points": "stratum_id position coords",
        "cells": "source_cell vertices simplices stratum_id",
        "landmarks": "vertex place unit reach",
        "doubts": "code stratum_id text",
        "distances": "other_id perversity degree metric distance",
    }.items()
}
RUNS_AT_A_TIME = 32
MANY_ROWS = 2**16
"""So many are hashed at a time. More are not read back to be sealed, if they are in order."""


def seal(
    connection: DuckDBPyConnection,
    run_ids: Sequence[int],
    relation: str,
    columns: Sequence[str] | None = None,
) -> None:
    """Record what these runs now hold in some columns of a relation, by default in all."""
    columns = columns or SEALED[relation]
    for runs in _conditions(run_ids):
        text = f"delete from seals where {runs} and relation = ? and list_contains(?, column_name)"
        connection.execute(text, [relation, columns])
        _insert(connection, _seals(connection, runs, relation, columns))


def seal_new(
    connection: DuckDBPyConnection, run_ids: Sequence[int], relations: Collection[str] = SEALED
) -> None:
    """Seal runs that have no seals yet. Relations in which they have no rows may be left out."""
    for runs in _conditions(run_ids):
        found = (_seals(connection, runs, relation, SEALED[relation]) for relation in relations)
        _insert(connection, chain.from_iterable(found))


@contextmanager
def sealing(connection: DuckDBPyConnection, runs: Mapping[int, Record]) -> Iterator[None]:
    """Seal the new runs that the block inserts. Large tables are hashed meanwhile."""
    filled = {"runs"} | {
        relation
        for record in runs.values()
        for relation, rows in record.tables.items()
        if len(rows) and set(SEALED.get(relation, ())).intersection(rows.column_names)
    }
    at_hand = {
        relation: connection.sql(f"from {relation} limit 0").to_arrow_table().schema
        for relation in sorted(filled)
        if all(_many_in_order(record, relation) for record in runs.values())
    }
    seals = (
        _seal(run_id, relation, name, checksum)
        for run_id, record in runs.items()
        for relation, schema in at_hand.items()
        for column in _as_stored(record.tables[relation], SEALED[relation], schema)
        for name, checksum in checksums(column, column.column_names).items()
    )
    with ThreadPoolExecutor(max_workers=1) as pool:
        hashed = pool.submit(list, seals)
        yield
        seal_new(connection, list(runs), sorted(filled.difference(at_hand)))
        _insert(connection, hashed.result())


def checksums(rows: pa.Table, columns: Iterable[str]) -> dict[str, str]:
    """One for each of these columns that has any value."""
    found = {}
    for name in columns:
        if rows[name].null_count < len(rows):
            checksum = sha256()
            for part in _parts(rows[name]):
                checksum.update(part)
            found[name] = checksum.hexdigest()
    return found


def _many_in_order(record: Record, relation: str) -> bool:
    rows, key = record.tables.get(relation), ORDERS[relation]
    if rows is None or len(rows) <= MANY_ROWS or key not in rows.column_names:
        return False
    keys = rows[key].to_numpy()
    return bool((keys[:-1] < keys[1:]).all())


def _as_stored(rows: pa.Table, columns: Sequence[str], schema: pa.Schema) -> Iterator[pa.Table]:
    """Those of the columns that it has, one at a time, with the types of the schema."""
    for name in filter(rows.column_names.__contains__, columns):
        yield pa.table({name: rows[name].cast(schema.field(name).type)})


def _seal(run_id: int, relation: str, column: str, checksum: str) -> dict[str, object]:
    return {"run_id": run_id, "relation": relation, "column_name": column, "sha256": checksum}


def _conditions(run_ids: Sequence[int]) -> Iterator[str]:
    for start in range(0, len(run_ids), RUNS_AT_A_TIME):
        yield f"run_id in ({', '.join(map(str, run_ids[start : start + RUNS_AT_A_TIME]))})"


def _seals(
    connection: DuckDBPyConnection, runs: str, relation: str, columns: Sequence[str]
) -> Iterator[dict[str, object]]:
    text = f"select run_id, {', '.join(columns)} from {relation} where {runs}"
    rows = connection.sql(f"{text} order by run_id, {ORDERS[relation]}").to_arrow_table()
    found = np.unique(rows["run_id"].to_numpy(), return_index=True, return_counts=True)
    for run_id, start, length in np.transpose(found).tolist():
        for name, checksum in checksums(rows.slice(start, length), columns).items():
            yield _seal(run_id, relation, name, checksum)


def _insert(connection: DuckDBPyConnection, seals: Iterable[dict[str, object]]) -> None:
    if rows := list(seals):
        connection.register("staged", pa.Table.from_pylist(rows))
        connection.execute("insert into seals by name from staged")


def _parts(column: pa.ChunkedArray) -> Iterator[bytes]:
    """The values as bytes, which depend on no library's layout or width of integers."""
    for valid in _arrays(call_function("is_valid", [column])):
        yield valid.tobytes()
    values = call_function("drop_null", [column])
    if not len(values):
        return
    if pa.types.is_list(values.type):
        yield from _parts(call_function("list_value_length", [values]))
        yield from _parts(call_function("list_flatten", [values]))
    elif pa.types.is_string(values.type):
        coded = call_function("dictionary_encode", [values]).chunks
        yield json.dumps(coded[-1].dictionary.to_pylist()).encode()
        yield from _parts(pa.chunked_array([chunk.indices for chunk in coded]))
    elif pa.types.is_floating(values.type):
        for numbers in _arrays(values):  # DuckDB may lose the sign of a zero, or of a NaN.
            yield np.where(np.isnan(numbers), np.nan, numbers + 0.0).astype("<f8").tobytes()
    else:
        yield from (numbers.astype("<i8").tobytes() for numbers in _arrays(values))


def _arrays(column: pa.ChunkedArray) -> Iterator[NDArray[Any]]:
    for chunk in column.chunks:
        for start in range(0, len(chunk), MANY_ROWS):
            yield chunk.slice(start, MANY_ROWS).to_numpy(zero_copy_only=False)
