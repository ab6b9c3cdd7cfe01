"""Workers of a Dask cluster. They need stratspine installed, but none of this machine's files."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from stratspine.pipeline.batches.jobs import Job
from stratspine.pipeline.batches.worker import Outcome, work
from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.source import Source
from stratspine.pipeline.runtime.extras import require

CONNECT_SECONDS = 10
WORKER_SECONDS = 60
POLL_SECONDS = 1.0


class ClusterWorkers:
    def __init__(self, scheduler: str, count: int | None, on_wait: Callable[[str], None]) -> None:
        distributed = require("distributed", "dask")
        try:
            self._client = distributed.Client(
                scheduler, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {scheduler}: {error}. "
                "Check the address, or drop --scheduler to use this machine."
            ) from error
        self._scheduler, self._on_wait, self._lock = scheduler, on_wait, threading.Lock()
        self._asked_at = -math.inf
        self._empty_since: float | None = None
        while not (threads := sum(self._client.nthreads().values())):
            if self._deserted():
                self.close()
                raise InputError(
                    f"The scheduler at {scheduler} has no worker. "
                    f"Start one: dask worker {scheduler}"
                )
            time.sleep(POLL_SECONDS / 10)
        # Twice the cluster's threads, so that each has its next job while an answer travels.
        self.count = count or 2 * threads

    def threads_for_each(self, jobs: int) -> int:
        return 1

    def work(self, job: Job, content: bytes | Source) -> Outcome:
        try:
            future = self._client.submit(work, job, content, pure=False)
            while not self._deserted():
                with suppress(TimeoutError):
                    outcome: Outcome = future.result(POLL_SECONDS)
                    return outcome
        except Exception as error:
            if self._connected():
                return f"{job.path}: the cluster failed at it ({error!r}). Run the batch again."
            raise InputError(
                f"The scheduler at {self._scheduler} is gone. Finished runs are stored. "
                "Start it, and run the batch again."
            ) from error
        raise InputError(
            f"The scheduler at {self._scheduler} has had no worker for {WORKER_SECONDS} seconds. "
            f"Finished runs are stored. Start one (dask worker {self._scheduler}), and run the "
            "batch again."
        )

    def _connected(self) -> bool:
        """Whether the scheduler still answers, so that a failure is the job's own."""
        with suppress(Exception):
            if self._client.status == "running":
                self._client.nthreads(callback_timeout=CONNECT_SECONDS)
                return True
        return False

    def _deserted(self) -> bool:
        """Whether the scheduler has been without a worker for too long. The wait is announced."""
        with self._lock:
            now = time.monotonic()
            if now - self._asked_at >= POLL_SECONDS:
                if self._client.nthreads(callback_timeout=WORKER_SECONDS):
                    self._empty_since = None
                elif self._empty_since is None:
                    self._empty_since = now
                    self._on_wait(
                        f"The scheduler at {self._scheduler} has no worker. "
                        f"Waiting up to {WORKER_SECONDS} seconds for one."
                    )
                self._asked_at = now
            return self._empty_since is not None and now - self._empty_since > WORKER_SECONDS

    def close(self) -> None:
        self._client.close()
