"""The command line, set to kill itself: `doomed.py MOMENT NTH DELAY ARGUMENTS...`.

It dies DELAY seconds after it reaches MOMENT for the NTH time.
"""

import os
import signal
import sys
import threading
from itertools import count

from stratspine.cli.app import app
from stratspine.pipeline.batches.local import LocalWorkers
from stratspine.warehouse import file, publication, tables

MOMENTS = {
    "creating": (file, "write_blank"),
    "computing": (LocalWorkers, "work"),
    "inserting": (tables, "insert_rows"),
    "committing": (publication, "insert_new_runs"),
}


def die():
    os.kill(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    moment, nth, delay, *arguments = sys.argv[1:]
    original, calls = getattr(*MOMENTS[moment]), count(1)

    def doomed(*args):
        result = original(*args)
        if next(calls) == int(nth):
            threading.Timer(float(delay), die).start() if float(delay) else die()
        return result

    setattr(*MOMENTS[moment], doomed)
    app(arguments)
