import gzip
import json
from hashlib import sha256
from pathlib import Path

import duckdb
import pytest

from stratspine import import_runs, run, sql, verify, verify_all
from stratspine.warehouse import Warehouse, WarehouseError, file, migrations
from stratspine.warehouse.record import ORDERS
from tests.warehouse.clients import analyst


def thaw(path, format_=1, statements=None):
    frozen = Path(__file__).with_name(f"format_{format_}.duckdb.gz")
    path.write_bytes(gzip.decompress(frozen.read_bytes()))
    if statements:
        with duckdb.connect(path) as connection:
            connection.execute(statements)
    return path


def rows(warehouse, text):
    return [tuple(row.values()) for row in warehouse.query(text).to_pylist()]


@pytest.fixture
def next_format(monkeypatch):
    """Pretend that a later release has one more migration, with this text."""

    def release(text):
        load = sql.load
        monkeypatch.setattr(migrations, "STEPS", (*migrations.STEPS, "next"))
        monkeypatch.setattr(sql, "load", lambda name: text if name == "next" else load(name))

    return release


def test_an_older_file_is_migrated_on_first_use(examples, next_format):
    next_format("alter table runs add column remark varchar default 'old'")
    assert rows(examples, "select distinct remark from runs") == [("old",)]
    with duckdb.connect(examples.path) as connection:
        assert connection.sql("from warehouse_format").fetchall() == [(len(migrations.STEPS),)]
    assert verify(examples, "cone").ok


def test_a_migration_that_fails_changes_nothing(examples, next_format):
    next_format("delete from runs; select error('no space') from versions")
    with pytest.raises(WarehouseError, match="no space"):
        examples.runs()
    with duckdb.connect(examples.path) as connection:
        state = connection.sql("select count(*), max(version) from runs, warehouse_format")
        assert state.fetchall() == [(4, len(migrations.STEPS) - 1)]


def test_the_frozen_file_of_format_1_opens_whole_beside_a_reader(warehouse):
    with analyst(thaw(warehouse.path)):
        assert [verify(warehouse, run_id).fault for run_id in range(1, 8)] == [None] * 7
    for relation in ("cycles", "basis_chains", "intervals", "expansions", "batch_failures"):
        assert len(warehouse.query(f"from {relation}"))
    assert run([[0]], warehouse, radius=1).run_id == 8


@pytest.mark.parametrize(
    ("format_", "empty"),
    [(2, {"cells", "curve_points", "doubts", "landmarks"}), (3, set())],
)
def test_a_later_frozen_file_fills_its_tables_and_verifies(warehouse, format_, empty):
    thaw(warehouse.path, format_)
    assert {each.fault for each in verify_all(warehouse)} == {None}
    tables = [name for (name,) in rows(warehouse, "show tables")]
    assert {*ORDERS, "deleted_runs"} < {*tables}
    assert {name for name in tables if not rows(warehouse, f"from {name} limit 1")} == empty


def test_format_1_gains_horizons_and_source_rows_where_they_are_known(warehouse):
    thaw(warehouse.path)
    horizons = rows(warehouse, "select horizon, parameters from runs")
    assert any(horizon for horizon, _ in horizons)
    for horizon, text in horizons:
        given = json.loads(text)
        assert horizon == (given["radius"] if given.get("persistence") else None)
    known = "select distinct coords is not null, source_row = vertex from points order by all"
    assert rows(warehouse, known) == [(False, None), (True, True)]


def test_users_own_relations_outlast_a_migration_that_needs_their_names(warehouse):
    told = []
    own = """
        create table Labels (run_id integer primary key, "who" varchar);
        insert into labels values (1, 'me');
        create index by_who on labels (who);
        create index by_vertex on points (vertex);
        create table labels_own as select 2 as k;
        create view features as select count(*) as n from main.labels;
        create view "my AS view" (w) as select l.who from runs join labels as l using (run_id);
        create view twice as select 2 * n as m from features;
        create table notes as select 'labels' as strata;
        alter table runs add column horizon varchar default 'far';
        create macro betti_curve(x) as x + 1;
    """
    warehouse = Warehouse(thaw(warehouse.path, 1, own), on_wait=told.append)
    assert rows(warehouse, "from labels_own2, labels_own") == [(1, "me", 2)]
    assert rows(warehouse, 'from features_own, "my AS view", twice, notes') == [
        (1, "me", 2, "labels")
    ]
    assert rows(warehouse, "select distinct horizon_own, betti_curve_own(1) from runs") == [
        ("far", 2)
    ]
    indexed = rows(warehouse, "select table_name from duckdb_indexes() order by all")
    assert indexed == [("Labels_own2",), ("points",)]
    assert len(told) == 4
    assert warehouse.labels(run([[0]], warehouse, radius=1, label="a=b").run_id) == {"a": "b"}


def test_a_namesake_that_cannot_be_renamed_is_named(warehouse):
    own = "create table strata (n int primary key); create table t (n int references strata (n))"
    thaw(warehouse.path, 1, own)
    with pytest.raises(WarehouseError, match="your table strata, which a foreign key"):
        warehouse.runs()


def test_an_older_file_that_cannot_be_written_is_read_as_it_is(warehouse, monkeypatch):
    def refusing(path):
        if path == warehouse.path:
            raise PermissionError(13, "Permission denied")
        return turn(path)

    turn, before = file.writers_turn, thaw(warehouse.path).read_bytes()
    monkeypatch.setattr(file, "writers_turn", refusing)
    assert len(warehouse.query("from features"))
    assert verify(warehouse, 1).ok
    with pytest.raises(WarehouseError, match="Permission denied"):
        warehouse.set_labels(1, {"a": "b"})
    assert warehouse.path.read_bytes() == before


def test_importing_leaves_an_older_source_in_its_format(warehouse, tmp_path):
    before = thaw(source := tmp_path / "old.duckdb").read_bytes()
    assert len(import_runs(warehouse, source)) == 7
    assert source.read_bytes() == before


def test_a_folder_of_format_1_arrives_as_its_warehouse_would_migrate(warehouse, tmp_path):
    old = Warehouse(thaw(tmp_path / "old.duckdb"))
    (folder := tmp_path / "folder").mkdir()
    with duckdb.connect(old.path) as connection:
        [(run_id,)] = connection.sql("select min(run_id) from intervals").fetchall()
        tables = "select table_name from duckdb_columns() where column_name = 'run_id'"
        for (table,) in connection.sql(f"{tables} and table_name != 'moves'").fetchall():
            found = connection.sql(f"from {table} where run_id = {run_id}")
            found.to_parquet(str(folder / f"{table}.parquet"))
    digests = {each.name: sha256(each.read_bytes()).hexdigest() for each in folder.iterdir()}
    (folder / "stratspine.json").write_text(json.dumps({"warehouse_format": 1, "sha256": digests}))
    import_runs(warehouse, folder)
    sent, received = old.load(run_id), warehouse.load(1)
    assert (received.run, received.tables) == (sent.run | {"run_id": 1}, sent.tables)
