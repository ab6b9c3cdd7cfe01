import _thread
import signal
import subprocess
import sys
import threading

import pytest

from stratspine import run
from stratspine.pipeline import driver


@pytest.fixture(autouse=True)
def _ctrl_c():
    """A background job ignores it, and its children would inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("stage", ["construct", "annotated"])
def test_the_caller_is_freed_within_a_call_and_nothing_is_stored_later(
    warehouse, monkeypatch, stage
):
    released, workers, proper = threading.Event(), [], getattr(driver, stage)

    def deaf(*arguments):
        workers.append(threading.current_thread())
        _thread.interrupt_main()
        released.wait(60)
        return proper(*arguments)

    monkeypatch.setattr(driver, stage, deaf)
    with pytest.raises(KeyboardInterrupt):
        run([[0], [1]], warehouse, radius=1)
    assert workers[0].is_alive()
    released.set()
    workers[0].join()
    assert list(warehouse.path.parent.iterdir()) == []


def test_an_endless_query_is_cancelled_and_frees_the_warehouse(examples):
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        examples.query("select max(hash(range)) from range(1_000_000_000_000_000)")
    assert examples.delete(4) == 4


def test_a_query_within_a_transaction_does_not_wait_for_it(examples):
    with examples.file.reading():
        assert len(examples.runs()) == 4


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_a_command_waits_for_no_thread_and_leaves_no_folder(tmp_path):
    script = """if True:
        import os, signal, time
        from stratspine.cli.app import main
        from stratspine.pipeline import driver
        from stratspine.pipeline.model.threads import aside
        from stratspine.warehouse.drafts import drafts_beside
        def deaf(*_):
            with drafts_beside(__import__("pathlib").Path("draft")):
                os.kill(os.getpid(), signal.SIGINT)
                aside(time.sleep, 1000).result()
        driver.read_aloud = deaf
        main()"""
    command = [sys.executable, "-c", script, "run", "points.csv"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
    assert (done.returncode, b"Traceback" in done.stderr) == (130, False)
    assert list(tmp_path.iterdir()) == []
