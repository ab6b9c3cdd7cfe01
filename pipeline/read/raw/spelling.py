"""Keys and codes: when two are one, and when a number is no more than its digits."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stratspine.pipeline.read.raw.cells import shown

CODE = re.compile(rb"\n *+(?:-?0[\dxX]|(?:\+\d++|\d++[eE]\d++|\d{16,}+) *+\n)")
PADDED = re.compile(rb"\.(\d++)(?<=\d0)\n")
CODE_DECIMALS = 4


def composed(text: str) -> str:
    """Unicode can write an accent with its letter or after it. This is the form of keyboards."""
    return unicodedata.normalize("NFC", text)


def lookalikes(keys: Iterable[str]) -> dict[str, str]:
    """For each of these distinct keys that differs from another only in case or spaces, a warning.

    >>> list(lookalikes(["Site 1", "site1", "Site 2"]))
    ['Site 1', 'site1']
    """
    alike = defaultdict(list)
    for key in keys:
        alike["".join(key.casefold().split())].append(key)
    return {
        key: f"{shown(same[0])} and {shown(same[1])} differ only in case or spaces, and are kept "
        "apart. If they are one, spell them alike."
        for same in alike.values()
        if same[1:]
        for key in same
    }


def is_measured(numbers: NDArray[Any]) -> bool:
    """Whether most of a sample has more decimals than a code, so that its text needs no look."""
    sample = np.modf(numbers[:: len(numbers) // 1000 + 1])[0] * 10**CODE_DECIMALS
    return bool(np.mean(np.abs(sample - np.round(sample)) > 1e-3) > 0.5)


def has_codes(texts: Any) -> bool:
    """Whether an Arrow column of text holds one that its number would not bring back.

    Such are `007`, `+49`, `12E3`, a very long one, and `1.10` where others have fewer decimals.
    """
    lines = b"".join(map(_lines, texts.chunks)) + b"\n"
    if CODE.search(lines):
        return True
    padded = PADDED.search(lines)
    return bool(padded and re.search(rb"\.(?!\d{%d}\n)" % len(padded[1]), lines))


def _lines(chunk: Any) -> bytes:
    """Each cell after a line break, straight from Arrow's buffers."""
    _, offsets, data = chunk.buffers()
    if not (len(chunk) and data):
        return b""
    bounds = np.frombuffer(offsets, np.int32, len(chunk) + 1, 4 * chunk.offset)
    letters = np.frombuffer(data, np.uint8)[bounds[0] : bounds[-1]]
    return np.insert(letters, bounds[:-1] - bounds[0], ord("\n")).tobytes()
