"""Failures that a user can mend. Each message names the cause and the fix."""


class StratspineError(Exception):
    """The base of every error that the command line reports without a traceback."""


class WarehouseError(StratspineError):
    """The warehouse cannot be opened or written, or does not hold what was asked for."""


class LockedError(WarehouseError):
    """Another connection holds the warehouse."""
