"""numba: through its inner parts where this release of it has them, and else the public way."""

import ast
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from zlib import crc32

import numba.extending

try:
    from stratspine.pipeline.runtime import hooks
except (ImportError, AttributeError):
    hooks = None  # type: ignore[assignment]

_OPTIONS: dict[str, Any] = {"error_model": "numpy", **(hooks.OPTIONS if hooks else {})}


def register(subroutine: Callable[..., object], inline: bool) -> None:
    options = hooks.subroutine_options(inline) if hooks else {}
    numba.extending.register_jitable(**options, **_OPTIONS)(subroutine)


def dispatcher(kernel: Callable[..., object], on_compiling: Callable[[], None]) -> object:
    """The kernel, which is compiled on its first call unless the cache has it."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(kernel)
    if hooks and hasattr(compiled, "_cache"):
        with suppress(Exception):
            stamps = [
                crc32(file.read_bytes()) for file in sources(Path(kernel.__code__.co_filename))
            ]
            compiled._cache = hooks.ForgivingCache(kernel, stamps, on_compiling)
            return compiled
    with suppress(RuntimeError):  # No folder can hold the cache, so each process compiles anew.
        return numba.njit(nogil=True, cache=True, **_OPTIONS)(kernel)
    return compiled


def sources(file: Path) -> list[Path]:
    """All that can enter a kernel of this file: what it imports, and what its subroutines do."""
    found, waiting = {file}, [file]
    while waiting:
        for imported in _imports(waiting.pop()) - found:
            found.add(imported)
            if "runtime.compiled import" in imported.read_text(encoding="utf-8"):
                waiting.append(imported)
    return sorted(found)


@cache
def _imports(file: Path) -> frozenset[Path]:
    """The files from which its `from` statements take names, but for the standard library's."""
    names = (
        name
        for node in ast.parse(file.read_bytes()).body
        if isinstance(node, ast.ImportFrom) and node.module
        if node.module.partition(".")[0] not in sys.stdlib_module_names
        for name in (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
    )
    files = (getattr(sys.modules.get(name), "__file__", None) or "" for name in names)
    return frozenset(Path(file) for file in files if file.endswith(".py"))
