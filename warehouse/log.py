"""DuckDB's log, which holds what is committed but not yet in the file."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from stratspine.warehouse.drafts import drafts_beside
from stratspine.warehouse.errors import WarehouseError


def log_of(path: Path) -> Path:
    """DuckDB takes a `?` for the start of a URL's query, and puts the suffix before it.

    >>> log_of(Path("/why?/runs.duckdb")).parts[1:]
    ('why.wal?', 'runs.duckdb')
    """
    before, mark, after = str(path.resolve()).partition("?")
    return Path(f"{before}.wal{mark}{after}")


@contextmanager
def room_for_log(path: Path) -> Iterator[None]:
    """If a `?` puts the log in another folder, keep that in being while the file is written."""
    log, real = log_of(path), path.resolve()
    folders = [folder for folder in log.parents if folder not in real.parents]
    if not folders:
        yield
        return
    try:
        try:
            log.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise WarehouseError(
                f"Because of the ? in {path}, DuckDB needs the folder {log.parent}, which cannot "
                f"be made: {error.strerror}. Name a warehouse whose path has no ?."
            ) from error
        with drafts_beside(log):  # While it is not empty, no other writer removes it.
            yield
    finally:
        with suppress(OSError):
            for folder in folders:
                folder.rmdir()
