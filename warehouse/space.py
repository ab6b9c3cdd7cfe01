"""Give disk space back: the end of a file that a failed write left, and the holes within it."""

import os
from contextlib import suppress
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from stratspine import sql
from stratspine.warehouse.opening import new_database
from stratspine.warehouse.snapshots import keeping_locks

HEADER_BYTES = 3 * 4096
"""What comes before the first block of a DuckDB file."""


def trim(reader: DuckDBPyConnection, path: Path) -> None:
    """Cut off the blocks that neither the file nor its log knows. The reader keeps writers out."""
    [(size,)] = sql.select(reader, "warehouse/size").fetchall()
    with suppress(OSError):
        if path.stat().st_size > HEADER_BYTES + size:
            os.truncate(path, HEADER_BYTES + size)


def rewrite(path: Path, draft: Path) -> None:
    """Copy every schema, with its rows in their order, into a new file that has no holes."""
    quoted = str(path).replace("'", "''")
    with keeping_locks(path), new_database(draft) as connection:
        connection.execute(f"attach '{quoted}' as original (type duckdb, read_only)")
        try:
            connection.execute(f"copy from database original to {draft.stem}")
        except duckdb.ConstraintException as error:
            raise OSError("DuckDB cannot copy a table whose foreign key is to itself") from error
