"""Keep the locks of the user's own connections, on which their snapshots depend.

DuckDB takes POSIX locks, and closing any descriptor of a file releases all of a process's locks on
it. A writer would then see no reader, and change the file under it.
"""

import os
import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def keeping_locks(path: Path) -> Iterator[None]:
    """Surround whatever opens and closes a file that this process may hold open in DuckDB."""
    _lock_again(path)
    try:
        yield
    finally:
        _lock_again(path)


def _lock_again(path: Path) -> None:
    """Linux can tie a reader's lock to its own descriptor, so that no other's closing drops it.

    Elsewhere the lock can only be taken again, a moment after it was dropped.
    """
    if sys.platform == "win32":
        return
    import fcntl

    for descriptor in _descriptors_of(path):
        with suppress(OSError):  # Whoever holds the file now has it.
            if fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE != os.O_RDONLY:
                fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            elif sys.platform == "linux":
                whole_file = struct.pack("hhqqi4x", fcntl.F_RDLCK, os.SEEK_SET, 0, 0, 0)
                fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, whole_file)
                os.set_inheritable(descriptor, False)  # A child would go on holding the lock.
            else:
                fcntl.lockf(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)


def _descriptors_of(path: Path) -> list[int]:
    found = []
    with suppress(OSError):
        status = path.stat()
        for entry in Path("/dev/fd").iterdir():
            with suppress(OSError):
                if os.path.samestat(os.fstat(int(entry.name)), status):
                    found.append(int(entry.name))
    return found
