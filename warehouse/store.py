"""Publish runs and read them back."""

import logging
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa
from duckdb import DuckDBPyConnection

from stratspine import sql
from stratspine.warehouse import amendments, publication, references
from stratspine.warehouse.blank import begin_blank
from stratspine.warehouse.errors import LockedError, WarehouseError
from stratspine.warehouse.file import DatabaseFile
from stratspine.warehouse.interrupts import interruptibly
from stratspine.warehouse.leftovers import clear_up
from stratspine.warehouse.log import room_for_log
from stratspine.warehouse.record import RELATIONS, Record
from stratspine.warehouse.references import RunRef as RunRef
from stratspine.warehouse.resources import LOCK_TIMEOUT, Resources
from stratspine.warehouse.tables import load_record, load_rows

_LOG = logging.getLogger("stratspine")


class Warehouse:
    """A DuckDB file of runs, made on first write. No lock is held between calls."""

    def __init__(
        self,
        path: str | os.PathLike[str] = "stratspine.duckdb",
        *,
        lock_timeout: float = LOCK_TIMEOUT,
        on_wait: Callable[[str], None] = _LOG.warning,
    ) -> None:
        self.path = Path(path).expanduser()
        self.file = DatabaseFile(self.path, lock_timeout, on_wait, {})
        clear_up(self.path)
        self._told: set[str] = set()

    @classmethod
    def of(cls, where: "WarehouseLike") -> "Warehouse":
        return where if isinstance(where, Warehouse) else cls(where)

    def __repr__(self) -> str:
        return f"Warehouse({str(self.path)!r})"

    def check(self) -> None:
        """Refuse an unusable file before any work is done. A lock is left for later."""
        with room_for_log(self.path):
            pass
        if self.file.exists():
            with suppress(LockedError):
                replace(self.file, lock_timeout=0).check()

    def expect_run(self) -> None:
        """`check` the file or, if there is none, prepare one while the run is computed."""
        self.check()
        if not self.file.exists():
            begin_blank()

    def query(self, text: str, parameters: object = None, *, sandbox: bool = False) -> pa.Table:
        """The rows of read-only SQL. In a `sandbox`, it can neither read nor write other files."""
        return interruptibly(lambda: self._query(text, parameters, sandbox))

    def _query(self, text: str, parameters: object, sandbox: bool) -> pa.Table:
        with self.file.reading() as connection:
            try:
                if sandbox:
                    sql.execute(connection, "warehouse/sandbox")
                rows = connection.sql(text, params=parameters)
                return pa.table({}) if rows is None else rows.to_arrow_table()
            except duckdb.Error as error:
                raise WarehouseError(
                    f"{error}\nQueries are read-only. `show tables` lists the relations."
                ) from error

    def select(self, name: str, /, **values: object) -> pa.Table:
        """The rows of one of the queries in `stratspine.sql`."""
        return self.query(sql.load(name), values)

    def runs(self) -> pa.Table:
        """One row for each run, with its sizes."""
        return self.select("warehouse/runs")

    def run_id(self, run: RunRef, *, unambiguous: bool = False) -> int:
        with self.file.reading() as connection:
            return self._find(connection, run, unambiguous)

    def run_ids(self, runs: RunRef | Iterable[RunRef], *, unambiguous: bool = False) -> list[int]:
        """The distinct ids of one run or of several, in order."""
        listed: Any = [runs] if references.is_one_run(runs) else runs
        with self.file.reading() as connection:
            return sorted({self._find(connection, run, unambiguous) for run in listed})

    def complex_at(self, run: RunRef, version: int | None = None) -> pa.Table:
        """The simplices of one version; of the last by default."""
        run_id, version = self.locate(run, version)
        text = "select * from complex_at(?, ?) order by simplex_id"
        return self.query(text, [run_id, version])

    def spine(self, run: RunRef) -> pa.Table:
        return self.complex_at(run)

    def locate(self, run: RunRef, version: int | None = None) -> tuple[int, int]:
        """The id of a run and the number of a version that it has; the last by default."""
        with self.file.reading() as connection:
            run_id = self._find(connection, run)
            [(last,)] = connection.sql("select last_version(?)", params=[run_id]).fetchall()
        if version is not None and not 0 <= version <= last:
            raise WarehouseError(f"Run {run_id} has no version {version}. Choose from 0 to {last}.")
        return run_id, last if version is None else version

    def load(self, run: RunRef, relations: Iterable[str] = RELATIONS) -> Record:
        """A run, with its rows of these relations."""
        with self.file.reading() as connection:
            return load_record(connection, self._find(connection, run), relations)

    def hand_over(self, run: RunRef, take: Callable[[str, pa.Table], None]) -> None:
        """Call `take` with a run's rows of each relation in turn. No write comes between."""
        with self.file.reading() as connection:
            run_id = self._find(connection, run)
            for relation in ("runs", *RELATIONS):
                take(relation, load_rows(connection, relation, run_id))

    def publish(self, records: Sequence[Record], resources: Resources = Resources()) -> list[int]:
        """Store all of these runs or none, and return their ids.

        If that fails they are saved in a new warehouse beside this one, which the error names.
        """

        def write(connection: DuckDBPyConnection) -> tuple[list[int], list[tuple[Any, ...]]]:
            run_ids = publication.insert_runs(connection, records)
            return run_ids, sql.select(connection, "warehouse/repeats", runs=run_ids).fetchall()

        file = replace(self.file, settings=resources.duckdb_config())
        run_ids, repeats = publication.publish(file, records, write)
        for name, run_id, earlier in repeats:
            self.file.on_wait(
                f"Run {run_id} repeats run {earlier}: both have the name {name!r} and the same "
                "digest. Delete one, or a query by name counts both; `run_named` takes the newest."
            )
        return run_ids

    def publish_batch(
        self, records: Sequence[Record], failures: Sequence[dict[str, Any]], resources: Resources
    ) -> list[int | None]:
        """Like `publish`, with rows for `batch_failures`. A run whose content and parameters are
        stored already, perhaps by another batch, is left out and has None for its id.
        """

        def write(connection: DuckDBPyConnection) -> list[int | None]:
            publication.record_failures(connection, records, failures)
            return publication.insert_new_runs(connection, records)

        file = replace(self.file, settings=resources.duckdb_config())
        return publication.publish(file, records, write)

    def stored_inputs(self) -> set[tuple[str, str]]:
        """The `source_sha256` and the `parameters` of every run."""
        if not self.file.exists():
            return set()
        with self.file.reading() as connection:
            return publication.stored_inputs(connection)

    def replace_chains(
        self, relation: str, run_id: int, key: dict[str, Any], rows: pa.Table
    ) -> None:
        """Store `cycles` or `basis_chains` for the version, perversity and codim in `key`."""
        self.replace_all_chains(run_id, [(relation, key, rows)])

    def replace_all_chains(self, run_id: int, chains: Sequence[amendments.Chains]) -> None:
        """All of them or none."""
        with self.file.writing() as connection:
            amendments.replace_chains(connection, self._find(connection, run_id), chains)

    def labels(self, run: RunRef) -> dict[str, str]:
        rows = self.load(run, ["labels"]).tables["labels"]
        return dict(zip(*rows.to_pydict().values(), strict=True))

    def labelled(self, labels: Mapping[str, str]) -> list[int]:
        """The ids of the runs that have all of these labels."""
        found = self.select("warehouse/labelled", keys=[*labels], values=[*labels.values()])
        return list(found["run_id"].to_pylist())

    def set_labels(
        self, run_id: int, labels: Mapping[str, str | None], name: str | None = None
    ) -> None:
        """A value of None removes its label. A `name` renames the run."""
        with self.file.writing() as connection:
            amendments.set_labels(connection, self._find(connection, run_id), labels)
            if name is not None:
                connection.execute("update runs set name = ? where run_id = ?", [name, run_id])

    def set_strata(self, run_id: int, tables: Mapping[str, pa.Table]) -> None:
        with self.file.writing() as connection:
            amendments.set_strata(connection, self._find(connection, run_id), tables)

    def annotate(self, news: Mapping[int, Record], resources: Resources = Resources()) -> None:
        """Bring the labels, point values and source rows of these runs up to date, all or none."""
        with replace(self.file, settings=resources.duckdb_config()).writing() as connection:
            for run_id, record in news.items():
                amendments.annotate(connection, self._find(connection, run_id), record)

    def add_distances(self, rows: pa.Table) -> None:
        with self.file.writing() as connection:
            amendments.add_distances(connection, rows)

    def delete(self, run: RunRef) -> int:
        """Remove a run that no other derives from, and return its id."""
        return self.delete_all([run])[0]

    def delete_all(self, runs: Iterable[RunRef]) -> list[int]:
        """Remove all of these runs or none, and return their ids. No other may derive from one."""
        run_ids = self.run_ids(runs, unambiguous=True)
        with self.file.writing() as connection:
            amendments.delete(connection, [self._find(connection, each) for each in run_ids])
        return run_ids

    def _find(self, connection: DuckDBPyConnection, run: RunRef, unambiguous: bool = False) -> int:
        if found := references.find(connection, run, unambiguous, self._tell_once):
            return found
        if isinstance(run, references.Computed):
            raise WarehouseError(
                f"{self.path} does not hold this result, {run.name!r}. Name the warehouse that "
                "does: `run` stores a result only if it is given one."
            )
        raise WarehouseError(f"{self.path} has no run {run!r}. `stratspine runs` lists them.")

    def _tell_once(self, message: str) -> None:
        if message not in self._told:
            self._told.add(message)
            self.file.on_wait(message)


WarehouseLike = Warehouse | str | os.PathLike[str]
