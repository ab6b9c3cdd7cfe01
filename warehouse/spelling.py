"""Messages are written with the flags of the command line. In Python they name its keywords."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

RENAMED = {"--force": "overwrite=True", "--ordinary": "perversity='ordinary'", "-w": "`warehouse`"}
SWITCHES = re.compile(
    "--(basis|contract|cycles|delay-edges|drop-missing|drop-outliers|edge-collapse|keep-outliers"
    "|no-weld|persistence|pieces|spine|subdivide|uneven)"
)
_WORDS = (
    "auto|none|skeleta|end|alpha|rips|witness|delaunay-rips|csv|distances|sparse|facets|folder"
    "|cosine|geographic|euclidean|cells"
)
"""Values that are words. Any other word after a flag belongs to the sentence."""
_FLAG = re.compile(
    r"""(?<![^\s(]) (?: '[^'\n]*' | `[^`\n]*` | stratspine\ import\ .*  # These stay as they are.
    | (?P<flag> --[a-z]+(?:-[a-z]+)* | -w ) (?= [\s,:;)] | \.(?!\S) | $ )
      (?: \ (?: (?P<number> -?\d+(?:\.\d+)?(?:e[-+]?\d+)? ) | '(?P<quoted> [^'\n]* )'
              | (?P<text> """
    + _WORDS
    + r""" | \d+[KMGT]i?B | [\w.]+(?:[,:][\w.]+)+ | [,.] ) ) (?= [\s;)] | [.,:](?!\S) | $ ) )? )""",
    re.VERBOSE,
)
_WITH_FLAGS = ContextVar("with_flags", default=False)


@contextmanager
def with_flags() -> Iterator[None]:
    """Leave errors as they are written, for the command line and for what is stored."""
    token = _WITH_FLAGS.set(True)
    try:
        yield
    finally:
        _WITH_FLAGS.reset(token)


def for_caller(message: str) -> str:
    return message if _WITH_FLAGS.get() else with_keywords(message)


def with_keywords(message: str) -> str:
    """
    >>> print(with_keywords("Lower --radius, use --complex rips or --max-dim 2, or --force."))
    Lower `radius`, use complex='rips' or max_dim=2, or overwrite=True.
    """
    return _FLAG.sub(_keyword, message)


def _keyword(match: re.Match[str]) -> str:
    if not (flag := match["flag"]):
        return match[0]
    name, rest = flag[2:].replace("-", "_"), match[0].removeprefix(flag)
    if flag in RENAMED:
        return RENAMED[flag] + rest
    if SWITCHES.fullmatch(flag):
        return f"{name}=True{rest}"
    if text := match["text"] or match["quoted"]:
        return f"{name}={text!r}"
    return f"{name}={match['number']}" if match["number"] else f"`{name}`"
