"""Write beside a read-only client, by leaving it the old file and giving the name to a copy.

The copy is exact, so the name stands for a whole warehouse wherever a writer is killed.
"""

import errno
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from stratspine.warehouse.log import log_of

HAS_POSIX_LOCKS = sys.platform != "win32"
SPARE_BYTES = 64_000_000
"""What a copy must leave free on the disk, for the write itself."""

_TURNS: dict[Path, object] = {}
"""Those of this process, whose own threads a POSIX lock does not keep out."""


class Busy(Exception):
    """Says who holds the warehouse. A later attempt may succeed."""


@contextmanager
def writers_turn(path: Path) -> Iterator[None]:
    """Keep other writers out. DuckDB's lock cannot: it stays with the old file when one copies."""
    if not HAS_POSIX_LOCKS:
        yield
        return
    marker = _beside(path, "lock")
    taken = Busy(f"{path} is locked by another process, which is storing a run")
    with _claimed(path, taken), _open_to_all(marker) as file:
        if not (_lock(file, shared=False) and _is_named(file, marker)):
            raise taken
        try:
            copy = _beside(path, "copy")  # A writer that was killed may have left it.
            copy.unlink(missing_ok=True)
            log_of(copy).unlink(missing_ok=True)
            yield
        finally:
            with suppress(OSError):
                marker.unlink()


def clear_dead_turn(path: Path) -> None:
    """Remove the lock and the copy of a writer that was killed."""
    if _beside(path, "lock").exists():
        with suppress(Busy), writers_turn(path):
            pass


@contextmanager
def replacing(path: Path, holder: str) -> Iterator[Path]:
    """A copy, which takes the file's name if the block succeeds. Only in the `writers_turn`."""
    if obstacle := _obstacle(path):
        raise Busy(f"{holder}, and {obstacle}")
    if shutil.disk_usage(path.parent).free < path.stat().st_size + SPARE_BYTES:
        raise Busy(f"{holder}, and the disk has no room for a copy")
    copy = _beside(path, "copy")
    with path.open("rb") as original:
        if not _lock(original, shared=True):
            raise Busy(f"{holder}, which may write to it")
        try:
            try:
                _duplicate(original, path, copy)
            except OSError as error:
                raise Busy(f"{holder}, and it cannot be copied: {error.strerror}") from error
            yield copy
            copy.replace(path)
            _sync_folder(path.parent)
        finally:
            copy.unlink(missing_ok=True)


def take_place(draft: Path, path: Path) -> None:
    """Give the file's name to another that holds the same. Only in the `writers_turn`."""
    if obstacle := _obstacle(path):
        raise OSError(obstacle)
    _make_alike(draft, path)
    draft.replace(path)
    _sync_folder(path.parent)


@contextmanager
def _claimed(path: Path, taken: Busy) -> Iterator[None]:
    if _TURNS.setdefault(path, taken) is not taken:
        raise taken
    try:
        yield
    finally:
        del _TURNS[path]


def _open_to_all(marker: Path) -> BinaryIO:
    """If this process is killed, another user must be able to lock it."""
    file = os.fdopen(os.open(marker, os.O_WRONLY | os.O_CREAT | os.O_NOFOLLOW, 0o666), "ab")
    with suppress(OSError):
        os.fchmod(file.fileno(), 0o666)
    return file


def _obstacle(path: Path) -> str | None:
    if not HAS_POSIX_LOCKS:
        return "Windows cannot replace a file that is open"
    if path.stat().st_nlink > 1:
        return "a copy would part it from its other hard links"
    if os.path.ismount(path):
        return "a file that is mounted on its own cannot be replaced"
    return None


def _duplicate(original: BinaryIO, path: Path, copy: Path) -> None:
    """Closing any descriptor of a file drops this process's lock on it, so no other is opened."""
    copy.touch(0o600, exist_ok=False)
    with copy.open("wb") as file:
        _make_alike(copy, path)
        shutil.copyfileobj(original, file, 1 << 20)
        file.flush()
        os.fsync(file.fileno())


def _make_alike(copy: Path, path: Path) -> None:
    status = path.stat()
    try:
        os.chown(copy, status.st_uid, status.st_gid)
    except PermissionError as error:
        raise OSError(error.errno, "the copy would have another owner") from error
    shutil.copystat(path, copy)


def _sync_folder(folder: Path) -> None:
    """Without this, a power cut could bring the old file back under a newer log."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _lock(file: BinaryIO, shared: bool) -> bool:
    """Try for a lock of the kind that DuckDB takes."""
    import fcntl

    try:
        fcntl.lockf(file, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EAGAIN):
            raise
        return False
    return True


def _is_named(file: BinaryIO, path: Path) -> bool:
    with suppress(FileNotFoundError):
        return os.path.samestat(os.fstat(file.fileno()), path.stat())
    return False


def _beside(path: Path, role: str) -> Path:
    return path.with_name(f".{path.name}.{role}")
