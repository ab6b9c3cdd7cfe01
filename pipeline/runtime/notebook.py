"""A line in a notebook's cell that says what long work is doing, and goes when that ends."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

QUIET_SECONDS = 1.0
"""Work that ends sooner shows nothing."""
REFRESH_SECONDS = 0.25


class StatusLine:
    def __init__(self, text: str, display: Any) -> None:
        self.text, self._display = text, display
        self._handle: Any = None
        self._start = time.monotonic()
        self._due = self._start + QUIET_SECONDS

    def refresh(self) -> None:
        if self._display and (now := time.monotonic()) >= self._due:
            self._due = now + REFRESH_SECONDS
            self._show(f"stratspine, {now - self._start:.0f} s: {self.text}")

    def clear(self) -> None:
        if self._handle:
            self._show("")

    def _show(self, text: str) -> None:
        if self._handle:
            self._handle.update({"text/plain": text}, raw=True)
        else:
            self._handle = self._display({"text/plain": text}, raw=True, display_id=True)


@contextmanager
def status_line(text: str, wanted: bool = True) -> Iterator[StatusLine]:
    """Outside a notebook it shows nothing. It needs no widgets."""
    ipython = sys.modules.get("IPython")
    shown = wanted and ipython and hasattr(ipython.get_ipython(), "kernel")
    line = StatusLine(text, sys.modules["IPython.display"].display if shown else None)
    try:
        yield line
    finally:
        line.clear()
