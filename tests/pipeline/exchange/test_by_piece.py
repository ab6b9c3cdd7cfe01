"""Exports carry the strata, and keep the input's winding."""

import csv

import meshio
import numpy as np
import pytest
import trimesh

from stratspine import InputError, Warehouse, export, import_runs, run, sample
from stratspine.pipeline.read import read
from tests.meshes import hinged_boxes, quad_book


@pytest.fixture(scope="module")
def boxes(tmp_path_factory):
    folder, (whole, _) = tmp_path_factory.mktemp("boxes"), hinged_boxes()
    whole.export(folder / "boxes.stl")
    warehouse = Warehouse(folder / "w.duckdb")
    return warehouse, run(folder / "boxes.stl", warehouse, singular="auto"), whole


@pytest.mark.parametrize(
    ("suffix", "options"), [("ply", {"version": 0}), ("off", {}), ("ply", {"pieces": True})]
)
def test_a_welded_and_subdivided_mesh_keeps_its_signed_volume(boxes, tmp_path, suffix, options):
    warehouse, _, whole = boxes
    export(warehouse, 1, tmp_path / f"out.{suffix}", **options)
    mesh = trimesh.load(tmp_path / f"out.{suffix}", process=False)
    assert (mesh.volume, mesh.area) == pytest.approx((whole.volume, whole.area))
    assert len(mesh.faces) == 36 if "pieces" in options else len(mesh.faces) > 36


@pytest.mark.parametrize("options", [{"version": 0}, {"pieces": True}])
def test_the_cells_of_vtk_add_up_to_each_stratums_measure(boxes, tmp_path, options):
    warehouse, result, _ = boxes
    export(warehouse, 1, tmp_path / "out.vtk", **options)
    mesh = meshio.read(tmp_path / "out.vtk")
    corners, strata = mesh.cells_dict, mesh.cell_data_dict["stratum_id"]
    sizes = {
        2: (strata["triangle"], trimesh.triangles.area(mesh.points[corners["triangle"]])),
        1: (
            strata["line"],
            np.linalg.norm(np.diff(mesh.points[corners["line"]], axis=1), axis=(1, 2)),
        ),
    }
    for row in filter(lambda row: row["dim"], result.strata):
        ids, each = sizes[row["dim"]]
        assert each[ids.ravel() == row["stratum_id"]].sum() == pytest.approx(row["measure"])
    assert set(mesh.point_data["stratum_id"].ravel()) >= {0, 1, 2}


def test_a_folder_brings_cells_and_curves_along(boxes, tmp_path):
    warehouse, other = boxes[0], Warehouse(tmp_path / "other.duckdb")
    export(warehouse, 1, tmp_path / "folder")
    import_runs(other, tmp_path / "folder")
    for relation in ("cells", "curve_points"):
        assert other.query(f"from {relation} order by all") == warehouse.query(
            f"from {relation} order by all"
        )
        assert len(other.query(f"from {relation}"))


def test_polygons_go_out_whole_and_the_command_says_when_it_writes_less(cli, warehouse, tmp_path):
    path, faces = quad_book(tmp_path / "book.obj")
    run(path, warehouse, singular="auto")
    said = cli("export", "book", "-o", "spine.ply")
    assert "the spine" in said.stdout
    assert "--version 0" in said.stderr
    assert "version 0 of" in cli("export", "book", "-o", "whole.ply", "--version", 0).stdout
    assert np.bincount(meshio.read("whole.ply").cell_data["stratum_id"][0]).tolist() == [2, 2, 3]
    cli("export", "book", "-o", "pieces.ply", "--pieces")
    cells = {
        n: row
        for b in read("pieces.ply").cells
        for n, row in zip(b.numbers, b.vertices.tolist(), strict=True)
    }
    assert [cells[n] for n in range(len(cells))] == [*faces, [0, 1]]
    assert "give no --version" in cli("export", 1, "-o", "a.off", "--pieces", status=2).stderr


def test_a_sample_goes_out_in_its_own_rows_and_columns_with_its_curves(warehouse, tmp_path):
    table = sample("figure-eight", 200).rename_columns(["position", "=y", "singular"])
    result = run(table, warehouse, columns="position,=y", radius=0.25, cone_radius=0.55)
    for suffix in ("csv", "vtk"):
        assert export(warehouse, 1, tmp_path / f"out.{suffix}", pieces=True) == []
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert [float(row["position_"]) for row in rows] == table["position"].to_pylist()
    assert [int(row["piece_id"]) for row in rows] == result.points["piece_id"].to_pylist()
    assert "'=y" in rows[0]
    mesh = meshio.read(tmp_path / "out.vtk")
    assert (
        mesh.point_data["piece_id"].ravel()[:200].tolist() == result.points["piece_id"].to_pylist()
    )
    steps = np.diff(mesh.points[mesh.cells_dict["line"]], axis=1)
    assert np.linalg.norm(steps, axis=2).sum() == pytest.approx(12.19, rel=0.02)


def test_a_format_that_cannot_hold_the_cells_names_one_that_can(examples, tmp_path):
    with pytest.raises(InputError, match=r"a \.vtk file"):
        export(examples, "tetrahedron", tmp_path / "out.ply", pieces=True)
    export(examples, "tetrahedron", tmp_path / "out.vtk", pieces=True)
    assert meshio.read(tmp_path / "out.vtk").cells_dict["tetra"].tolist() == [[0, 1, 2, 3]]
