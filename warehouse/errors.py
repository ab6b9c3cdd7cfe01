"""Failures that a user can mend. Each message names the cause and the fix."""

from stratspine.warehouse.spelling import for_caller


class StratspineError(Exception):
    """The base of every error that the command line reports without a traceback."""

    def __str__(self) -> str:
        return for_caller(super().__str__())


class WarehouseError(StratspineError):
    """The warehouse cannot be opened or written, or does not hold what was asked for."""


class LockedError(WarehouseError):
    """Another connection holds the warehouse."""
