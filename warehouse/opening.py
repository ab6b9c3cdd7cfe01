"""One attempt to connect to the file, and what each refusal means."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import gettempdir
from typing import Any
from uuid import uuid4, uuid5

import duckdb
from duckdb import DuckDBPyConnection

from stratspine.warehouse.connection import using
from stratspine.warehouse.drafts import own_name
from stratspine.warehouse.errors import LockedError, WarehouseError
from stratspine.warehouse.log import log_of, room_for_log
from stratspine.warehouse.migrations import current_format
from stratspine.warehouse.sharing import Busy

STORAGE_VERSION = "v1.4.0"
"""DuckDB 1.x clients cannot open the default storage of 2.0."""

_THIS_PROCESS = uuid4()
ERROR_SHARING_VIOLATION = 32


class OpenHereError(LockedError):
    """Another connection of this process holds the warehouse, so waiting would not help."""


def connect(path: Path, read_only: bool, settings: dict[str, Any]) -> DuckDBPyConnection:
    # Without the prefix, DuckDB opens a CSV or SQLite file as if it were a database. With it,
    # the default folder to spill to has the prefix in its name, and cannot be made.
    name = f"duckdb:{path.absolute()}"
    spill = Path(gettempdir(), own_name(uuid5(_THIS_PROCESS, ascii(name)).hex[:12]))
    try:
        return duckdb.connect(name, read_only, settings | {"temp_directory": str(spill)})
    except duckdb.Error as error:
        raise _refusal(path, str(error), read_only) from error


@contextmanager
def new_database(path: Path) -> Iterator[DuckDBPyConnection]:
    """A file that nobody else knows of yet. Afterwards it holds all that was written."""
    config: dict[str, Any] = {"storage_compatibility_version": STORAGE_VERSION}
    with room_for_log(path), using(duckdb.connect(path, config=config)) as connection:
        yield connection
        connection.execute("checkpoint")


def format_of(connection: DuckDBPyConnection, path: Path) -> int:
    """Refuses a file that is not a warehouse which this version can use."""
    try:
        [(found,)] = connection.sql("select version::integer from warehouse_format").fetchall()
    except duckdb.OutOfMemoryException:
        raise
    except (duckdb.Error, ValueError) as error:
        raise _not_a_warehouse(path) from error
    if found > current_format():
        raise WarehouseError(
            f"{path} has format {found}, newer than the format {current_format()} that "
            "this stratspine knows. It was left untouched. Upgrade stratspine."
        )
    return int(found)


def _refusal(path: Path, text: str, read_only: bool) -> Exception:
    if re.search(r"file handle conflict|different configuration", text):
        return OpenHereError(
            f"{path} is already open in this process. Close that connection first."
        )
    if re.search(r"set lock|File is already open in", text) or _is_sharing_violation(path):
        holder = "".join(f" ({pid})" for pid in re.findall(r"PID \d+", text)[:1])
        return Busy(
            f"{path} is locked by another process{holder}" + ", which may write" * read_only
        )
    if "not a valid DuckDB" in text:
        return _not_a_warehouse(path)
    if re.search(r"WAL (does not match|was created for)", text):
        return WarehouseError(
            f"{log_of(path)} is the log of another database, or of another state of this one. "
            f"Move it away to use {path}, or put back the file that it belongs to."
        )
    return WarehouseError(
        f"Cannot open {path}: {text.splitlines()[0]}. "
        "Check its permissions, or name another warehouse with -w."
    )


def _is_sharing_violation(path: Path) -> bool:
    """Windows words this in the user's language. Its code is the same everywhere."""
    if sys.platform != "win32":
        return False
    import _winapi

    try:
        handle = _winapi.CreateFile(
            str(path), _winapi.GENERIC_READ, 0, 0, _winapi.OPEN_EXISTING, 0, 0
        )
    except OSError as error:
        return error.winerror == ERROR_SHARING_VIOLATION
    _winapi.CloseHandle(handle)
    return False


def _not_a_warehouse(path: Path) -> WarehouseError:
    return WarehouseError(
        f"{path} is not a stratspine warehouse. It was left untouched. Name another file with -w."
    )
