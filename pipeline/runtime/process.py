"""How our own processes start and end sooner. A process that imports the library is left alone."""

import atexit
import gc
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import LazyLoader

INTERRUPTED = 130
SELDOM_USED = ("numpy.f2py", "numpy.testing", "scipy.spatial.transform", "yaml")
"""SciPy and numba import these. They are loaded only once something in them is asked for."""


class _SparingFinder:
    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        if name == "pandas":  # PyArrow imports it wherever it is installed, which takes 0.3 s.
            raise ModuleNotFoundError(name=name)
        if name in SELDOM_USED and (spec := PathFinder.find_spec(name, path)) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            return spec
        return None


def start_lean() -> None:
    gc.set_threshold(200_000)  # Imports make many objects and no garbage.
    sys.setswitchinterval(0.0002)  # An import on one thread must not hold up the arrays on another.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads spin, and none is needed.
    sys.meta_path.insert(0, _SparingFinder())


@contextmanager
def ending_promptly() -> Iterator[None]:
    """Once threads and later exit handlers are done, leave without taking every module apart."""
    status = None

    @atexit.register
    def leave() -> None:
        if isinstance(status, int) and not sys.gettrace():
            with suppress(OSError, ValueError):  # Python's own way out reports a failed flush.
                sys.stdout.flush()
                sys.stderr.flush()
                _leave(status)

    try:
        yield
    except SystemExit as ending:
        if (status := ending.code) == INTERRUPTED:
            _leave(INTERRUPTED)  # Python would wait for threads that are still in compiled code.
        raise


def _leave(status: int) -> None:
    from stratspine.warehouse.drafts import abandon

    try:
        abandon()
        sys.stdout.flush()
    finally:
        os._exit(status)
