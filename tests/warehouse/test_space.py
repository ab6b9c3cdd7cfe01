import json
import os
import subprocess
import sys

import duckdb
import pytest

from stratspine import InputError, WarehouseError, compact, delete, label, run, verify_all
from tests.warehouse.clients import analyst, leave_a_log

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows replaces no open file")

BALLAST = "create table ballast as select hash(range) from range(1000000)"
OWN = """
create schema mine;
create type mood as enum ('calm', 'wild');
create sequence numbers start 5;
create table mine.notes (id integer primary key default nextval('numbers'), mood mood);
insert into mine.notes (mood) values ('wild'), ('calm');
comment on table mine.notes is 'mine';
create index by_vertex on points (vertex);
create view latest as select max(run_id) from runs;
create macro twice(x) as 2 * x;
"""
CATALOG = (
    "select sql, comment from duckdb_tables() order by all",
    "select sql, comment from duckdb_views() where not internal order by all",
    "select macro_definition, comment from duckdb_functions() where not internal order by all",
    "select sql from duckdb_indexes() union all select sql from duckdb_sequences() order by all",
    "select tags from duckdb_databases() where database_name = current_database()",
)


def contents(path):
    with duckdb.connect(path, read_only=True) as db:
        tables = db.sql("select schema_name || '.' || table_name from duckdb_tables()").fetchall()
        queries = [*CATALOG, *(f"from {table}" for (table,) in tables)]
        return {query: db.sql(query).fetchall() for query in queries}


@pytest.fixture
def holey(examples):
    with duckdb.connect(examples.path) as db:
        db.execute(f"{BALLAST}; checkpoint; {OWN}; checkpoint; drop table ballast")
    examples.delete(4)
    return examples


def test_compacting_beside_readers_gives_space_back_and_keeps_all_else(holey, cli):
    holey.path.chmod(0o640)
    before, size = contents(holey.path), holey.path.stat().st_size
    with analyst(holey.path) as ask, duckdb.connect(holey.path, read_only=True) as here:
        sizes = json.loads(cli("compact", "--json").stdout)
        assert ask("from latest") == str(here.sql("from latest").fetchall()) == "[(3,)]"
    assert sizes == {"bytes_before": size, "bytes_after": holey.path.stat().st_size}
    assert sizes["bytes_after"] < size - 7_000_000
    assert contents(holey.path) == before
    assert holey.path.stat().st_mode & 0o777 == 0o640
    assert list(holey.path.parent.iterdir()) == [holey.path]
    assert run([[0]], holey, radius=1).run_id == 5
    assert [verdict.ok for verdict in verify_all(holey)] == [True] * 4


@pytest.mark.parametrize("moment", ["sharing._make_alike", "sharing._sync_folder"])
def test_a_killed_compaction_leaves_a_whole_warehouse(examples, moment, cli):
    before = contents(examples.path)
    script = f"""
import os, sys, stratspine
from stratspine.warehouse import sharing
{moment} = lambda *_: os._exit(9)
stratspine.compact(sys.argv[1])"""
    assert subprocess.run([sys.executable, "-c", script, examples.path]).returncode == 9
    cli("runs")
    assert list(examples.path.parent.iterdir()) == [examples.path]
    assert contents(examples.path) == before


def test_compacting_takes_in_a_pending_log(examples):
    log = leave_a_log(examples.path)
    compact(examples)
    assert (examples.query("from notes").to_pylist(), log.exists()) == ([{"n": 7}], False)


def test_what_cannot_be_compacted_is_left_as_it_is(examples):
    with duckdb.connect(examples.path) as db:
        db.execute("create table tree (id integer primary key, up integer references tree (id))")
        db.execute("insert into tree values (1, null); insert into tree values (2, 1)")
    before = examples.path.read_bytes()
    with pytest.raises(WarehouseError, match="foreign key is to itself"):
        compact(examples)
    assert examples.path.read_bytes() == before


def test_a_write_that_finds_no_room_gives_back_what_it_took(examples):
    size = examples.path.stat().st_size
    script = f"""
import resource, sys, stratspine
resource.setrlimit(resource.RLIMIT_FSIZE, ({size + 3_000_000},) * 2)
with stratspine.Warehouse(sys.argv[1]).file.writing() as db:
    db.execute("{BALLAST.replace("1000000", "3000000")}")"""
    failed = subprocess.run([sys.executable, "-c", script, examples.path], capture_output=True)
    assert b"What it held is intact" in failed.stderr
    assert examples.path.stat().st_size <= size
    assert all(verdict.ok for verdict in verify_all(examples))


def test_the_next_write_cuts_off_what_a_killed_one_added(examples):
    size = examples.path.stat().st_size
    os.truncate(examples.path, size + 50_000_000)
    with examples.file.writing():
        pass
    assert examples.path.stat().st_size <= size


def test_delete_takes_several_runs_or_a_label(examples, cli):
    for name in ("cone", "tetrahedron"):
        label(examples, name, "keep=no")
    for nothing in ({}, {"label": {}}, {"runs": 2, "label": "keep=no"}):
        with pytest.raises(InputError, match="Name the runs to delete"):
            delete(examples, **nothing)
    assert delete(examples, []) == []
    asked = cli("delete", "--label", "keep=no", stdin="n\n", status=1)
    assert "run 1, 'cone'; run 4, 'tetrahedron'" in asked.stderr
    cli("delete", 2, "no-such", "-y", status=2)
    assert cli("delete", "--label", "keep=no", "-y").stdout == "Deleted run 1.\nDeleted run 4.\n"
    assert cli("delete", 2, "pinched_torus", "-y").stdout == "Deleted run 2.\nDeleted run 3.\n"
    assert verify_all(examples) == []
