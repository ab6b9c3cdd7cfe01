"""Work on arrays, spread over the cores. NumPy, Arrow and the kernels release the GIL."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")
T = TypeVar("T")

CHUNK = 16_384
"""Rows that are worked on together, so that they stay in the processor's cache."""
MOST_THREADS = 4
"""Each takes the GIL between two calls of NumPy, so many would only wait for each other."""


def cores() -> int:
    """A job scheduler or `taskset` may allow fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def aside(work: Callable[P, R], /, *args: P.args, **kwargs: P.kwargs) -> Future[R]:
    """Start the work on a thread of its own."""
    pool = ThreadPoolExecutor(max_workers=1)
    future = pool.submit(work, *args, **kwargs)
    pool.shutdown(wait=False)
    return future


def in_parallel(work: Callable[[T], R], parts: Sequence[T]) -> Iterator[R]:
    """`map`, on several threads."""
    if len(parts) < 2:
        yield from map(work, parts)
        return
    with ThreadPoolExecutor(min(cores(), MOST_THREADS)) as pool:
        yield from pool.map(work, parts)


def in_chunks(work: Callable[[slice], None], rows: int) -> None:
    """Call `work` with slices that together hold so many rows."""
    list(in_parallel(work, [slice(start, start + CHUNK) for start in range(0, rows, CHUNK)]))
