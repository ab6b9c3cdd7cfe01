"""Work on arrays, spread over the cores. NumPy, Arrow and the kernels release the GIL."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar, copy_context
from functools import cached_property
from itertools import chain
from typing import Any, ParamSpec, TypeVar

from stratspine.warehouse.interrupts import stop_if_interrupted

P = ParamSpec("P")
R = TypeVar("R")
T = TypeVar("T")

CHUNK = 16_384
"""Rows that are worked on together, so that they stay in the processor's cache."""
MOST_THREADS = 4
"""Each takes the GIL between two calls of NumPy, so many would only wait for each other."""

_ALLOWED: ContextVar[int | None] = ContextVar("threads", default=None)


class unlocked_property(cached_property[R]):
    """Python 3.11 has one lock for a cached property of all instances, so threads take turns."""

    def __init__(self, compute: Callable[[Any], R]) -> None:
        super().__init__(compute)
        self.lock = nullcontext()


def cores() -> int:
    """A job scheduler or `taskset` may allow fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_count() -> int:
    """How many threads a stage may keep busy: `--threads`, its share of a batch, or every core."""
    return _ALLOWED.get() or cores()


@contextmanager
def limited_to(threads: int | None) -> Iterator[None]:
    """Set `thread_count`, here and in the threads that this module starts."""
    token = _ALLOWED.set(threads)
    try:
        yield
    finally:
        _ALLOWED.reset(token)


def aside(work: Callable[P, R], /, *args: P.args, **kwargs: P.kwargs) -> Future[R]:
    """Start the work on a thread of its own."""
    pool = ThreadPoolExecutor(max_workers=1)
    future = pool.submit(copy_context().run, lambda: work(*args, **kwargs))
    pool.shutdown(wait=False)
    return future


def ahead(items: Iterable[T]) -> Iterator[T]:
    """The same items, which a thread of their own starts on now. The first waits for all."""
    future = aside(list, items)
    return chain.from_iterable(each.result() for each in [future])


def in_parallel(work: Callable[[T], R], parts: Sequence[T]) -> Iterator[R]:
    """`map`, on several threads, among which `thread_count` is shared out."""
    threads = min(thread_count(), MOST_THREADS, len(parts))
    context, share = copy_context(), thread_count() // max(threads, 1)

    def one(part: T) -> R:
        stop_if_interrupted()
        with limited_to(share):
            return work(part)

    if threads < 2:
        yield from map(one, parts)
        return
    with ThreadPoolExecutor(threads) as pool:
        yield from pool.map(lambda part: context.copy().run(one, part), parts)


def in_chunks(work: Callable[[slice], None], rows: int) -> None:
    """Call `work` with slices that together hold so many rows."""
    list(in_parallel(work, [slice(start, start + CHUNK) for start in range(0, rows, CHUNK)]))
