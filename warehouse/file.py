"""The database file: create it, wait for its lock, migrate it, and leave it whole."""

import os
import shutil
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from uuid import uuid4

import duckdb
from duckdb import DuckDBPyConnection

from stratspine.warehouse.blank import write_blank
from stratspine.warehouse.connection import using
from stratspine.warehouse.drafts import drafts_beside, temporary_folder
from stratspine.warehouse.errors import LockedError, WarehouseError
from stratspine.warehouse.interrupts import on_this_thread, stop_if_interrupted
from stratspine.warehouse.leftovers import trim
from stratspine.warehouse.log import log_of, room_for_log
from stratspine.warehouse.migrations import current_format, migrate
from stratspine.warehouse.opening import OpenHereError, connect, format_of
from stratspine.warehouse.sharing import Busy, replacing, writers_turn
from stratspine.warehouse.snapshots import keeping_locks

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

    def check(self) -> None:
        """Refuse a file that is not a warehouse which this version can use."""
        with self._patiently(self._reader) as connection:
            format_of(connection, self.path)

    @contextmanager
    def reading(self) -> Iterator[DuckDBPyConnection]:
        """A read-only connection."""
        self.require()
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
                stop_if_interrupted()
                _commit(connection)
        except (duckdb.Error, OSError) as error:
            raise WarehouseError(
                f"Cannot write to {self.path}: {str(error).splitlines()[0]}. What it held is "
                "intact. Check the permissions, --memory-limit and the free space. "
                "`stratspine delete` and `stratspine compact` give space back."
            ) from error

    @contextmanager
    def unchanging(self) -> Iterator[None]:
        """Keep every writer from changing or replacing the file. Readers go on."""

        @contextmanager
        def attempt(waited: float) -> Iterator[DuckDBPyConnection]:
            with writers_turn(self.path.resolve()), self._reader() as connection:
                format_of(connection, self.path)
                trim(connection, self.path)
                yield connection

        with self._patiently(attempt):
            yield

    def bring_up_to_date(self) -> None:
        """Migrate the file, and move its log into it."""
        with self.writing():
            pass

    def require(self) -> None:
        if not self.exists():
            raise WarehouseError(
                f"There is no warehouse at {self.path}. "
                "`stratspine run` or `stratspine demo` makes one; -w names another."
            )

    @contextmanager
    def _patiently(self, attempt: Callable[[float], Connecting]) -> Iterator[DuckDBPyConnection]:
        """Repeat an attempt, which is told the seconds waited so far, until the file is free."""
        with _ONE_THREAD_AT_A_TIME, on_this_thread(), ExitStack() as stack:
            start, pause, told = time.monotonic(), 0.01, False
            while True:
                stop_if_interrupted()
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
        with (
            writers_turn(target),
            keeping_locks(target),
            room_for_log(target),
            ExitStack() as stack,
        ):
            if self.exists():
                # Merely opening a stranger's database for writing can change it. And once this
                # has worked, whoever else holds the file only reads it.
                self._check_and_trim()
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
            try:
                with using(connection):
                    yield connection
            except BaseException:
                self._recover_space()
                raise
            self._empty_log(written)

    def _check_and_trim(self) -> None:
        with self._reader() as connection:
            format_of(connection, self.path)
            trim(connection, self.path)

    def _recover_space(self) -> None:
        """A write that failed may have filled the disk with blocks that nothing refers to."""
        with suppress(duckdb.Error, Busy, WarehouseError):
            self._check_and_trim()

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
            self._recover_space()
            self.on_wait(
                f"The latest changes are stored in {log_of(written)}, and not yet in {written}: "
                f"{str(error).splitlines()[0]}. Keep the two files together until the next write."
            )

    def _create(self, target: Path) -> None:
        """Build the empty warehouse aside, so that nobody can meet half of one."""
        with drafts_beside(target) as folder:
            write_blank(draft := folder / "draft.duckdb")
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
                        hasty.bring_up_to_date()
                        return self
                if key in _MIGRATED_COPIES:
                    _MIGRATED_COPIES.pop(key)[2].close()
                with ExitStack() as stack:
                    copy = stack.enter_context(self._migrated_copy())
                    _MIGRATED_COPIES[key] = state, copy, stack.pop_all()
            return replace(self, path=_MIGRATED_COPIES[key][1])

    @contextmanager
    def _migrated_copy(self) -> Iterator[Path]:
        with temporary_folder() as folder, room_for_log(copy := folder / "copy.duckdb"):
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
            replace(self, path=copy).bring_up_to_date()
            yield copy


def _commit(connection: DuckDBPyConnection) -> None:
    """A large commit goes on to empty the log, and may fail at that when all is stored."""
    try:
        connection.commit()
    except duckdb.Error as error:
        if "COMMIT succeeded" not in str(error):
            raise
