"""Open the database file: create it, wait for its lock, refuse what is not ours, migrate it."""

import os
import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from stratspine.warehouse.connection import using
from stratspine.warehouse.errors import LockedError, WarehouseError
from stratspine.warehouse.migrations import current_format, migrate

STORAGE_VERSION = "v1.4.0"
"""DuckDB 1.x clients cannot open the default storage of 2.0."""

_ONE_THREAD_AT_A_TIME = threading.RLock()
"""A process cannot hold a file open for reading and for writing at once."""


@dataclass(frozen=True)
class DatabaseFile:
    path: Path
    lock_timeout: float
    on_wait: Callable[[str], None]
    settings: dict[str, Any]

    def exists(self) -> bool:
        """An empty file, such as `mktemp` leaves, counts as absent."""
        return self.path.exists() and (self.path.is_dir() or self.path.stat().st_size > 0)

    @contextmanager
    def reading(self) -> Iterator[DuckDBPyConnection]:
        """A read-only connection."""
        if not self.exists():
            raise WarehouseError(
                f"There is no warehouse at {self.path}. "
                "`stratspine run` or `stratspine demo` makes one; -w names another."
            )
        with self._connect(read_only=True) as connection:
            if self._format(connection) == current_format():
                yield connection
                return
        with self.writing():
            pass
        with self.reading() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[DuckDBPyConnection]:
        """One transaction, which is committed if the block ends without an error."""
        try:
            if self.exists():
                self.check()  # Merely opening a stranger's database for writing can change it.
            else:
                self._create()
            with self._connect(read_only=False) as connection:
                if (found := self._format(connection)) < current_format():
                    migrate(connection, found)
                connection.begin()
                yield connection
                connection.commit()
        except (duckdb.Error, OSError) as error:
            raise WarehouseError(
                f"Cannot write to {self.path}: {str(error).splitlines()[0]}. What it held is "
                "intact. Check the free space, the permissions and --memory-limit."
            ) from error

    def check(self) -> None:
        """Refuse a file that is not a warehouse which this version can use."""
        with self._connect(read_only=True) as connection:
            self._format(connection)

    def _create(self) -> None:
        """Build the empty warehouse aside, so that nobody can meet half of one."""
        target = self.path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".stratspine-", dir=target.parent) as folder:
            draft = Path(folder, "draft.duckdb")
            config = {"storage_compatibility_version": STORAGE_VERSION}
            with duckdb.connect(draft, config=config) as connection:  # type: ignore[arg-type]
                migrate(connection, 0)
            with suppress(OSError):  # Unlike a rename, a link never replaces another's new file.
                os.link(draft, target)
            if not self.exists():
                draft.replace(target)

    @contextmanager
    def _connect(self, read_only: bool) -> Iterator[DuckDBPyConnection]:
        with _ONE_THREAD_AT_A_TIME, using(self._once_unlocked(read_only)) as connection:
            yield connection

    def _once_unlocked(self, read_only: bool) -> DuckDBPyConnection:
        start, pause, told = time.monotonic(), 0.01, False
        while isinstance(opened := self._open(read_only), str):
            waited = time.monotonic() - start
            if waited >= self.lock_timeout:
                raise LockedError(f"{opened}. Close its connection, or raise --lock-timeout.")
            if waited > 0.5 and not told:
                self.on_wait(f"{opened}, such as a SQL client or a batch. Waiting for it to close.")
                told = True
            time.sleep(pause)
            pause = min(pause * 1.5, 0.25)
        return opened

    def _open(self, read_only: bool) -> DuckDBPyConnection | str:
        """A connection, or else who holds the lock."""
        try:
            # Without the prefix, DuckDB opens a CSV or SQLite file as if it were a database.
            return duckdb.connect(f"duckdb:{self.path.absolute()}", read_only, self.settings)
        except duckdb.Error as error:
            text = str(error)
            if re.search(r"set lock|used by another process", text):
                holder = "".join(f" ({pid})" for pid in re.findall(r"PID \d+", text)[:1])
                return f"{self.path} is locked by another process{holder}"
            if re.search(r"file handle conflict|different configuration", text):
                raise LockedError(
                    f"{self.path} is already open in this process. Close that connection first."
                ) from error
            if "not a valid DuckDB" in text:
                raise self._not_a_warehouse() from error
            raise WarehouseError(
                f"Cannot open {self.path}: {text.splitlines()[0]}. "
                "Check its permissions, or name another warehouse with -w."
            ) from error

    def _format(self, connection: DuckDBPyConnection) -> int:
        try:
            [(found,)] = connection.sql("select version::integer from warehouse_format").fetchall()
        except (duckdb.Error, ValueError) as error:
            raise self._not_a_warehouse() from error
        if found > current_format():
            raise WarehouseError(
                f"{self.path} has format {found}, newer than the format {current_format()} that "
                "this stratspine knows. It was left untouched. Upgrade stratspine."
            )
        return int(found)

    def _not_a_warehouse(self) -> WarehouseError:
        return WarehouseError(
            f"{self.path} is not a stratspine warehouse. It was left untouched. "
            "Name another file with -w."
        )
