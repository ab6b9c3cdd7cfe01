import csv
import json
from itertools import product

import meshio
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import trimesh
from scipy.sparse import load_npz

from stratspine import InputError, pipeline
from stratspine.pipeline.exchange.relations import OF_RUN, OF_VERSION, OF_WAREHOUSE, relation_rows
from stratspine.pipeline.read import read
from stratspine.warehouse import WarehouseError
from tests import naive

LAYER_CODES = {"C": 0, "IM": 1, "S": 2}


def simplices(warehouse, run, version=None):
    return [tuple(row) for row in warehouse.complex_at(run, version)["vertices"].to_pylist()]


def attributes(warehouse, run, version):
    """Each simplex's layer and the first later version that lacks it, from every version."""
    last = warehouse.locate(run)[1]
    later = {v: set(simplices(warehouse, run, v)) for v in range(version, last + 1)}
    rows = warehouse.complex_at(run, version).to_pylist()
    return {
        s: (LAYER_CODES[layer], next((v for v in later if s not in later[v]), last + 1))
        for s, layer in ((tuple(row["vertices"]), row["layer"]) for row in rows)
    }


def closure(source):
    facets = [row for block in (source.vertices[:, None], *source.facets) for row in block.tolist()]
    return {tuple(sorted(simplex)) for simplex in naive.closure(facets)}


@pytest.mark.parametrize(("run", "version"), [("cone", 0), ("cone", None), ("figure_eight", 2)])
def test_a_facet_list_reads_back_to_the_same_layered_complex(examples, tmp_path, run, version):
    path = tmp_path / "out.facets"
    assert pipeline.export(examples, run, path, version=version) == []
    singular = path.read_text().splitlines()[0].removeprefix("# --singular ")
    again = pipeline.run(path, examples, singular=singular)
    assert not len(pipeline.diff(examples, run, version, 0, other_run=again.run_id))
    assert again.codim == pipeline.Result.load(examples, run).codim


def test_a_facet_list_holds_only_principal_simplices(warehouse, tmp_path):
    pipeline.run([[10**12, 3, 5], [5, 8], [20]], warehouse, format="facets")
    pipeline.export(warehouse, 1, tmp_path / "out.facets", version=0)
    lines = (tmp_path / "out.facets").read_text().splitlines()
    assert lines == ["# --singular none", "20", "5 8", f"3 5 {10**12}"]


@pytest.mark.parametrize("suffix", ["off", "ply", "vtk"])
@pytest.mark.parametrize(("run", "version"), [(1, None), (2, 0), (2, None)])
def test_a_mesh_reads_back_to_the_same_complex_and_points(demo, tmp_path, suffix, run, version):
    assert pipeline.export(demo, run, tmp_path / f"out.{suffix}", version=version) == []
    source, stored = read(tmp_path / f"out.{suffix}"), simplices(demo, run, version)
    ids = [simplex[0] for simplex in stored if len(simplex) == 1]
    assert {tuple(ids[v] for v in simplex) for simplex in closure(source)} == set(stored)
    coords = np.array(demo.load(run, ["points"]).tables["points"]["coords"].to_pylist())[ids]
    assert (source.coords == np.pad(coords, [(0, 0), (0, 3 - coords.shape[1])])).all()


def test_ply_brings_its_singular_vertices_back(demo, tmp_path):
    pipeline.export(demo, "pinched_torus", tmp_path / "out.ply")
    again = pipeline.run(tmp_path / "out.ply")
    assert (again.codim, again.betti["zero"], again.rounds) == (2, [1, 0, 1], 0)


@pytest.mark.parametrize("suffix", ["off", "ply"])
def test_a_mesh_warns_of_what_it_cannot_hold(demo, tmp_path, suffix):
    layout, skeleton = pipeline.export(demo, 4, tmp_path / f"out.{suffix}", version=0)
    assert "graph layout" in layout
    assert "2-skeleton" in skeleton
    assert closure(read(tmp_path / f"out.{suffix}")) == set(simplices(demo, 4, 0)[:-1])


def by_meshio(path):
    mesh = meshio.read(path)
    return mesh.points, [row for block in mesh.cells for row in block.data.tolist()]


def by_trimesh(path):
    mesh = trimesh.load(path, process=False)
    return mesh.vertices, mesh.faces.tolist()


@pytest.mark.parametrize(
    ("suffix", "reader"),
    [*product(["ply", "off"], [by_meshio, by_trimesh]), ("vtk", by_meshio)],
)
@pytest.mark.parametrize(("run", "version"), [(3, None), (1, 0), (2, 0), (2, None)])
def test_other_tools_read_the_same_complex(demo, tmp_path, suffix, reader, run, version):
    """A surface, a solid's skeleton, triangles beside bare edges, and edges alone."""
    pipeline.export(demo, run, tmp_path / f"out.{suffix}", version=version)
    points, cells = reader(tmp_path / f"out.{suffix}")
    stored = [s for s in simplices(demo, run, version) if len(s) <= 3 + (suffix == "vtk")]
    ids = [simplex[0] for simplex in stored if len(simplex) == 1]
    read_back = naive.closure([{ids[v] for v in cell} for cell in cells])
    assert {tuple(sorted(simplex)) for simplex in read_back} == set(stored)
    coords = np.array(demo.load(run, ["points"]).tables["points"]["coords"].to_pylist())[ids]
    assert (points[:, : coords.shape[1]] == coords).all()


def test_ply_gives_each_face_its_layer_and_removal_round(demo, tmp_path):
    pipeline.export(demo, "cone", tmp_path / "out.ply", version=0)
    mesh = meshio.read(tmp_path / "out.ply")
    values = zip(mesh.cell_data["layer"][0], mesh.cell_data["removed_in"][0], strict=True)
    written = dict(zip(map(tuple, mesh.cells[0].data), values, strict=True))
    assert written == {s: v for s, v in attributes(demo, "cone", 0).items() if len(s) == 3}


def test_vtk_holds_every_simplex_with_its_layer_and_next_removal(examples, tmp_path):
    away, back = ("collapse", [0, 1, 2], [0, 1, 2, 3]), ("expand", [0, 1, 2], [0, 1, 2, 3])
    run = pipeline.deform(examples, 4, [away, back], version=0, spine=True).run_id
    pipeline.export(examples, run, tmp_path / "out.vtk", version=2)
    content = (tmp_path / "out.vtk").read_bytes()

    def section(heading, count, kind=">i4"):
        start = content.index(heading + b"\n") + len(heading) + 1
        return np.frombuffer(content, kind, count, start).tolist()

    numbers, ids = iter(section(b"CELLS 15 47", 47)), section(b"vertex_id 1 4 double", 4, ">f8")
    cells = [tuple(ids[next(numbers)] for _ in range(size)) for size in numbers]
    values = zip(section(b"layer 1 15 int", 15), section(b"removed_in 1 15 int", 15), strict=True)
    assert dict(zip(cells, values, strict=True)) == attributes(examples, run, 2)
    assert section(b"CELL_TYPES 15", 15) == [1] * 4 + [3] * 6 + [5] * 4 + [10]


def test_boundary_matrices_mark_exactly_the_facets(demo, tmp_path):
    stored = simplices(demo, "cone", 1)
    true = np.array([[len(t) == len(s) + 1 and set(s) < set(t) for t in stored] for s in stored])
    pipeline.export(demo, "cone", tmp_path / "matrix", version=1, format="npz")
    assert (load_npz(tmp_path / "matrix").toarray() == true).all()
    sizes = np.array([len(simplex) for simplex in stored])
    matrices = pipeline.boundary_matrices(demo, "cone", 1)
    assert len(matrices) == sizes.max()
    for degree, matrix in enumerate(matrices):
        assert np.array_equal(matrix.toarray(), true[sizes == degree][:, sizes == degree + 1])


def test_every_relation_of_the_warehouse_can_be_exported(demo):
    names = set(demo.query("show tables")["name"].to_pylist())
    assert names - {"warehouse_format", "run_counter"} == {*OF_RUN, *OF_WAREHOUSE}
    for name in (*OF_RUN, *OF_WAREHOUSE):
        rows = f"{name} where run_id = 1" if name in OF_RUN else name
        assert len(relation_rows(demo, 1, name)) == len(demo.query(f"from {rows}"))


@pytest.mark.parametrize("relation", ["labels", "point_values"])
def test_labels_and_values_are_no_formulas_in_csv(warehouse, tmp_path, relation):
    table = pa.table({"x": [0, 1], "y": [0, 1], "@note": ["=1+1", "=1+1"]})
    pipeline.run(table, warehouse, radius=1, label={"@note": "=1+1"})
    pipeline.export(warehouse, 1, tmp_path / "out.csv", relation=relation)
    cells = (tmp_path / "out.csv").read_text().splitlines()[1].split(",")
    assert {"'@note", "'=1+1"} <= set(cells)


@pytest.mark.parametrize(
    ("relation", "version", "query"),
    [
        (None, None, "spine(2)"),
        ("spine", None, "spine(2)"),
        ("simplices", None, "simplices where run_id = 2"),
        ("simplices", 1, "complex_at(2, 1)"),
        ("moves", 2, "moves where run_id = 2 and version = 2"),
        ("batch_failures", None, "batch_failures"),
        *((macro, 1, f"{macro}(2, 1)") for macro in OF_VERSION),
    ],
)
def test_parquet_holds_the_rows_that_sql_gives(demo, tmp_path, relation, version, query):
    pipeline.export(demo, 2, tmp_path / "out.parquet", relation=relation, version=version)
    true = demo.query(f"select * from {query} order by all")
    assert pq.read_table(tmp_path / "out.parquet").to_pylist() == true.to_pylist()


def test_csv_reads_back_and_keeps_a_name_from_being_a_formula(warehouse, tmp_path):
    pipeline.run([[0, 1], [1, 2], [0, 2]], warehouse, name='=1+1,"é"', format="facets")
    rows = {}
    for relation in ("runs", "spine"):
        pipeline.export(warehouse, 1, tmp_path / f"{relation}.csv", relation=relation)
        with (tmp_path / f"{relation}.csv").open(encoding="utf-8", newline="") as file:
            rows[relation] = list(csv.DictReader(file))
    assert rows["runs"][0]["name"] == '\'=1+1,"é"'
    assert [tuple(json.loads(row["vertices"])) for row in rows["spine"]] == simplices(warehouse, 1)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("out.stl", {}, "Cannot export as 'stl'"),
        ("out.ply", {"relation": "betti"}, "Parquet or CSV"),
        ("out.csv", {"relation": "runs; select 1"}, "no relation"),
        ("out.csv", {"relation": "betti", "version": 0}, "Drop --version"),
        ("out.off", {"version": 99}, "no version 99"),
        ("out", {"version": 0}, "every version"),
    ],
)
def test_a_senseless_export_writes_nothing(examples, tmp_path, name, options, message):
    with pytest.raises((InputError, WarehouseError), match=message):
        pipeline.export(examples, "cone", tmp_path / name, **options)
    assert list(tmp_path.iterdir()) == [examples.path]
