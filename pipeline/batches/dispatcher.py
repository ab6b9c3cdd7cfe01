"""Hand out the jobs that are not stored yet, and publish their outcomes as they come."""

from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from itertools import islice
from typing import Any

from stratspine.pipeline.batches.cluster import ClusterWorkers
from stratspine.pipeline.batches.jobs import Job, PathLike, list_jobs
from stratspine.pipeline.batches.local import LocalWorkers
from stratspine.pipeline.batches.resuming import Stored
from stratspine.pipeline.batches.tasks import tasks
from stratspine.pipeline.batches.worker import Outcome
from stratspine.pipeline.batches.writer import Tally, Writer
from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.source import Source
from stratspine.pipeline.model.threads import cores
from stratspine.warehouse import Warehouse
from stratspine.warehouse.store import WarehouseLike

AHEAD = 4
"""Jobs in hand for each worker, which keep it busy while the writer publishes."""


def batch(
    inputs: object,
    warehouse: WarehouseLike,
    *,
    group_by: str | Iterable[str] | None = None,
    manifest: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Tally], None] = lambda tally: None,
    **options: Any,
) -> Tally:
    """Run and store every file, folder, glob, data frame or array: one, a list of them, or a
    mapping from names to them. With `group_by`, each group of a table's rows makes a run. The
    `options` are those of `run`, and a list of radii makes a sweep.

    What is stored already, by content and parameters, is skipped. A job that fails goes to the
    relation `batch_failures`, and the rest go on. `scheduler` is a Dask scheduler's address.
    """
    if workers is not None and workers < 1:
        raise InputError(f"--workers must be at least 1, not {workers}.")
    jobs = list_jobs(inputs, manifest, options | {"group_by": group_by})
    warehouse, tally = Warehouse.of(warehouse), Tally(len(jobs))
    writer = Writer(warehouse, jobs[0].options.resources, tally)
    waiting = _unstored(jobs, Stored(warehouse, jobs[0].options.resources), writer, tally)

    pool = (
        ClusterWorkers(scheduler, workers, warehouse.file.on_wait)
        if scheduler
        else LocalWorkers(workers or cores())
    )
    callers = ThreadPoolExecutor(pool.count)
    running: dict[Future[Outcome], tuple[Job, str | None]] = {}

    def collect(done: Callable[[Future[Outcome]], bool]) -> None:
        for future in [*filter(done, running)]:
            writer.add(*running.pop(future), future.result())

    try:
        while True:
            for job, content, digest in islice(waiting, AHEAD * pool.count - len(running)):
                threads = 1 if scheduler else max(1, cores() // min(pool.count, tally.jobs))
                shared = replace(job.options, threads=job.options.threads or threads)
                future = callers.submit(pool.work, replace(job, options=shared), content)
                running[future] = job, digest
            progress(tally)
            if not running:
                break
            writer.flush_if_due()
            wait(running, timeout=0.5, return_when=FIRST_COMPLETED)
            collect(Future.done)
        writer.flush()
    except (KeyboardInterrupt, InputError):
        collect(lambda future: future.done() and not future.exception())
        pool.close()
        writer.flush_now()
        raise
    finally:
        waiting.close()
        callers.shutdown(wait=False, cancel_futures=True)
        pool.close()
    return tally


def _unstored(
    jobs: list[Job], stored: Stored, writer: Writer, tally: Tally
) -> Generator[tuple[Job, bytes | Source, str | None], None, None]:
    """The runs still to compute, each with its content and that content's digest."""
    for task in tasks(jobs):
        if task.opens:
            whole, members = task.opens
            tally.jobs += members - 1
            if stored.failed(whole):
                writer.acquit(whole)
        if isinstance(task.content, InputError):
            writer.add(task.job, None, str(task.content))
        elif stored.holds(task):
            tally.skipped += 1
            tally.finished += 1
            if stored.failed(task.job):
                writer.acquit(task.job)
        else:
            if isinstance(task.content, Source):
                tally.columns.add(task.content.columns)
            yield task.job, task.content, task.sha256
    stored.flush()
    tally.amended = stored.amended
