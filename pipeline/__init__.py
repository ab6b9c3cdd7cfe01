"""The stages of a run, and the Python API. Start with `run`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stratspine.pipeline.errors import InputError, LimitError
from stratspine.pipeline.options import Options

if TYPE_CHECKING:
    from stratspine.pipeline.main import compute as compute
    from stratspine.pipeline.main import run as run
    from stratspine.pipeline.result import Result as Result
    from stratspine.pipeline.samples import sample as sample
    from stratspine.warehouse import Warehouse as Warehouse

__version__ = "0.1.0"

# These are imported on first use, so that `--help` loads no numeric library.
_MODULE_OF = {
    "Result": "pipeline.result",
    "Warehouse": "warehouse",
    "compute": "pipeline.main",
    "run": "pipeline.main",
    "sample": "pipeline.samples",
}

__all__ = ["InputError", "LimitError", "Options"]
__all__ += list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"stratspine.{_MODULE_OF[name]}"), name)
