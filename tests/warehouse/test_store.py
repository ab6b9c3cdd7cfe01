import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import duckdb
import pyarrow as pa
import pytest

from stratspine import Result, deform, run, verify
from stratspine.warehouse import Warehouse, WarehouseError
from stratspine.warehouse.record import RELATIONS
from tests.complexes import record_of
from tests.data import case
from tests.warehouses import kept_open


def row_counts(warehouse):
    with kept_open(warehouse):
        return {name: len(warehouse.query(f"from {name}")) for name in ("runs", *RELATIONS)}


def test_a_run_is_published_whole_or_not_at_all(examples):
    before, good = row_counts(examples), record_of(case("cone.csv"), radius=0.35)
    broken = good.with_tables({"betti": pa.table({"rank": ["many"]})})
    with pytest.raises(WarehouseError, match="What it held is intact"):
        examples.publish([good, broken])
    assert row_counts(examples) == before
    assert list(examples.path.parent.iterdir()) == [examples.path]


def test_a_run_is_found_by_id_or_by_the_newest_of_its_name(examples):
    for name in ("cone", "1", "007"):
        run([[0]], examples, radius=1, name=name)
    with kept_open(examples):
        assert [examples.run_id(run) for run in (1, "1", "cone", "007")] == [1, 1, 5, 7]
        with pytest.raises(WarehouseError, match="no run 'con'"):
            examples.run_id("con")
        with pytest.raises(WarehouseError, match="Choose from 0 to 3"):
            examples.complex_at("tetrahedron", 4)


def test_text_stays_text_in_names_and_paths(tmp_path):
    name = "x'); drop table runs; --"
    warehouse = Warehouse(tmp_path / "new folder" / "it's [a] $1 ü.duckdb")
    run([[0], [1]], warehouse, radius=1, name=name)
    assert Result.load(warehouse, name).name == name


def test_a_name_that_is_no_utf_8_is_stored_with_escapes(warehouse):
    run([[0]], warehouse, radius=1, name=os.fsdecode(b"caf\xe9"))
    assert warehouse.runs()["name"].to_pylist() == [r"caf\udce9"]


def test_ctrl_c_within_a_query_is_a_keyboard_interrupt(examples):
    script = (
        "import signal, sys; from stratspine.warehouse import Warehouse\n"
        "signal.signal(signal.SIGALRM, signal.default_int_handler); signal.alarm(1)\n"
        "while True: Warehouse(sys.argv[1]).query('select max(hash(range)) from range(99999999)')"
    )
    command = [sys.executable, "-c", script, examples.path]
    done = subprocess.run(command, capture_output=True, timeout=120)
    assert done.stderr.splitlines()[-1] == b"KeyboardInterrupt"


def test_delete_removes_every_row_of_that_run_and_never_reuses_its_id(examples):
    before = row_counts(examples)
    run(case("cone.csv"), examples, radius=0.3, persistence=True, name="extra")
    assert examples.delete("extra") == 5
    assert row_counts(examples) == before
    assert run([[0]], examples, radius=1).run_id == 6
    assert verify(examples, "cone").ok


def test_delete_refuses_a_parent_and_an_ambiguous_name(examples):
    deform(examples, "cone", seed=1, name="tetrahedron")
    with pytest.raises(WarehouseError, match="others derive from it: 5"):
        examples.delete("cone")
    with pytest.raises(WarehouseError, match=r"Several runs are named 'tetrahedron': \[4, 5\]"):
        examples.delete("tetrahedron")
    assert len(examples.runs()) == 5


def test_threads_of_one_process_can_share_a_warehouse(warehouse):
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda x: run([[x]], warehouse, radius=1), range(6))
    assert sorted(result.run_id for result in results) == [1, 2, 3, 4, 5, 6]


def test_a_connection_left_open_in_this_process_is_named(examples):
    with duckdb.connect(examples.path), pytest.raises(WarehouseError, match="in this process"):
        examples.runs()
