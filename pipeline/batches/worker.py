"""One job, wherever it runs. As a program, a local worker that answers its parent's pickles."""

import os
import pickle
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from stratspine.pipeline.batches.jobs import Job
from stratspine.pipeline.driver import compute
from stratspine.pipeline.model.source import Source
from stratspine.pipeline.read import read_bytes
from stratspine.warehouse import Record, StratspineError
from stratspine.warehouse.spelling import with_flags

Outcome = Record | str
"""A finished run, or why there is none."""


@with_flags()
def work(job: Job, content: bytes | Source) -> Outcome:
    """The input comes as bytes or points and the run goes back as tables, so no disk is shared."""
    hints: tuple[str, ...] = ()
    try:
        reading = job.options.reading
        source = content if isinstance(content, Source) else read_bytes(content, job.path, reading)
        hints = source.warnings
        return compute(source, job.options, (job.name or source.name) + job.suffix)
    except StratspineError as error:
        named = str(error) if str(error).startswith(job.path) else f"{job.path}: {error}"
        return "\n".join([named, *hints])
    except Exception as error:  # Not even a bug may cost the rest of the batch.
        return f"{job.path}: unexpected {error!r}"


def serve(scratch: str) -> None:
    """Jobs run on a second thread, so that this one sees at once if the parent is gone."""
    tempfile.tempdir = scratch
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # No stray print may reach the pipe.

    def answer(job: Job, content: bytes | Source) -> None:
        try:
            pickle.dump(work(job, content), answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()
        except BaseException:
            leave()  # The parent would wait for ever for half an answer.

    def leave() -> None:
        shutil.rmtree(scratch, ignore_errors=True)
        os._exit(1)

    thread = ThreadPoolExecutor(max_workers=1)
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            thread.submit(answer, *pickle.load(sys.stdin.buffer))
    leave()


if __name__ == "__main__":
    serve(sys.argv[1])
