import os
import pickle
import shutil
import subprocess
import sys
import time
from types import SimpleNamespace

import duckdb
import pytest

from stratspine import InputError, export, import_runs, run, verify
from stratspine.pipeline.runtime.output import output_file
from stratspine.warehouse import LockedError, Warehouse, sharing, snapshots
from tests.complexes import record_of
from tests.data import case
from tests.warehouse.clients import analyst, leave_a_log

pytestmark = pytest.mark.skipif(not sharing.HAS_POSIX_LOCKS, reason="On Windows, writers wait")

COUNT = "select count(*) from runs"


@pytest.fixture(scope="module")
def record():
    return record_of([[0], [1]], radius=1)


@pytest.fixture
def impatient(examples):
    return Warehouse(examples.path, lock_timeout=0)


def test_a_reader_keeps_its_snapshot_and_costs_one_copy(impatient, record):
    impatient.path.chmod(0o640)
    inodes = [impatient.path.stat().st_ino]
    with analyst(impatient.path) as ask:
        for _ in range(3):
            impatient.publish([record])
            inodes.append(impatient.path.stat().st_ino)
        impatient.delete("cone")
        assert (ask(COUNT), ask("select count(*) from complex_at(1, 0)")) == ("[(4,)]", "[(289,)]")
    assert inodes[0] != inodes[1] == inodes[2] == inodes[3]
    assert impatient.path.stat().st_mode & 0o777 == 0o640
    assert list(impatient.path.parent.iterdir()) == [impatient.path]
    with analyst(impatient.path) as ask:
        assert ask(COUNT) == "[(6,)]"


def test_a_reader_in_this_process_keeps_its_snapshot_too(impatient, record):
    with duckdb.connect(impatient.path, read_only=True) as notebook:
        assert impatient.publish([record]) + impatient.publish([record]) == [5, 6]
        assert notebook.sql(COUNT).fetchall() == [(4,)]
        assert verify(impatient, 6).ok
    with duckdb.connect(impatient.path, read_only=True) as notebook:
        assert notebook.sql(COUNT).fetchall() == [(6,)]


def test_a_symbolic_link_stays_one_and_a_pending_log_is_kept(examples, record):
    leave_a_log(examples.path)
    (link := examples.path.with_name("link.duckdb")).symlink_to(examples.path)
    with analyst(examples.path):
        Warehouse(link, lock_timeout=0).publish([record])
    assert link.is_symlink()
    assert examples.query(f"select n, ({COUNT}) as runs from notes").to_pylist() == [
        {"n": 7, "runs": 5}
    ]


WRITER = """
import os, pickle, sys
from stratspine.warehouse import Warehouse
path, record = sys.argv[1], pickle.load(sys.stdin.buffer)
"""


def writer(script, path, record):
    process = subprocess.Popen([sys.executable, "-c", WRITER + script, path], stdin=subprocess.PIPE)
    with process.stdin:
        pickle.dump(record, process.stdin)
    return process


def test_two_writers_beside_readers_that_keep_coming_lose_nothing(examples, record):
    script = "for _ in range(6): Warehouse(path).publish([record])"
    writers, held = [writer(script, examples.path, record) for _ in range(2)], []
    while any(process.poll() is None for process in writers):
        held.append(examples.path.open("rb"))
        sharing._lock(held[-1], shared=True)
        time.sleep(0.2)
    copies = len({os.fstat(file.fileno()).st_ino for file in held}) - 1
    for file in held:
        file.close()
    assert [process.returncode for process in writers] == [0, 0]
    assert copies
    assert examples.runs()["run_id"].to_pylist() == list(range(1, 17))


KILLED_AT = """
from stratspine.warehouse import file, publication, sharing
def die(*_): os._exit(9)
{} = die
Warehouse(path).publish([record])
"""


@pytest.mark.parametrize(
    ("moment", "stored"),
    [
        ("os.fsync", 0),
        ("sharing._sync_folder", 0),
        ("file._commit", 0),
        ("file.DatabaseFile._empty_log", 1),
    ],
)
def test_a_killed_writer_leaves_a_whole_warehouse_and_no_obstacle(
    impatient, record, moment, stored
):
    with analyst(impatient.path) as ask:
        assert writer(KILLED_AT.format(moment), impatient.path, record).wait() == 9
        assert impatient.publish([record]) == [5 + stored]
        assert ask(COUNT) == "[(4,)]"
    assert verify(impatient, 5).ok
    assert list(impatient.path.parent.iterdir()) == [impatient.path]


def test_where_no_copy_is_safe_a_writer_says_why(impatient, monkeypatch):
    def refused(why):
        with pytest.raises(LockedError, match=why):
            impatient.set_labels(1, {"a": "b"})

    with analyst(impatient.path):
        with monkeypatch.context() as patch:
            patch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=10**6))
            refused("no room for a copy")
        with monkeypatch.context() as patch:
            patch.setattr(sharing, "HAS_POSIX_LOCKS", False)
            refused("Windows cannot replace")
        os.link(impatient.path, impatient.path.with_name("twin"))
        refused("hard links")


def test_a_writer_waits_for_a_client_that_may_write_and_says_why(examples, record):
    told = []
    with analyst(examples.path, read_only=False) as leave:
        patient = Warehouse(examples.path, on_wait=lambda message: (told.append(message), leave()))
        assert patient.publish([record]) == [5]
    assert "locked by another process (PID" in told[0]
    assert "which may write" in told[0]


def test_work_that_cannot_wait_is_saved_for_import(impatient):
    with (
        analyst(impatient.path, read_only=False),
        pytest.raises(LockedError, match="stratspine import") as error,
    ):
        run(case("cone.csv"), impatient, radius=0.3, name="late")
    [rescue] = impatient.path.parent.glob("*.unpublished-*")
    assert str(rescue) in str(error.value)
    import_runs(impatient, rescue)
    assert verify(impatient, "late").ok


def is_free(path):
    """Whether another process could write to the file in place."""
    script = "import fcntl as f, sys; f.lockf(open(sys.argv[1], 'r+b'), f.LOCK_EX | f.LOCK_NB)"
    return not subprocess.run([sys.executable, "-Sc", script, path], capture_output=True).returncode


def refused_export(store):
    with pytest.raises(InputError, match="is a database"):
        export(store, 4, store.path, format="csv", overwrite=True)


USES = {
    "runs": Warehouse.runs,
    "verify": lambda store: verify(store, 4),
    "export": lambda store: export(store, 4, store.path.with_name("folder")),
    "export onto it": refused_export,
    "import from it": lambda store: import_runs(store.path.with_name("other.duckdb"), store.path),
}


@pytest.mark.parametrize("platform", ["linux", "darwin"])
@pytest.mark.parametrize("use", USES)
def test_no_call_drops_the_lock_of_the_users_connection(examples, use, platform, monkeypatch):
    if platform == "linux" != sys.platform:
        pytest.skip("These locks are Linux's")
    monkeypatch.setattr(snapshots, "sys", SimpleNamespace(platform=platform))
    with duckdb.connect(examples.path, read_only=True):
        USES[use](examples)
        assert not is_free(examples.path)
    assert is_free(examples.path)


def test_nor_that_of_a_connection_that_may_write(examples):
    with duckdb.connect(examples.path):
        with pytest.raises(LockedError, match="already open in this process"):
            examples.runs()
        assert not is_free(examples.path)
        with pytest.raises(InputError, match="is a database"), output_file(examples.path, True):
            pass
        assert not is_free(examples.path)


def test_a_snapshot_outlasts_a_call_and_then_another_processs_writes(examples, record):
    script = "Warehouse(path).delete_all([1, 2, 3]); Warehouse(path).publish([record] * 3)"
    points = "select name, vertex, coords from points join runs using (run_id) order by all"
    expected = [tuple(row.values()) for row in examples.query(points).to_pylist()]
    with duckdb.connect(examples.path, read_only=True) as notebook:
        inode = examples.path.stat().st_ino
        examples.runs()
        assert writer(script, examples.path, record).wait() == 0
        assert notebook.sql(points).fetchall() == expected
    assert examples.path.stat().st_ino != inode
    assert examples.runs()["run_id"].to_pylist() == [4, 5, 6, 7]
