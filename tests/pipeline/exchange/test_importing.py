import json
import shutil

import duckdb
import pytest

from stratspine import InputError, pipeline
from stratspine.warehouse import Warehouse
from tests.data import case


@pytest.fixture
def other(tmp_path):
    return Warehouse(tmp_path / "other.duckdb")


@pytest.fixture(scope="module")
def exported(demo, tmp_path_factory):
    pipeline.export(demo, "cone", path := tmp_path_factory.mktemp("exported") / "cone")
    return path


@pytest.fixture
def folder(exported, tmp_path):
    return shutil.copytree(exported, tmp_path / "cone")


def parent(warehouse, run):
    result = pipeline.Result.load(warehouse, run)
    return result.parent_run_id, result.parent_version


def test_a_run_keeps_every_row_through_a_folder(examples, other, tmp_path):
    options = {"radius": 0.6, "complex": "rips", "persistence": True}
    run = pipeline.run(case("figure_eight.csv"), examples, **options).run_id
    pipeline.homology_of(examples, run, cycles=True, basis=True)
    pipeline.export(examples, run, tmp_path / "out")
    [imported] = pipeline.import_runs(other, tmp_path / "out")
    sent, received = examples.load(run), other.load(imported.run_id)
    assert (received.run, received.tables) == (sent.run | {"run_id": 1}, sent.tables)
    assert len(received.tables["cycles"]) * len(received.tables["intervals"])
    assert pipeline.verify(other, 1).ok


def test_a_warehouse_gives_only_the_runs_that_are_new(examples, folder, other):
    pipeline.import_runs(other, folder)
    imported = pipeline.import_runs(other, examples.path)
    assert [(run.run_id, run.new) for run in imported] == [(i, i > 1) for i in (1, 2, 3, 4)]
    assert other.runs().equals(examples.runs())


def test_the_same_computation_under_another_name_is_new(warehouse, other):
    for name in ("first", "second", "first"):
        pipeline.run([[0, 1]], warehouse, name=name, format="facets")
    assert [run.new for run in pipeline.import_runs(other, warehouse.path)] == [True, True, False]


@pytest.mark.parametrize("parent_first", [True, False])
def test_a_derived_run_finds_its_parent_by_digest(examples, other, tmp_path, parent_first):
    pipeline.deform(examples, "figure_eight", [("expand", [50], [0, 50])], version=2, name="child")
    order = ["figure_eight", "child"] if parent_first else ["child", "figure_eight"]
    for name in order:
        pipeline.export(examples, name, tmp_path / name)
        pipeline.import_runs(other, tmp_path / name)
        assert pipeline.verify(other, name).ok
        if name == order[0]:
            assert parent(other, name) == (None, None)
    assert parent(other, "child") == (order.index("figure_eight") + 1, 2)
    assert pipeline.verify(other, "child").ok


def edit_manifest(folder, **changes):
    path = folder / "stratspine.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda f: (f / "stratspine.json").unlink(), "not an exported run"),
        (lambda f: (f / "stratspine.json").write_text("[1"), "stratspine.json is unreadable"),
        (lambda f: edit_manifest(f, sha256=None), "stratspine.json is unreadable"),
        (lambda f: edit_manifest(f, warehouse_format=99), "has format 99"),
        (lambda f: (f / "betti.parquet").unlink(), "betti.parquet is missing"),
        (lambda f: (f / "points.parquet").write_bytes(b"PAR1"), "points.parquet has changed"),
    ],
)
def test_a_damaged_folder_changes_nothing(folder, other, damage, message):
    damage(folder)
    with pytest.raises(InputError, match=message):
        pipeline.import_runs(other, folder)
    assert not other.path.exists()


def test_one_faulty_run_keeps_all_out(examples, other):
    with duckdb.connect(examples.path) as connection:
        connection.execute("update betti set rank = 7 where run_id = 2")
    with pytest.raises(InputError, match=r"Run 2 \(figure_eight\) .* is faulty: the Betti"):
        pipeline.import_runs(other, examples.path)
    assert not other.path.exists()


def test_what_is_no_other_warehouse_is_refused(examples, tmp_path):
    for source, message in {
        tmp_path / "absent": "does not exist",
        case("cone.csv"): "is not a stratspine warehouse. Import an exported folder",
        examples.path: "receiving warehouse itself",
    }.items():
        with pytest.raises(InputError, match=message):
            pipeline.import_runs(examples, source)
    assert len(examples.runs()) == 4


def test_an_exported_folder_is_replaced_only_on_request(demo, folder, other):
    with pytest.raises(InputError, match="--force"):
        pipeline.export(demo, "tetrahedron", folder)
    pipeline.export(demo, "tetrahedron", folder, overwrite=True)
    assert [run.name for run in pipeline.import_runs(other, folder)] == ["tetrahedron"]


def test_a_folder_with_the_users_own_files_is_never_replaced(demo, folder):
    (folder / "notes.txt").write_text("mine")
    before = {file: file.read_bytes() for file in folder.iterdir()}
    with pytest.raises(InputError, match="never replaced"):
        pipeline.export(demo, "tetrahedron", folder, overwrite=True)
    assert {file: file.read_bytes() for file in folder.iterdir()} == before


def test_labels_strata_values_and_distances_arrive_and_leave_with_their_runs(warehouse, other):
    pipeline.run([[0]], other, radius=1)
    table = pipeline.sample("cone", 30).append_column("note", [["x"] * 30])
    for radius in (0.2, 0.3):
        options = {"radius": radius, "columns": "x,y,z", "persistence_to": 0.4, "label": "a=b"}
        pipeline.strata(warehouse, pipeline.run(table, warehouse, **options).run_id)
    pipeline.compare(warehouse)
    pipeline.import_runs(other, warehouse.path)
    kept = ["labels", "strata", "point_values", "later_simplices", "points"]
    assert other.load(3, kept).tables == warehouse.load(2, kept).tables
    assert all(map(len, other.load(3, kept).tables.values()))
    moved = "select * replace (run_id - 1 as run_id, other_id - 1 as other_id) from distances"
    assert (
        other.query(f"{moved} order by all").to_pylist()
        == warehouse.query("from distances order by all").to_pylist()
    )
    other.delete(2)
    assert [each.fault for each in pipeline.verify_all(other)] == [None, None]
    assert not len(other.query("from distances"))
