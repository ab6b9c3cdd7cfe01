"""Import an optional library, or say how to install it."""

from importlib import import_module
from types import ModuleType

from stratspine.pipeline.errors import InputError


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, which the extra named `extra` provides."""
    try:
        return import_module(module)
    except ImportError as error:
        library = module.partition(".")[0]
        raise InputError(
            f"This needs {library}, which cannot be imported ({error}). Install it with "
            f"`pip install '.[{extra}]'` in a clone of stratspine, or `pip install {library}`."
        ) from error
