"""The stages of a run. `driver` names them in order, and `stratspine` offers what is here."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stratspine.pipeline.model.errors import InputError, LimitError
from stratspine.pipeline.model.reading import ReadOptions
from stratspine.pipeline.model.release import __version__ as __version__
from stratspine.pipeline.options import Options
from stratspine.warehouse import LockedError, Record, StratspineError, WarehouseError

if TYPE_CHECKING:
    from stratspine.pipeline.analysis.comparison import compare
    from stratspine.pipeline.analysis.housekeeping import compact, delete
    from stratspine.pipeline.analysis.labelling import label, list_runs
    from stratspine.pipeline.analysis.stored_homology import homology_of
    from stratspine.pipeline.analysis.stored_strata import strata
    from stratspine.pipeline.audit.questions import complex_at_step, diff, fate, rounds
    from stratspine.pipeline.audit.sweep import verify, verify_all
    from stratspine.pipeline.batches.dispatcher import batch
    from stratspine.pipeline.derive.deformation import deform
    from stratspine.pipeline.derive.retraction import Retraction
    from stratspine.pipeline.driver import compute, run
    from stratspine.pipeline.examples.samples import sample
    from stratspine.pipeline.exchange.exporting import export
    from stratspine.pipeline.exchange.importing import import_runs
    from stratspine.pipeline.exchange.matrices import boundary_matrices
    from stratspine.pipeline.exchange.simplex_tree import from_simplex_tree, to_simplex_tree
    from stratspine.pipeline.record.result import Result
    from stratspine.pipeline.record.selection import select_runs
    from stratspine.pipeline.reporting.reports import report
    from stratspine.warehouse import Warehouse

# These are imported on first use, so that `--help` loads no numeric library.
_MODULE_OF = {
    "Result": "pipeline.record.result",
    "Retraction": "pipeline.derive.retraction",
    "Warehouse": "warehouse",
    "batch": "pipeline.batches.dispatcher",
    "boundary_matrices": "pipeline.exchange.matrices",
    "compact": "pipeline.analysis.housekeeping",
    "compare": "pipeline.analysis.comparison",
    "complex_at_step": "pipeline.audit.questions",
    "compute": "pipeline.driver",
    "deform": "pipeline.derive.deformation",
    "delete": "pipeline.analysis.housekeeping",
    "diff": "pipeline.audit.questions",
    "export": "pipeline.exchange.exporting",
    "fate": "pipeline.audit.questions",
    "from_simplex_tree": "pipeline.exchange.simplex_tree",
    "homology_of": "pipeline.analysis.stored_homology",
    "import_runs": "pipeline.exchange.importing",
    "label": "pipeline.analysis.labelling",
    "list_runs": "pipeline.analysis.labelling",
    "report": "pipeline.reporting.reports",
    "rounds": "pipeline.audit.questions",
    "run": "pipeline.driver",
    "sample": "pipeline.examples.samples",
    "select_runs": "pipeline.record.selection",
    "strata": "pipeline.analysis.stored_strata",
    "to_simplex_tree": "pipeline.exchange.simplex_tree",
    "verify": "pipeline.audit.sweep",
    "verify_all": "pipeline.audit.sweep",
}

__all__ = [
    "InputError",
    "LimitError",
    "LockedError",
    "Options",
    "ReadOptions",
    "Record",
    "Result",
    "Retraction",
    "StratspineError",
    "Warehouse",
    "WarehouseError",
    "batch",
    "boundary_matrices",
    "compact",
    "compare",
    "complex_at_step",
    "compute",
    "deform",
    "delete",
    "diff",
    "export",
    "fate",
    "from_simplex_tree",
    "homology_of",
    "import_runs",
    "label",
    "list_runs",
    "report",
    "rounds",
    "run",
    "sample",
    "select_runs",
    "strata",
    "to_simplex_tree",
    "verify",
    "verify_all",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"stratspine.{_MODULE_OF[name]}"), name)
