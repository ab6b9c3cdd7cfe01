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
from stratspine.pipeline.runtime.notebook import status_line
from stratspine.warehouse import Warehouse
from stratspine.warehouse.store import WarehouseLike

AHEAD = 4
"""Jobs in hand for each worker, which keep it busy while the writer publishes."""

Waiting = Generator[tuple[int, Job, bytes | Source, str | None], None, None]
"""The jobs still to do, each with its place among all, its content, and the digest of that."""


def batch(
    inputs: object,
    warehouse: WarehouseLike,
    *,
    group_by: str | Iterable[str] | None = None,
    manifest: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Tally], None] | None = None,
    **options: Any,
) -> Tally:
    """Run and store every file, folder, glob, data frame or array: one, a list of them, or a
    mapping from names to them. With `group_by`, each group of a table's rows makes a run. The
    `options` are those of `run`, and a list of radii makes a sweep.

    What is stored already, by content and parameters, is skipped. A job that fails goes to the
    relation `batch_failures`, and the rest go on. `scheduler` is a Dask scheduler's address.
    Runs are numbered as they finish; the result's `run_ids` are in the order of the inputs.
    """
    if workers is not None and workers < 1:
        raise InputError(f"--workers must be at least 1, not {workers}.")
    jobs = list_jobs(inputs, manifest, options | {"group_by": group_by})
    warehouse, tally = Warehouse.of(warehouse), Tally(len(jobs))
    writer = Writer(warehouse, jobs[0].options.resources, tally)
    warehouse.check()
    waiting = _unstored(jobs, Stored(warehouse, jobs[0].options.resources), writer, tally)
    pool = (
        ClusterWorkers(scheduler, workers, warehouse.file.on_wait)
        if scheduler
        else LocalWorkers(workers or cores())
    )
    with status_line("batch", wanted=progress is None) as line:

        def show(tally: Tally) -> None:
            line.text = f"batch: {tally.finished:,} of {tally.jobs:,}"
            line.refresh()

        _dispatch(waiting, pool, writer, tally, progress or show)
    return tally


def _dispatch(
    waiting: Waiting,
    pool: ClusterWorkers | LocalWorkers,
    writer: Writer,
    tally: Tally,
    progress: Callable[[Tally], None],
) -> None:
    callers = ThreadPoolExecutor(pool.count)
    running: dict[Future[Outcome], tuple[int, Job, str | None]] = {}

    def collect(done: Callable[[Future[Outcome]], bool]) -> None:
        for future in [*filter(done, running)]:
            writer.add(*running.pop(future), future.result())

    try:
        while True:
            for place, job, content, digest in islice(waiting, AHEAD * pool.count - len(running)):
                threads = pool.threads_for_each(tally.jobs)
                shared = replace(job.options, threads=job.options.threads or threads)
                future = callers.submit(pool.work, replace(job, options=shared), content)
                running[future] = place, job, digest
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


def _unstored(jobs: list[Job], stored: Stored, writer: Writer, tally: Tally) -> Waiting:
    for place, task in enumerate(tasks(jobs)):
        tally.run_ids.append(None)
        if task.opens:
            whole, members = task.opens
            tally.jobs += members - 1
            if stored.failed(whole):
                writer.acquit(whole)
        if isinstance(task.content, InputError):
            writer.add(place, task.job, None, str(task.content))
        elif run_id := stored.run_of(task):
            tally.run_ids[place] = run_id
            tally.skipped += 1
            tally.finished += 1
            if stored.failed(task.job):
                writer.acquit(task.job)
        else:
            if isinstance(task.content, Source):
                tally.columns.add(task.content.columns)
            yield place, task.job, task.content, task.sha256
    stored.flush()
    tally.amended = stored.amended
