"""The stages of a run, and the Python API. Start with `run`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stratspine.pipeline.errors import InputError, LimitError
from stratspine.pipeline.options import Options

if TYPE_CHECKING:
    from stratspine.pipeline.audit import complex_at_step as complex_at_step
    from stratspine.pipeline.audit import diff as diff
    from stratspine.pipeline.audit import fate as fate
    from stratspine.pipeline.audit import rounds as rounds
    from stratspine.pipeline.batches.main import batch as batch
    from stratspine.pipeline.deformation import deform as deform
    from stratspine.pipeline.exchange.importing import import_runs as import_runs
    from stratspine.pipeline.exchange.main import export as export
    from stratspine.pipeline.exchange.matrices import boundary_matrices as boundary_matrices
    from stratspine.pipeline.exchange.simplex_tree import from_simplex_tree as from_simplex_tree
    from stratspine.pipeline.exchange.simplex_tree import to_simplex_tree as to_simplex_tree
    from stratspine.pipeline.homology.stored import homology_of as homology_of
    from stratspine.pipeline.main import compute as compute
    from stratspine.pipeline.main import run as run
    from stratspine.pipeline.reporting.main import report as report
    from stratspine.pipeline.result import Result as Result
    from stratspine.pipeline.retraction import Retraction as Retraction
    from stratspine.pipeline.samples import sample as sample
    from stratspine.pipeline.verification import verify as verify
    from stratspine.warehouse import Warehouse as Warehouse

__version__ = "0.1.0"

# These are imported on first use, so that `--help` loads no numeric library.
_MODULE_OF = {
    "Result": "pipeline.result",
    "Retraction": "pipeline.retraction",
    "Warehouse": "warehouse",
    "batch": "pipeline.batches.main",
    "boundary_matrices": "pipeline.exchange.matrices",
    "complex_at_step": "pipeline.audit",
    "compute": "pipeline.main",
    "deform": "pipeline.deformation",
    "diff": "pipeline.audit",
    "export": "pipeline.exchange.main",
    "fate": "pipeline.audit",
    "from_simplex_tree": "pipeline.exchange.simplex_tree",
    "homology_of": "pipeline.homology.stored",
    "import_runs": "pipeline.exchange.importing",
    "report": "pipeline.reporting.main",
    "rounds": "pipeline.audit",
    "run": "pipeline.main",
    "sample": "pipeline.samples",
    "to_simplex_tree": "pipeline.exchange.simplex_tree",
    "verify": "pipeline.verification",
}

__all__ = ["InputError", "LimitError", "Options"]
__all__ += list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"stratspine.{_MODULE_OF[name]}"), name)
