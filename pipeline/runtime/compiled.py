"""Loops that run as plain Python on small inputs and through numba on large ones.

Starting numba takes longer than a whole small run, so it is imported only where it pays.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from threading import Lock
from typing import ParamSpec, TypeVar, cast

from stratspine.warehouse.interrupts import stop_if_interrupted

P = ParamSpec("P")
R = TypeVar("R")

WORTH_COMPILING = 100_000
"""Array entries at which the plain loop takes about as long as loading the compiled one."""

_ENTRIES: Counter[object] = Counter()
_SUBROUTINES: list[tuple[Callable[..., object], bool]] = []
_LISTENERS: list[Callable[[str], None]] = []
_STARTING = Lock()


def for_size(entries: int, kernel: Callable[P, R]) -> Callable[P, R]:
    """The kernel, compiled once its work in this process adds up to enough entries."""
    stop_if_interrupted()
    _ENTRIES[kernel] += entries
    return compiled(kernel) if _ENTRIES[kernel] >= WORTH_COMPILING else kernel


def compiled(kernel: Callable[P, R]) -> Callable[P, R]:
    with _STARTING:
        return cast(Callable[P, R], _compile(kernel))


def subroutine(function: Callable[P, R]) -> Callable[P, R]:
    """Let kernels call this function, whether they run plain or compiled."""
    _SUBROUTINES.append((function, False))
    return function


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """A subroutine of an inner loop, where passing its arrays would cost more than its work."""
    _SUBROUTINES.append((function, True))
    return function


@contextmanager
def announcing_compilation(progress: Callable[[str], None]) -> Iterator[None]:
    """Explain the pause whenever a kernel is not in the cache."""
    _LISTENERS.append(progress)
    try:
        yield
    finally:
        _LISTENERS.remove(progress)


@cache
def _compile(kernel: Callable[..., object]) -> object:
    from stratspine.pipeline.runtime import compiler

    while _SUBROUTINES:
        compiler.register(*_SUBROUTINES.pop())
    return compiler.dispatcher(kernel, _announce)


def _announce() -> None:
    if _LISTENERS:
        _LISTENERS[-1]("compile: a few seconds, once after each installation")
