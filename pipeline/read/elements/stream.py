"""Files in which words announce arrays, which are either text or binary."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

WORD = re.compile(rb"\s*+(\S*+)")


@dataclass
class Stream:
    content: bytes
    order: str | None = None
    """The byte order of the numbers, `<` or `>`, unless they are text."""
    at: int = 0

    def take(self, pattern: re.Pattern[bytes]) -> re.Match[bytes] | None:
        """Pass over the pattern, if it comes next."""
        if found := pattern.match(self.content, self.at):
            self.at = found.end()
        return found

    def word(self) -> str:
        """Empty at the end."""
        found = self.take(WORD)
        return found[1].decode(errors="replace") if found else ""

    def line(self) -> bytes:
        """What is left of it."""
        start = self.at
        self.at = self.content.find(b"\n", start) + 1 or len(self.content)
        return self.content[start : self.at]

    def numbers(self, count: int, kind: Any) -> NDArray[Any]:
        """So many of a NumPy type. From text they come in double precision, whatever the type."""
        if not 0 <= count <= len(self.content):
            raise ValueError(f"it announces {count} values, which it cannot hold")
        if self.order:
            values = np.frombuffer(
                self.content, np.dtype(kind).newbyteorder(self.order), count, self.at
            )
            self.at += values.nbytes
            return values
        if not (found := self.take(re.compile(rb"(?:\s*+\S++){%d}+" % count))):
            raise ValueError(f"it ends before {count} values do")
        return from_text(found[0])

    def counts(self, count: int, kind: Any) -> list[int]:
        return [int(value) for value in self.numbers(count, kind)]


def from_text(text: bytes) -> NDArray[Any]:
    return np.array(text.split(), np.float64)
