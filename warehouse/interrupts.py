"""Answer Ctrl-C at once, whatever the work is in the middle of.

Python sees a signal only on the main thread, and only between two calls of compiled code. So the
work runs on another thread while the main one waits. Once interrupted, its queries are cancelled,
and it ends at its next `stop_if_interrupted`. One comes before anything is stored.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, field
from typing import TypeVar

R = TypeVar("R")

TICK_SECONDS = 0.05
GRACE_TICKS = 6
"""How long interrupted work gets to clear up, before its caller goes on without it."""


@dataclass
class _Errand:
    interrupted: bool = False
    cancellers: list[Callable[[], object]] = field(default_factory=list)
    lock: threading.Lock = field(default_factory=threading.Lock)

    def interrupt(self) -> None:
        self.interrupted = True
        with self.lock:
            for cancel in self.cancellers:
                cancel()


_ERRAND: ContextVar[_Errand | None] = ContextVar("errand", default=None)


def interruptibly(work: Callable[[], R], on_tick: Callable[[], None] = lambda: None) -> R:
    """The outcome of the work. Meanwhile the calling thread keeps calling `on_tick`."""
    watched = sys.getprofile() or sys.gettrace()  # A profiler or debugger follows one thread.
    if watched or _ERRAND.get() or threading.current_thread() is not threading.main_thread():
        return work()
    errand, outcome = _Errand(), Future[R]()

    def attempt() -> None:
        _ERRAND.set(errand)
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    try:
        threading.Thread(target=copy_context().run, args=(attempt,), daemon=True).start()
        while not wait([outcome], TICK_SECONDS).done:
            on_tick()
    except BaseException:
        for _ in range(GRACE_TICKS):
            errand.interrupt()
            wait([outcome], TICK_SECONDS)
        raise
    try:
        return outcome.result()
    finally:
        outcome = Future()  # An error's traceback leads back here, and holds the work's arrays.


@contextmanager
def on_this_thread() -> Iterator[None]:
    """Keep `interruptibly` from handing work to a thread that would wait for this one's lock."""
    token = _ERRAND.set(_ERRAND.get() or _Errand())
    try:
        yield
    finally:
        _ERRAND.reset(token)


def stop_if_interrupted() -> None:
    if (errand := _ERRAND.get()) and errand.interrupted:
        raise KeyboardInterrupt


@contextmanager
def on_interrupt(cancel: Callable[[], object]) -> Iterator[None]:
    """If the block is interrupted, another thread calls `cancel`."""
    errand = _ERRAND.get() or _Errand()
    errand.cancellers.append(cancel)
    try:
        yield
    finally:
        with errand.lock:
            errand.cancellers.remove(cancel)
