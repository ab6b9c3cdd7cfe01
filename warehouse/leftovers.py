"""Give back the disk space that a failed write or a dead process took."""

import os
from contextlib import suppress
from pathlib import Path
from tempfile import gettempdir

from duckdb import DuckDBPyConnection

from stratspine import sql
from stratspine.warehouse.drafts import sweep
from stratspine.warehouse.log import log_of
from stratspine.warehouse.sharing import clear_dead_turn

HEADER_BYTES = 3 * 4096
"""What comes before the first block of a DuckDB file."""


def trim(reader: DuckDBPyConnection, path: Path) -> None:
    """Cut off the blocks that neither the file nor its log knows. The reader keeps writers out."""
    [(size,)] = sql.select(reader, "warehouse/size").fetchall()
    with suppress(OSError):
        if path.stat().st_size > HEADER_BYTES + size:
            os.truncate(path, HEADER_BYTES + size)


def clear_up(path: Path) -> None:
    """Remove what dead processes left beside the file, here, and among the temporary files."""
    with suppress(OSError):
        target = path.resolve()
        clear_dead_turn(target)
        for folder in {target.parent, log_of(target).parent, Path(gettempdir()), Path.cwd()}:
            sweep(folder)
