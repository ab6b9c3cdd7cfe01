"""What a batch skips, and how a skipped run keeps up with what its input now says about it."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from stratspine.pipeline.batches.jobs import Job
from stratspine.pipeline.batches.tasks import Task
from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.source import Source
from stratspine.pipeline.record.annotations import Annotations, label_rows, point_values
from stratspine.warehouse import Record, Warehouse
from stratspine.warehouse.resources import Resources

AMENDED_POINTS = 500_000
"""So many are amended at a time."""


def stored_runs(warehouse: Warehouse) -> dict[tuple[str | None, str], tuple[int, str | None]]:
    """By the digest of its content and its parameters, the id and the annotations of a run."""
    rows = warehouse.select("groups/stored_runs").to_pydict().values()
    return {(a, b): (id_, notes) for id_, a, b, notes in zip(*rows, strict=True)}


class Stored:
    """The runs that a warehouse held when the batch began."""

    def __init__(self, warehouse: Warehouse, resources: Resources) -> None:
        self._warehouse, self._resources = warehouse, resources
        self._runs = stored_runs(warehouse) if warehouse.file.exists() else {}
        self._seen: set[int] = set()
        self._amendments: dict[int, Record] = {}
        self._moved: dict[int, Source] = {}
        self._points = self.amended = 0
        self._failures: set[tuple[str, ...]] = set()
        if warehouse.file.exists():
            failed = warehouse.query("select source, parameters::varchar from batch_failures")
            self._failures = set(zip(*failed.to_pydict().values(), strict=True))

    def run_of(self, task: Task) -> int | None:
        """The id of the run, if it is stored. Any news about it is then noted."""
        if not (found := self._runs.get((task.sha256, task.job.parameters))):
            return None
        run_id, notes = found
        if run_id not in self._seen:  # Of two copies of an input, the first speaks for both.
            self._seen.add(run_id)
            self._note(run_id, Annotations.parse(notes), task)
        if self._points > AMENDED_POINTS:
            self.flush()
        return run_id

    def failed(self, job: Job) -> bool:
        return (job.path, job.parameters) in self._failures

    def flush(self) -> None:
        if not self._amendments:
            return
        if self._moved:
            stored = self._warehouse.select("groups/stored_points", runs=list(self._moved))
            runs = stored["run_id"].to_numpy()
            for run_id, source in self._moved.items():
                start, stop = np.searchsorted(runs, [run_id, run_id + 1])
                vertices = _matching(source, stored[start:stop])
                self._amendments[run_id] = self._amendments[run_id].with_tables(
                    {
                        "points": pa.table({"vertex": vertices, "source_row": source.rows}),
                        "point_values": point_values(source, vertices),
                    }
                )
        self._warehouse.annotate(self._amendments, self._resources)
        self.amended += len(self._amendments)
        self._amendments, self._moved, self._points = {}, {}, 0

    def _note(self, run_id: int, old: Annotations, task: Task) -> None:
        """Only what the input has changed is changed, so a label that was edited by hand stays."""
        new = replace(old, given=old.given | dict(task.job.options.label))
        if isinstance(task.content, Source):
            new = Annotations.of(task.content, new.given)
            if new.rows != old.rows and task.content.rows is not None:
                self._moved[run_id] = task.content
        changed = {
            key: new.labels.get(key)
            for key in old.labels | new.labels
            if new.labels.get(key) != old.labels.get(key)
        }
        if changed or run_id in self._moved:
            run = {"source": task.job.path, "annotations": str(new)}
            self._amendments[run_id] = Record(run, {"labels": label_rows(changed)})
            self._points += len(task.content.vertices) if isinstance(task.content, Source) else 0


def _matching(source: Source, stored: pa.Table) -> Ints:
    """The stored vertex of each of the source's points, which may come in another order."""
    if source.coords is None:
        return source.vertices
    stored = stored[: len(source.coords)]  # Points that the run added come last.
    coords = stored["coords"].combine_chunks().flatten().to_numpy().reshape(source.coords.shape)
    vertices = np.empty(len(coords), np.int64)
    vertices[np.lexsort(source.coords.T)] = stored["vertex"].to_numpy()[np.lexsort(coords.T)]
    return vertices
