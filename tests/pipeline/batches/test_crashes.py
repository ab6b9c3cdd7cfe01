import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from stratspine import batch, verify
from tests.warehouses import kept_open

resource = pytest.importorskip("resource", reason="these tests send POSIX signals")

CLI = [sys.executable, "-m", "stratspine.cli"]
DOOMED = [sys.executable, Path(__file__).with_name("doomed.py")]
BATCH = ["batch", "clouds", "--radius", "0.3", "--workers", "1"]


@pytest.fixture
def start(tmp_path):
    """Start a command beside the clouds, with `scratch` as its temporary folder."""
    (tmp_path / "scratch").mkdir()
    env = os.environ | {"TMPDIR": str(tmp_path / "scratch")}
    env.pop("STRATSPINE_WAREHOUSE", None)
    # A background job ignores Ctrl-C, and its children would inherit that.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda *command, **more: subprocess.Popen(
        list(map(str, command)), cwd=tmp_path, env=env, stderr=subprocess.PIPE, text=True, **more
    )
    signal.signal(signal.SIGINT, before)


def finish(process):
    """Workers share the batch's stderr, so this also waits until they are gone."""
    stderr = process.communicate(timeout=300)[1]
    return process.returncode, stderr


def assert_each_once(warehouse, folder):
    with kept_open(warehouse):
        runs = warehouse.runs()
        assert sorted(runs["name"].to_pylist()) == sorted(
            path.stem for path in folder.glob("*.csv")
        )
        assert all(verify(warehouse, run_id).ok for run_id in runs["run_id"].to_pylist())


def busy_worker(process, scratch):
    """Wait until a job is at its SQL stages."""
    while not list(scratch.glob("*/*")):
        assert process.poll() is None
        time.sleep(0.002)
    [worker] = psutil.Process(process.pid).children()
    return worker


def test_ten_kills_lose_nothing_and_store_nothing_twice(add_clouds, warehouse, start, tmp_path):
    rng, verified = random.Random(20), set()
    moments = [("creating", 1, 0)]
    moments += [("computing", 1, rng.uniform(0, 0.02)) for _ in range(2)]
    moments += [("inserting", rng.randint(1, 8), 0) for _ in range(3)]
    moments += [("committing", 1, rng.uniform(0, 0.06)) for _ in range(4)]
    for moment in moments[:1] + rng.sample(moments[1:], 9):
        folder = add_clouds(1)
        assert finish(start(*DOOMED, *moment, *BATCH))[0] == -signal.SIGKILL
        stored = set(warehouse.runs()["run_id"].to_pylist()) if warehouse.path.exists() else set()
        assert verified <= stored
        assert all(verify(warehouse, run_id).ok for run_id in stored - verified)
        verified = stored
    assert finish(start(*CLI, *BATCH))[0] == 0
    assert_each_once(warehouse, folder)


@pytest.mark.usefixtures("_no_worker_process")
def test_a_write_that_fails_leaves_what_was_stored(add_clouds, warehouse, start):
    batch(add_clouds(1), warehouse, radius=0.3)
    folder = add_clouds(3)

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    status, stderr = finish(start(*CLI, *BATCH, preexec_fn=fill_the_disk))
    assert (status, "Cannot write to" in stderr, "Traceback" in stderr) == (2, True, False)
    assert (len(warehouse.runs()), verify(warehouse, 1).ok) == (1, True)
    assert finish(start(*CLI, *BATCH))[0] == 0
    assert_each_once(warehouse, folder)


def test_two_batches_at_once_lose_nothing(add_clouds, warehouse, start):
    folder = add_clouds(12)
    both = [start(*CLI, *BATCH[:1], glob, *BATCH[2:]) for glob in ("clouds/c0*", "clouds/c?[!23]*")]
    assert [finish(process)[0] for process in both] == [0, 0]
    assert_each_once(warehouse, folder)


def test_a_worker_that_dies_costs_one_job(add_clouds, warehouse, start, tmp_path):
    add_clouds(6)
    process = start(*CLI, *BATCH)
    while True:  # Freeze it to be sure that it dies within a job, not between two.
        (worker := busy_worker(process, tmp_path / "scratch")).suspend()
        if list((tmp_path / "scratch").glob("*/*")):
            break
        worker.resume()
    worker.kill()
    assert finish(process)[0] == 1
    [error] = warehouse.query("select error from batch_failures")[0].to_pylist()
    assert ("worker died" in error, len(warehouse.runs())) == (True, 5)


@pytest.mark.parametrize(("sent", "status"), [("SIGINT", 130), ("SIGTERM", 130), ("SIGKILL", -9)])
def test_stopping_leaves_no_worker_and_no_scratch_file(add_clouds, start, tmp_path, sent, status):
    add_clouds(60)
    process = start(*CLI, *BATCH)
    worker = busy_worker(process, tmp_path / "scratch")
    process.send_signal(getattr(signal, sent))
    code, stderr = finish(process)
    assert (code, "Traceback" in stderr) == (status, False)
    while worker.is_running() and worker.status() != psutil.STATUS_ZOMBIE:
        time.sleep(0.01)
    assert list((tmp_path / "scratch").iterdir()) == []
