"""Inner parts of numba, which let it compile sooner and outlive the faults of its cache.

Importing this fails if a release of numba lacks one of them.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.options import DefaultOptions
from numba.core.runtime import rtsys

_NEEDED = (
    Compiler.define_pipelines,
    DefaultOptions._nrt,
    DefaultOptions.forceinline,
    DefaultOptions.no_cfunc_wrapper,
    FunctionCache._index_key,
    FunctionCache._load_overload,
    FunctionCache.flush,
    JITCodeLibrary._optimize_final_module,
    rtsys.initialize,
)
OPTIONS = {"no_cfunc_wrapper": True}


def subroutine_options(inline: bool) -> dict[str, Any]:
    """Without numba's runtime a subroutine cannot allocate, and counts no references to arrays."""
    return {"_nrt": False, "forceinline": inline, "pipeline_class": _SubroutineCompiler}


class _Unoptimised(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self, *_: object) -> None:
        """Leave that to the kernel, which takes in all of its subroutines."""


class _SubroutineCompiler(Compiler):  # type: ignore[misc]
    """numba would optimise a subroutine again at each level of the calls above it."""

    def define_pipelines(self) -> object:
        with suppress(AttributeError, TypeError):
            self.state.library = _Unoptimised(self.state.targetctx.codegen(), "subroutine")
        return super().define_pipelines()


class ForgivingCache(FunctionCache):  # type: ignore[misc]
    """numba's cache on disk, changed so that none of its faults ends a run."""

    def __init__(
        self, kernel: Callable[..., object], stamps: Sequence[int], on_miss: Callable[[], None]
    ) -> None:
        """The `stamps` stand for the kernel's sources, of which numba watches only its own file."""
        super().__init__(kernel)
        self.stamps, self.on_miss = stamps, on_miss

    def _index_key(self, *args: object) -> object:
        return super()._index_key(*args), *self.stamps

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
