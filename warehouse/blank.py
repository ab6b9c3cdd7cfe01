"""A warehouse without runs. Making one takes a while, which a second core can spare."""

import os
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import duckdb

from stratspine.warehouse.drafts import temporary_folder
from stratspine.warehouse.errors import WarehouseError
from stratspine.warehouse.migrations import migrate
from stratspine.warehouse.opening import new_database

_BEGUN: dict[int, Future[bytes]] = {}
"""By process, since a fork lacks the thread. Each serves once, as it bears a file's own id."""


def begin_blank() -> None:
    """Start on the one that `write_blank` will need."""
    if os.getpid() not in _BEGUN:
        pool = ThreadPoolExecutor(max_workers=1)
        _BEGUN[os.getpid()] = pool.submit(_content)
        pool.shutdown(wait=False)


def write_blank(path: Path) -> None:
    # If none was begun, or the temporary folder failed, it is made in place.
    with suppress(KeyError, OSError, duckdb.Error, WarehouseError):
        content = _BEGUN.pop(os.getpid()).result()
        with path.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        return
    path.unlink(missing_ok=True)
    _make(path)


def _content() -> bytes:
    with temporary_folder() as folder:
        _make(path := folder / "blank.duckdb")
        return path.read_bytes()


def _make(path: Path) -> None:
    with new_database(path) as connection:
        migrate(connection, 0)
