"""The database file: create it, wait for its lock, migrate it, and leave it whole."""

import atexit
import os
import shutil
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import gettempdir
from typing import Any
from uuid import uuid4

import duckdb
from duckdb import DuckDBPyConnection

from stratspine.warehouse.connection import using
from stratspine.warehouse.drafts import drafts_beside, sweep, temporary_folder
from stratspine.warehouse.errors import LockedError, WarehouseError
from stratspine.warehouse.log import log_of, room_for_log
from stratspine.warehouse.migrations import current_format, migrate
from stratspine.warehouse.opening import OpenHereError, connect, format_of
from stratspine.warehouse.sharing import Busy, clear_dead_turn, replacing, writers_turn
from stratspine.warehouse.snapshots import keeping_locks

STORAGE_VERSION = "v1.4.0"
"""DuckDB 1.x clients cannot open the default storage of 2.0."""

COPIED_PER_SECOND = 500e6
"""Bytes. A reader gets as long to leave as a copy would take, up to `QUIET_WAIT`."""

QUIET_WAIT = 0.5
"""Seconds of waiting after which the user is told why."""

_ONE_THREAD_AT_A_TIME = threading.RLock()
"""A process cannot hold a file open for reading and for writing at once."""

_MIGRATED_COPIES: dict[Path, tuple[object, Path, ExitStack]] = {}
"""For each older file that stays as it is: its state, a copy to read, and what removes that."""

Connecting = AbstractContextManager[DuckDBPyConnection]


@dataclass(frozen=True)
class DatabaseFile:
    path: Path
    lock_timeout: float
    on_wait: Callable[[str], None]
    """Hears why a call waits, and whatever else the user should know about the file."""
    settings: dict[str, Any]
    migrates: bool = True
    """Whether reading may bring the file itself up to the current format."""

    def exists(self) -> bool:
        """An empty file, such as `mktemp` leaves, counts as absent."""
        return self.path.exists() and (self.path.is_dir() or self.path.stat().st_size > 0)

    def without_memory_limit(self) -> "DatabaseFile":
        settings = {key: value for key, value in self.settings.items() if key != "memory_limit"}
        return replace(self, settings=settings)

    def tidy(self) -> None:
        """Remove what dead processes left beside the file and among the temporary files."""
        with suppress(OSError):
            target = self.path.resolve()
            for folder in {target.parent, log_of(target).parent, Path.cwd(), Path(gettempdir())}:
                sweep(folder)
            clear_dead_turn(target)

    def check_room_for_log(self) -> None:
        with room_for_log(self.path):
            pass

    def check(self) -> None:
        """Refuse a file that is not a warehouse which this version can use."""
        with self._patiently(self._reader) as connection:
            format_of(connection, self.path)

    @contextmanager
    def reading(self) -> Iterator[DuckDBPyConnection]:
        """A read-only connection."""
        if not self.exists():
            raise WarehouseError(
                f"There is no warehouse at {self.path}. "
                "`stratspine run` or `stratspine demo` makes one; -w names another."
            )
        with self._patiently(self._reader) as connection:
            if format_of(connection, self.path) == current_format():
                yield connection
                return
        with self._migrated().reading() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[DuckDBPyConnection]:
        """One transaction, which is committed if the block ends without an error."""
        try:
            with self._patiently(self._writer) as connection:
                if (found := format_of(connection, self.path)) < current_format():
                    for note in migrate(connection, found):
                        self.on_wait(note)
                connection.begin()
                yield connection
                _commit(connection)
        except (duckdb.Error, OSError) as error:
            raise WarehouseError(
                f"Cannot write to {self.path}: {str(error).splitlines()[0]}. What it held is "
                "intact. Check the free space, the permissions and --memory-limit."
            ) from error

    @contextmanager
    def _patiently(self, attempt: Callable[[float], Connecting]) -> Iterator[DuckDBPyConnection]:
        """Repeat an attempt, which is told the seconds waited so far, until the file is free."""
        with _ONE_THREAD_AT_A_TIME, ExitStack() as stack:
            start, pause, told = time.monotonic(), 0.01, False
            while True:
                waited = time.monotonic() - start
                try:
                    connection = stack.enter_context(attempt(waited))
                    break
                except Busy as busy:
                    if waited >= self.lock_timeout:
                        advice = "Close its connection, or raise --lock-timeout."
                        raise LockedError(f"{busy}. {advice}") from None
                    if waited > QUIET_WAIT and not told:
                        self.on_wait(f"{busy}. Waiting for it to close.")
                        told = True
                time.sleep(pause)
                pause = min(pause * 1.5, 0.25)
            yield connection

    @contextmanager
    def _reader(self, waited: float = 0) -> Iterator[DuckDBPyConnection]:
        with keeping_locks(self.path), using(connect(self.path, True, self.settings)) as connection:
            yield connection

    @contextmanager
    def _writer(self, waited: float) -> Iterator[DuckDBPyConnection]:
        target = self.path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        with writers_turn(target), keeping_locks(target), ExitStack() as stack:
            stack.enter_context(room_for_log(target))
            if self.exists():
                # Merely opening a stranger's database for writing can change it. And once this
                # has worked, whoever else holds the file only reads it.
                with self._reader() as connection:
                    format_of(connection, self.path)
            else:
                self._create(target)
            written = self.path
            try:
                connection = self._past_readers(target, waited)
            except OpenHereError:
                # DuckDB lets no second connection of this process write under that name.
                if log_of(target).exists():
                    raise
                holder = f"{self.path} is already open in this process"
                written = stack.enter_context(replacing(target, holder))
                connection = connect(written, False, self.settings)
            with using(connection):
                yield connection
            self._empty_log(written)

    def _past_readers(self, target: Path, waited: float) -> DuckDBPyConnection:
        try:
            return connect(self.path, False, self.settings)
        except Busy as busy:
            copying = target.stat().st_size / COPIED_PER_SECOND
            if waited < min(copying, QUIET_WAIT, self.lock_timeout):
                raise
            with replacing(target, str(busy)):
                pass
        return connect(self.path, False, self.settings)

    def _empty_log(self, written: Path) -> None:
        """Closing moves the log into the file. If that fails, as for memory, DuckDB is silent."""
        if not log_of(written).exists():
            return
        try:
            with using(connect(written, False, self.without_memory_limit().settings)) as connection:
                connection.execute("checkpoint")
        except (duckdb.Error, Busy, WarehouseError) as error:
            if written != self.path:
                raise OSError(str(error)) from error
            self.on_wait(
                f"The latest changes are stored in {log_of(written)}, and not yet in {written}: "
                f"{str(error).splitlines()[0]}. Keep the two files together until the next write."
            )

    def _create(self, target: Path) -> None:
        """Build the empty warehouse aside, so that nobody can meet half of one."""
        with drafts_beside(target) as folder:
            draft = folder / "draft.duckdb"
            config = {"storage_compatibility_version": STORAGE_VERSION}
            with room_for_log(draft), using(duckdb.connect(draft, config=config)) as connection:  # type: ignore[arg-type]
                migrate(connection, 0)
                connection.execute("checkpoint")
            if (log := log_of(target)).exists() and not self.exists():
                kept = log.rename(f"{log}.orphaned-{uuid4().hex[:8]}")
                self.on_wait(f"{log} was the log of a warehouse that is gone. It is now {kept}.")
            with suppress(OSError):  # Unlike a rename, a link never replaces another's new file.
                os.link(draft, target)
            if not self.exists():
                draft.replace(target)

    def _migrated(self) -> "DatabaseFile":
        """This file in the current format; or, if it cannot be written, a temporary copy."""
        status = self.path.stat()
        key, state = self.path.resolve(), (status.st_ino, status.st_size, status.st_mtime_ns)
        with _ONE_THREAD_AT_A_TIME:
            if key not in _MIGRATED_COPIES or _MIGRATED_COPIES[key][0] != state:
                if self.migrates:
                    hasty = replace(self, lock_timeout=min(self.lock_timeout, QUIET_WAIT))
                    with suppress(WarehouseError):
                        hasty._migrate()
                        return self
                if key in _MIGRATED_COPIES:
                    _MIGRATED_COPIES.pop(key)[2].close()
                with ExitStack() as stack:
                    copy = stack.enter_context(self._migrated_copy())
                    _MIGRATED_COPIES[key] = state, copy, stack.pop_all()
                atexit.register(_MIGRATED_COPIES[key][2].close)
            return replace(self, path=_MIGRATED_COPIES[key][1])

    @contextmanager
    def _migrated_copy(self) -> Iterator[Path]:
        with temporary_folder() as folder:
            copy = folder / "copy.duckdb"
            try:
                with self._patiently(self._reader), keeping_locks(self.path):
                    with suppress(FileNotFoundError):
                        shutil.copyfile(log_of(self.path), log_of(copy))
                    shutil.copyfile(self.path, copy)
            except OSError as error:
                raise WarehouseError(
                    f"{self.path} has an older format, and cannot be copied to {folder} for "
                    f"reading: {error.strerror}. Make it writable, or set TMPDIR."
                ) from error
            replace(self, path=copy)._migrate()
            yield copy

    def _migrate(self) -> None:
        with self.writing():
            pass


def _commit(connection: DuckDBPyConnection) -> None:
    """A large commit goes on to empty the log, and may fail at that when all is stored."""
    try:
        connection.commit()
    except duckdb.Error as error:
        if "COMMIT succeeded" not in str(error):
            raise
