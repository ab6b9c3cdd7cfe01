"""Folders for unfinished work. Each bears the number of its process, so none outlives it long."""

import atexit
import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cache
from pathlib import Path
from tempfile import gettempdir
from uuid import uuid4
from zlib import crc32

_IN_USE: dict[Path, int] = {}
"""Each with the process that made it, of which this may be a fork."""


def drafts_beside(target: Path) -> AbstractContextManager[Path]:
    """A new folder in which to make a file before it gets its name. It is removed afterwards."""
    # On Windows, a file made in a private folder would stay readable by its owner alone.
    return _folder(target.parent / f".{own_name()}", 0o777)


def temporary_folder() -> AbstractContextManager[Path]:
    """A new private folder among the system's temporary files. It is removed afterwards."""
    return _folder(Path(gettempdir(), own_name()), 0o700)


def own_name(tag: str | None = None) -> str:
    """A name that `sweep` removes once this process has ended."""
    return f"stratspine-{_machine()}-{os.getpid()}-{tag or uuid4().hex[:12]}"


def sweep(folder: Path) -> None:
    """Remove the folders that dead processes of this machine left in that one."""
    pattern = re.compile(rf"\.?stratspine-{_machine()}-(\d{{1,9}})-[0-9a-f]{{12}}")
    with suppress(OSError):
        for name in os.listdir(folder):  # noqa: PTH208
            if (match := pattern.fullmatch(name)) and _has_ended(int(match[1])):
                shutil.rmtree(folder / name, ignore_errors=True)


@atexit.register
def abandon() -> None:
    """Remove the folders of work that this process will not finish."""
    for path, process in list(_IN_USE.items()):
        if process == os.getpid():
            shutil.rmtree(path, ignore_errors=True)


@contextmanager
def _folder(path: Path, mode: int) -> Iterator[Path]:
    sweep(path.parent)
    _IN_USE[path] = os.getpid()
    try:
        path.mkdir(mode)
        yield path
    finally:
        if _IN_USE.pop(path) == os.getpid():
            shutil.rmtree(path, ignore_errors=True)


@cache
def _machine() -> str:
    """Tells apart the hosts and containers that share a disk, and number their own processes."""
    if sys.platform == "win32":
        return "0" * 8
    identity = os.uname().nodename
    with suppress(OSError):
        identity += str(Path("/proc/self/ns/pid").readlink())
    return f"{crc32(os.fsencode(identity)):08x}"


def _has_ended(process: int) -> bool:
    if sys.platform == "win32":
        import _winapi

        try:
            _winapi.CloseHandle(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, process))
        except OSError as error:
            return not isinstance(error, PermissionError)
        return False
    try:
        os.kill(process, 0)  # This sends no signal.
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    with suppress(OSError):  # Its parent may not have asked for its exit status yet.
        return Path(f"/proc/{process}/stat").read_bytes().rpartition(b") ")[2].startswith(b"Z")
    return False
