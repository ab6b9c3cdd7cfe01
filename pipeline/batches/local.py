"""Workers that are processes on this machine.

A `ProcessPoolExecutor` fails every job when one worker dies, and its workers outlive a parent
that is killed. These take one job at a time, so a death costs exactly that job.
"""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress

from stratspine.pipeline.batches.jobs import Job
from stratspine.pipeline.batches.worker import Outcome
from stratspine.pipeline.model.source import Source
from stratspine.pipeline.model.threads import cores
from stratspine.warehouse.drafts import temporary_folder

_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class LocalWorkers:
    """Each thread that calls `work` gets a process of its own, started on first use."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._running: dict[int, tuple[subprocess.Popen[bytes], ExitStack]] = {}
        self._lock, self._closed = threading.Lock(), False

    def threads_for_each(self, jobs: int) -> int:
        return max(1, cores() // min(self.count, jobs))

    def work(self, job: Job, content: bytes | Source) -> Outcome:
        thread = threading.get_ident()
        process = self._process(thread)
        assert process.stdin
        assert process.stdout
        try:
            pickle.dump((job, content), process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
            outcome: Outcome = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self._stop(thread)
            return (
                f"{job.path}: its worker died (exit status {process.returncode}), perhaps for lack "
                "of memory. Run the batch again, with fewer --workers or a --memory-limit."
            )
        return outcome

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for thread in list(self._running):
            self._stop(thread)

    def _process(self, thread: int) -> subprocess.Popen[bytes]:
        if thread in self._running and self._running[thread][0].poll() is not None:
            self._stop(thread)  # It died between jobs, which is no job's fault.
        with self._lock:
            if self._closed:
                raise RuntimeError("The batch has stopped.")
            if thread not in self._running:
                tidying = ExitStack()
                scratch = tidying.enter_context(temporary_folder())
                process = subprocess.Popen(
                    [sys.executable, "-P", "-m", "stratspine.pipeline.batches.serving", scratch],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=_ONE_THREAD | dict(os.environ),
                    start_new_session=True,  # Ctrl-C is the parent's to handle.
                )
                self._running[thread] = process, tidying
            return self._running[thread][0]

    def _stop(self, thread: int) -> None:
        with self._lock:
            if thread in self._running:
                process, tidying = self._running.pop(thread)
                with suppress(OSError), process:
                    process.kill()
                process.wait()
                tidying.close()
