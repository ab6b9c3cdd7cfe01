"""numba, set up to compile sooner and to outlive the faults of its cache."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba.extending
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.runtime import rtsys

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


def register(subroutine: Callable[..., object], inline: bool) -> None:
    """Without numba's runtime a subroutine cannot allocate, and counts no references to arrays."""
    numba.extending.register_jitable(
        _nrt=False, forceinline=inline, pipeline_class=_SubroutineCompiler, **_OPTIONS
    )(subroutine)


def dispatcher(kernel: Callable[..., object], on_compiling: Callable[[], None]) -> object:
    """The kernel, which is compiled on its first call unless the cache has it."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(kernel)
    with suppress(RuntimeError):  # No folder can hold the cache, so each process compiles anew.
        compiled._cache = _ForgivingCache(kernel, on_compiling)
    return compiled


class _Unoptimised(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """Leave that to the kernel, which takes in all of its subroutines."""


class _SubroutineCompiler(Compiler):  # type: ignore[misc]
    """numba would optimise a subroutine again at each level of the calls above it."""

    def define_pipelines(self) -> object:
        self.state.library = _Unoptimised(self.state.targetctx.codegen(), "subroutine")
        return super().define_pipelines()


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """numba's cache on disk, changed so that none of its faults ends a run."""

    def __init__(self, kernel: Callable[..., object], on_miss: Callable[[], None]) -> None:
        super().__init__(kernel)
        self.folder, self.on_miss = Path(kernel.__code__.co_filename).parent, on_miss

    def _index_key(self, sig: object, codegen: object) -> object:
        # numba watches only the kernel's own file, and its subroutines lie beside that.
        files = sorted(self.folder.glob("*.py"))
        return super()._index_key(sig, codegen), *(file.stat().st_mtime for file in files)

    def load_overload(self, sig: object, target_context: object) -> object:
        try:
            # Unlike the method that it replaces, this leaves the compiler's libraries unloaded.
            rtsys.initialize(target_context)
            loaded = self._load_overload(sig, target_context)
        except Exception:  # A damaged pickle can raise anything.
            loaded = None
            with suppress(OSError):
                self.flush()
        if loaded is None:
            self.on_miss()
        return loaded

    def save_overload(self, sig: object, data: object) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)
