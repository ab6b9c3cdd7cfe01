"""The command line, set to kill itself: `doomed.py MOMENT NTH DELAY ARGUMENTS...`.

It dies DELAY seconds after it reaches MOMENT for the NTH time.
"""

import os
import signal
import sys
import threading
from itertools import count

from stratspine.cli.app import main
from stratspine.pipeline.batches.local import LocalWorkers
from stratspine.warehouse import file, publication, tables

MOMENTS = {
    "creating": (file, "write_blank"),
    "computing": (LocalWorkers, "work"),
    "inserting": (tables, "insert_rows"),
    "committing": (publication, "insert_new_runs"),
}


def die_after(seconds):
    timer = threading.Timer(seconds, os.kill, [os.getpid(), signal.SIGKILL])
    timer.daemon = False  # The program must not end first.
    timer.start() if seconds else timer.run()


if __name__ == "__main__":
    moment, nth, delay, *sys.argv[1:] = sys.argv[1:]
    original, calls = getattr(*MOMENTS[moment]), count(1)

    def doomed(*args):
        result = original(*args)
        if next(calls) == int(nth):
            die_after(float(delay))
        return result

    setattr(*MOMENTS[moment], doomed)
    main()
