"""The ways to name a run."""

import re
from collections.abc import Callable, Iterable
from typing import Protocol, TypeGuard, runtime_checkable

from duckdb import DuckDBPyConnection

from stratspine import sql
from stratspine.warehouse.errors import WarehouseError
from stratspine.warehouse.tables import storable

BY_NAME = "name:"


@runtime_checkable
class Computed(Protocol):
    """A `Result`."""

    @property
    def run_id(self) -> int | None: ...
    @property
    def name(self) -> str: ...
    @property
    def digest(self) -> str: ...


RunRef = int | str | Computed
"""A run's id, its name, `name:NAME` or its `Result`. A name that runs share means the newest."""


def is_one_run(runs: object) -> TypeGuard[RunRef]:
    return isinstance(runs, str) or not (runs is None or isinstance(runs, Iterable))


def find(
    connection: DuckDBPyConnection, run: RunRef, unambiguous: bool, tell: Callable[[str], None]
) -> int | None:
    """The id of the run that is meant, if there is one. `tell` hears what else it could mean."""
    if isinstance(run, Computed):
        found = sql.select(
            connection, "warehouse/find_result", id=run.run_id, name=run.name, digest=run.digest
        )
        return next((int(run_id) for (run_id,) in found.fetchall()), None)
    name = run.removeprefix(BY_NAME) if isinstance(run, str) else None
    named = _named(connection, name) or _named(connection, run) if name else []
    if re.fullmatch(r"[1-9]\d{0,8}", str(run)) and _exists(connection, run_id := int(run)):
        if named and named[-1] != run_id:
            tell(
                f"{run} is taken as the id of a run. It is also the name of run {named[-1]}: "
                f"for that one, write {BY_NAME}{run}."
            )
        return run_id
    if unambiguous and len(named) > 1:
        raise WarehouseError(f"Several runs are named {name!r}: {named}. Give one's id.")
    return named[-1] if named else None


def _exists(connection: DuckDBPyConnection, run_id: int) -> bool:
    return bool(connection.execute("select 1 from runs where run_id = ?", [run_id]).fetchall())


def _named(connection: DuckDBPyConnection, name: object) -> list[int]:
    """An accent is typed as part of its letter, but stands apart in the file names of macOS."""
    text = "select run_id from runs where nfc_normalize(name) = nfc_normalize(?) order by run_id"
    return [run_id for (run_id,) in connection.execute(text, [storable(name)]).fetchall()]
