"""The one writer of a batch. It publishes in groups, since opening the file costs most."""

import json
import time
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from stratspine.pipeline.batches.jobs import Job
from stratspine.pipeline.batches.resuming import stored_runs
from stratspine.pipeline.batches.worker import Outcome
from stratspine.warehouse import Record, Warehouse
from stratspine.warehouse.resources import Resources
from stratspine.warehouse.spelling import for_caller

GROUP_SECONDS = 2.0
GROUP_BYTES = 50_000_000


@dataclass
class Tally:
    """How a batch stands. When it ends, each job is stored, skipped or failed."""

    jobs: int
    stored: list[int] = field(default_factory=list)
    """The ids of the new runs."""
    skipped: int = 0
    """Jobs whose content and parameters were stored already."""
    failures: list[dict[str, Any]] = field(default_factory=list)
    """The rows that went to `batch_failures`."""
    finished: int = 0
    warned: int = 0
    """New runs that have warnings."""
    warnings: Counter[str] = field(default_factory=Counter)
    """Each distinct warning, with the number of new runs that have it."""
    columns: set[tuple[str, ...]] = field(default_factory=set)
    """Each choice of coordinates so far."""
    amended: int = 0
    """Skipped runs whose labels, values or source rows were brought up to date."""
    run_ids: list[int | None] = field(default_factory=list)
    """Each job's run, new or skipped, in the order of the inputs. None for one that failed."""


class Writer:
    def __init__(self, warehouse: Warehouse, resources: Resources, tally: Tally) -> None:
        self._warehouse, self._resources, self._tally = warehouse, resources, tally
        self._records: dict[int, Record] = {}
        """By their places in `Tally.run_ids`."""
        self._failures: list[dict[str, Any]] = []
        self._flushed_at = time.monotonic()

    def add(self, place: int, job: Job, sha256: str | None, outcome: Outcome) -> None:
        self._tally.finished += 1
        if isinstance(outcome, Record):
            self._records[place] = outcome
            self._tally.columns.add(tuple(json.loads(outcome.run["construction"])["columns"]))
            return
        failure = {
            "failed_at": datetime.now(UTC).replace(tzinfo=None),
            "source": job.path,
            "source_sha256": sha256,
            "parameters": job.parameters,
            "error": for_caller(outcome),
        }
        self._failures.append(failure)
        self._tally.failures.append(failure)

    def acquit(self, job: Job) -> None:
        """Remove an earlier failure of a job that now needs no run of its own."""
        self._failures.append({"source": job.path, "parameters": job.parameters})

    def flush_if_due(self) -> None:
        records = self._records.values()
        size = sum(table.nbytes for record in records for table in record.tables.values())
        if size > GROUP_BYTES or time.monotonic() - self._flushed_at > GROUP_SECONDS:
            self.flush()

    def flush(self) -> None:
        """An interrupted flush can be repeated: what is stored is not stored again."""
        if self._records or self._failures:
            places = sorted(self._records)
            records = [self._records[place] for place in places]
            ids = self._warehouse.publish_batch(records, self._failures, self._resources)
            earlier = stored_runs(self._warehouse) if None in ids else {}
            for place, id_, record in zip(places, ids, records, strict=True):
                key = record.run["source_sha256"], record.run["parameters"]
                self._tally.run_ids[place] = id_ or earlier.get(key, [None])[0]
            new = {id_: record for id_, record in zip(ids, records, strict=True) if id_}
            self._tally.stored += new
            self._tally.skipped += len(ids) - len(new)
            self._tally.warned += sum(bool(record.run["warnings"]) for record in new.values())
            self._tally.warnings.update(w for run in new.values() for w in run.run["warnings"])
            self._records, self._failures = {}, []
        self._flushed_at = time.monotonic()

    def flush_now(self) -> None:
        """Do not wait long for a lock; finished work is then saved beside the warehouse."""
        self._warehouse = Warehouse(self._warehouse.path, lock_timeout=0.4)
        self.flush()
