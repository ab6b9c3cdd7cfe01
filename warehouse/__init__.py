"""The database file: open, migrate, publish a run, read it back."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stratspine.warehouse.errors import LockedError, StratspineError, WarehouseError
from stratspine.warehouse.record import Record

if TYPE_CHECKING:
    from stratspine.warehouse.store import Warehouse

__all__ = ["LockedError", "Record", "StratspineError", "Warehouse", "WarehouseError"]


def __getattr__(name: str) -> Any:
    """Import DuckDB on first use, so that `--help` need not."""
    if name == "Warehouse":
        return import_module("stratspine.warehouse.store").Warehouse
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
