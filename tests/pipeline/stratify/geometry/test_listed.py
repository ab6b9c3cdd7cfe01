"""The cells, curves and measures of meshes and facet lists."""

import numpy as np
import pytest
import trimesh
from scipy.spatial import ConvexHull, Delaunay

from stratspine import Result, run, strata, verify
from stratspine.pipeline.model.source import CellBlock, Source
from tests.complexes import random_divided
from tests.data import case
from tests.meshes import hinged_boxes, quad_book, write_obj


@pytest.mark.parametrize("suffix", ["ply", "stl"])
def test_each_face_has_its_part_and_the_measures_are_trimeshs(tmp_path, warehouse, suffix):
    whole, parts = hinged_boxes()
    whole.export(path := tmp_path / f"boxes.{suffix}")
    result = run(path, warehouse, singular="auto")
    assert result.cells["source_cell"].to_pylist() == list(range(36))
    coords = np.array(result.points["coords"].to_pylist())
    assert (coords[result.cells["vertices"].to_pylist()] == whole.triangles).all()
    for part, ids in zip(parts, result.cells["stratum_id"].to_numpy().reshape(3, 12), strict=True):
        [id_] = set(ids)
        assert result.strata[id_]["measure"] == pytest.approx(part.area, rel=1e-12)
    [hinge] = [row for row in result.strata if row["dim"] == 1]
    edges = trimesh.grouping.group_rows(whole.edges_sorted, require_count=4)[:, 0]
    ends = whole.vertices[whole.edges_sorted[edges[0]]]
    assert hinge["measure"] == pytest.approx(np.linalg.norm(ends[0] - ends[1]))
    rows = result.curves.to_pylist()
    line = [row["coords"] for row in rows if row["stratum_id"] == hinge["stratum_id"]]
    assert sorted([line[0], line[-1]]) == sorted(ends.tolist())
    assert [-0.5, -1, -1.5] in [row["coords"] for row in rows]
    assert result.points["piece_id"].null_count == 0
    assert "version 0 against the input's cells" in verify(warehouse, 1).checked
    assert verify(warehouse, 1).ok


def test_a_polygon_is_one_cell_and_a_plain_run_gets_its_strata_when_asked(tmp_path, warehouse):
    path, faces = quad_book(tmp_path / "book.obj")
    result = run(path, warehouse, singular_complex=[[0, 1]], codim=1)
    assert warehouse.query("from cells")["stratum_id"].null_count == 3
    assert strata(warehouse, 1)["measure"].to_pylist() == pytest.approx([1, 2, 3.5, 1])
    assert result.cells.select(["vertices", "stratum_id"]).to_pydict() == {
        "vertices": faces,
        "stratum_id": [0, 1, 2],
    }
    loaded = Result.load(warehouse, 1)
    assert (loaded.cells, loaded.curves, loaded.points) == (
        result.cells,
        result.curves,
        result.points,
    )
    assert verify(warehouse, 1).ok


def test_a_solid_has_its_volume():
    coords = np.random.default_rng(0).random((30, 3))
    solids = Delaunay(coords).simplices
    cells = (CellBlock.uncut(np.arange(len(solids)), solids),)
    source = Source("s", "s", "", np.arange(30), coords, facets=(solids,), cells=cells)
    [row] = run(source, singular="auto").strata
    assert row["measure"] == pytest.approx(ConvexHull(coords).volume)


def test_a_wire_frame_has_a_line_for_a_loop_and_for_an_arc_from_a_junction_back_to_it(tmp_path):
    corners = [
        (0, 0, 0),
        (3, 0, 0),
        (3, 4, 0),
        (-2, 0, 0),
        (9, 0, 0),
        (9, 1, 0),
        (9, 1, 1),
        (9, 0, 1),
    ]
    path = write_obj(tmp_path / "wires.obj", corners, [])
    path.write_text(path.read_text() + "\nl 4 1 2 3 1\nl 5 6 7 8 5\n")
    result = run(path, singular="auto")
    assert [row["measure"] for row in result.strata] == [12, 2, 4, None]
    along = result.points["position"].to_pylist()
    assert along[1:3] in ([3, 7], [9, 5])
    assert sorted(along[4:]) == [0, 1, 2, 3]
    assert np.bincount(result.curves["stratum_id"]).tolist() == [4, 2, 5, 1]


@pytest.mark.parametrize("seed", range(2))
def test_the_checker_agrees_on_random_complexes_however_they_are_divided(warehouse, seed):
    facets, codims = random_divided(seed)
    ways = {"singular": "auto"}, {"singular": codims, "max_dim": 2}, {"singular": "skeleta"}
    for options in ways:
        result = run([f[:4] for f in facets], warehouse, format="facets", **options)
        strata(warehouse, result)
        assert verify(warehouse, result).fault is None


@pytest.mark.parametrize(
    ("data", "options", "said"),
    [
        ([[0, 1, 2], [0, 1, 3], [0, 1, 4]], {}, "no manifold at 1 edge, [0, 1],"),
        (case("suspended_torus.facets"), {}, "no manifold at 2 vertices, such as"),
        ([[*range(12), tip] for tip in (20, 21, 22)], {}, "no manifold at 1 11-simplex"),
        ([[0, 1, 2], [0, 1, 3], [0, 1, 4]], {"singular": "none"}, None),
        ([[0, 1, 2], [0, 1, 3], [4, 5]], {}, None),
    ],
)
def test_a_plain_run_says_where_a_complex_is_no_manifold(data, options, said):
    warnings = run(data, format="facets", **options).warnings
    assert [said in text and "--singular auto" in text for text in warnings] == [True] * bool(said)
