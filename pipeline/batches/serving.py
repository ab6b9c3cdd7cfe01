"""A local worker: the program that answers its parent's pickles."""

import os
import pickle
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from stratspine.pipeline.runtime.process import start_lean


def serve(scratch: str) -> None:
    """Jobs run on a second thread, so that this one sees at once if the parent is gone."""
    start_lean()
    from stratspine.pipeline.batches.worker import work

    tempfile.tempdir = scratch
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # No stray print may reach the pipe.

    def answer(*task: Any) -> None:
        try:
            pickle.dump(work(*task), answers, pickle.HIGHEST_PROTOCOL)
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
