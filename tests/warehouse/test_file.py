import sqlite3
import sys
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import duckdb
import pytest

from stratspine import run, sample, verify
from stratspine.warehouse import LockedError, Warehouse, WarehouseError, file, opening
from stratspine.warehouse.resources import Resources
from tests.complexes import record_of
from tests.warehouse.clients import leave_a_log


@pytest.fixture(scope="module")
def large():
    return record_of(sample("pinched-torus", 3000), radius=0.3)


def csv_file(path):
    path.write_text("x,y\n1,2\n")


def sqlite_file(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("create table runs (run_id)")


def strangers_duckdb(path):
    with duckdb.connect(path) as connection:
        connection.execute("create table runs (run_id integer)")


def newer_format(path):
    run([[0]], path, radius=1)
    with duckdb.connect(path) as connection:
        connection.execute("update warehouse_format set version = 99")


@pytest.mark.parametrize("make", [csv_file, sqlite_file, strangers_duckdb, newer_format])
def test_what_is_not_our_warehouse_is_refused_untouched(make, tmp_path):
    make(path := tmp_path / "theirs.csv")
    before = path.read_bytes()
    for use in (Warehouse(path).runs, lambda: run([[0]], path, radius=1)):
        with pytest.raises(WarehouseError, match="left untouched"):
            use()
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])


def test_reading_makes_no_file_and_writing_takes_over_an_empty_one(warehouse):
    with pytest.raises(WarehouseError, match="no warehouse at"):
        warehouse.runs()
    assert not warehouse.path.exists()
    warehouse.path.touch()
    assert run([[0]], warehouse, radius=1).run_id == 1


def test_the_log_of_a_deleted_warehouse_is_set_aside(examples):
    log, told = leave_a_log(examples.path), []
    examples.path.unlink()
    assert run([[0]], Warehouse(examples.path, on_wait=told.append), radius=1).run_id == 1
    [kept] = log.parent.glob("*.orphaned-*")
    assert str(kept) in told[0]

    kept.rename(log)
    with pytest.raises(WarehouseError, match=r"\.wal is the log of another database"):
        examples.runs()


def test_a_connection_can_spill(examples):
    limited = replace(examples.file, settings={"memory_limit": "20MB", "threads": 1})
    with limited.reading() as connection:
        connection.execute("create temp table large as select hash(range) from range(5000000)")
        assert connection.sql("from duckdb_temporary_files()").fetchall()


@pytest.mark.parametrize("limit", ["300KB", "2MB", "8MB", "25MB"])
def test_under_any_memory_limit_the_file_alone_holds_each_run_once(warehouse, large, limit):
    for _ in range(2):
        warehouse.publish([large], Resources(memory_limit=limit, threads=1))
    assert list(warehouse.path.parent.iterdir()) == [warehouse.path]
    assert warehouse.runs()["run_id"].to_pylist() == [1, 2]


def test_a_log_that_cannot_be_moved_into_the_file_is_named(examples, monkeypatch):
    def failing(path, read_only, settings):
        connection = opening.connect(path, read_only, settings)
        if not read_only:
            connection.execute("set debug_checkpoint_abort = 'before_header'")
        return connection

    told = []
    with monkeypatch.context() as patch:
        patch.setattr(file, "connect", failing)
        run([[0]], Warehouse(examples.path, on_wait=told.append), radius=1)
    assert f"stored in {examples.path}.wal, and not yet in" in told[0]
    assert verify(examples, 5).ok


def test_windows_lock_is_recognised_in_any_language(examples, monkeypatch):
    def in_german(*_):
        raise duckdb.IOException("Cannot open file: Der Prozess kann nicht auf die Datei zugreifen")

    def create_file(*_):
        error = OSError()
        error.winerror = 32
        raise error

    windows = SimpleNamespace(CreateFile=create_file, GENERIC_READ=0, OPEN_EXISTING=0)
    monkeypatch.setitem(sys.modules, "_winapi", windows)
    monkeypatch.setattr(opening, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(duckdb, "connect", in_german)
    with pytest.raises(LockedError, match="locked by another process"):
        Warehouse(examples.path, lock_timeout=0).runs()


@pytest.mark.parametrize("name", ["why?/runs.duckdb", "a/b?c/d?/runs.duckdb", "runs?.duckdb"])
def test_a_question_mark_may_stand_anywhere_in_the_path(name, tmp_path):
    store = Warehouse(tmp_path / name)
    run([[0]], store, radius=1)
    with duckdb.connect(store.path, read_only=True):
        run([[0], [1]], store, radius=1)
    store.delete(1)
    assert verify(store, 2).ok
    assert {*tmp_path.rglob("*")} <= {store.path, *store.path.parents}


def test_a_log_that_a_question_mark_leaves_no_room_for_is_refused_before_the_work(tmp_path):
    (tmp_path / "why.wal?").touch()
    with pytest.raises(WarehouseError, match=r"whose path has no \?"):
        run([[0]], tmp_path / "why?" / "runs.duckdb", radius=1, progress=pytest.fail)
