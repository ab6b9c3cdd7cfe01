"""Put a copy that has no holes in the file's place. The name always stands for a whole file."""

from pathlib import Path

import duckdb

from stratspine.warehouse.drafts import drafts_beside
from stratspine.warehouse.errors import WarehouseError
from stratspine.warehouse.file import DatabaseFile
from stratspine.warehouse.log import log_of
from stratspine.warehouse.opening import new_database
from stratspine.warehouse.sharing import take_place
from stratspine.warehouse.snapshots import keeping_locks


def compact_file(file: DatabaseFile) -> tuple[int, int]:
    """Returns the sizes before and after."""
    file.require()
    target = file.path.resolve()
    before, log = _size(target), log_of(target)
    try:
        if log.exists():
            file.bring_up_to_date()
        with file.unchanging(), drafts_beside(target) as folder:
            if log.exists():
                raise OSError(f"its log {log} cannot be moved into it")
            _rewrite(target, draft := folder / "draft.duckdb")
            take_place(draft, target)
    except (duckdb.Error, OSError) as error:
        raise WarehouseError(
            f"Cannot compact {file.path}: {str(error).splitlines()[0]}. What it held is intact. "
            "`stratspine import` copies its runs into a new warehouse, on any disk."
        ) from error
    return before, _size(target)


def _rewrite(path: Path, draft: Path) -> None:
    """Copy every schema, with its rows in their order."""
    quoted = str(path).replace("'", "''")
    with keeping_locks(path), new_database(draft) as connection:
        connection.execute(f"attach '{quoted}' as original (type duckdb, read_only)")
        try:
            connection.execute(f"copy from database original to {draft.stem}")
        except duckdb.ConstraintException as error:
            raise OSError("DuckDB cannot copy a table whose foreign key is to itself") from error


def _size(path: Path) -> int:
    return sum(part.stat().st_size for part in (path, log_of(path)) if part.exists())
