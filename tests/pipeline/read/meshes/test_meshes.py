from itertools import product

import numpy as np
import pytest

from stratspine import run
from tests.pipeline.read.samples import (
    ELEMENT_WRITERS,
    MESHES,
    POINTS,
    SOUPS,
    TRIANGLES,
    by_meshio,
    lines,
    parse,
    refusal,
    simplices,
)

VERTICES = lines(POINTS, before="v ")


@pytest.mark.parametrize("name", MESHES)
def test_every_format_gives_the_same_triangles_whatever_its_suffix(name):
    source = parse(MESHES[name], "mesh")
    assert source.coords.tolist() == POINTS
    assert simplices(source) == TRIANGLES
    assert source.warnings == ()


@pytest.mark.parametrize("name", ["ascii.ply", "a.off", "a.obj", "ascii.vtk", "ascii.msh"])
def test_a_text_mesh_may_be_saved_by_windows(name):
    content = MESHES[name].decode().replace("\n", "\r\n").encode("utf-16")
    assert simplices(parse(content, name)) == TRIANGLES


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("COFF\n1 0 0\n1 2 3 255 0 0 255\n", [1, 2, 3]),
        ("nOFF\n2\n1 0 0\n1 2\n", [1, 2]),
        ("4OFF 1 0 0\n1 2 3 4\n", [1, 2, 3, 4]),
        ("1 0 0\n1 2 3\n", [1, 2, 3]),
    ],
)
def test_the_off_keyword_gives_the_dimension(text, point):
    assert parse(text, "a.off").coords.tolist() == [point]


def test_obj_has_relative_corners_textures_and_polylines():
    text = "v 0 0 0\nv 1 0 0\nvn 0 0 1\nv 0 1 0\nf -3/1/1 -2//1 -1/2\nv 2 2 2\nv 3 3 3\nl 3 4 -1\n"
    assert simplices(parse(text, "a.obj")) == {(0, 1, 2), (2, 3), (3, 4)}


def test_ply_edges_are_simplices():
    text = (
        "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\n"
        "element edge 1\nproperty int vertex1\nproperty int vertex2\nend_header\n0 0\n1 1\n1 0\n"
    )
    assert simplices(parse(text, "a.ply")) == {(0, 1)}


def test_a_degenerate_face_is_an_edge_and_unused_vertices_stay():
    source = parse(VERTICES + "f 1 2 3\nf 3 4 4\n", "a.obj")
    assert simplices(source) == {(0, 1, 2), (2, 3)}
    assert source.vertices.tolist() == [0, 1, 2, 3, 4]
    assert source.warnings == ("Vertices in no face, kept as points of their own: 1.",)


def test_dropping_a_vertex_drops_its_faces():
    content = MESHES["a.obj"].replace(b"3.75", b"nan")
    assert simplices(parse(content, "a.obj", drop_missing=True)) == {(0, 1, 2), (0, 2, 3)}


def test_a_polygon_whose_diagonals_are_all_taken_is_reported():
    crossed = lines(POINTS[:4], before="v ") + "f 1 2 3 4\nl 1 3\nl 2 4\n"
    assert "can change the topology" in parse(crossed, "a.obj").warnings[0]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (
            "a.obj",
            b"f 2 3 5",
            b"f 2 3 6",
            "line 8: a face names vertex 6, but the vertices are 1 to",
        ),
        ("a.obj", b"f 2 3 5", b"f 2 3 -9", "line 8: a face names vertex -9"),
        ("a.obj", b" 3.75", b"", "line 5: a point has 2 values, where 3 are needed"),
        ("a.off", b"3.75", b"3,75", "line 7: '3,75' is not a number"),
        ("a.off", b"5 5 8", b"5 6 8", "line 12: the header announces 11 lines of data"),
        ("a.off", b"3 1 2 4", b"4 1 2 4", "line 10: a face announces 4 corners and lists 3"),
        ("ascii.ply", b"double z", b"real z", "line 8: 'property real z' is not a PLY declaration"),
        ("ascii.ply", b" 3.75", b"", "line 17: its 3 values do not make a vertex"),
        ("ascii.ply", b"3 1 2 4", b"3 1 2 5", "line 20: a face names vertex 5"),
    ],
)
def test_a_mistake_is_refused_with_its_line_and_value(name, old, new, message):
    assert refusal(MESHES[name].replace(old, new), name).startswith(f"{name}, {message}")


def test_an_obj_line_may_go_on_below_and_the_rest_keep_their_numbers():
    text = "v 0 0 \\\n 0\nv 1 0 0\nv 0 1 0\nusemtl C:\\\nf 1 \\\n2\\\n3\n"
    assert simplices(parse(text, "a.obj")) == {(0, 1, 2)}
    assert "line 9: a face names vertex 4" in refusal(text + "f 1 2 4\n", "a.obj")


@pytest.mark.parametrize("name", ["ascii.ply", "little.ply"])
def test_a_ply_comment_does_not_end_the_header(name):
    content = MESHES[name].replace(b"a pyramid", b"data follows end_header")
    assert simplices(parse(content, name)) == TRIANGLES


@pytest.mark.parametrize(("more", "dim"), [(" 4", 4), (" 255 0 0", 3)])
def test_numbers_that_an_off_header_does_not_declare_are_reported(more, dim):
    source = parse("OFF\n5 0 0\n" + lines(POINTS, after=more), "a.off")
    assert source.coords.shape[1] == dim
    assert "where the header declares 3" in source.warnings[0]


@pytest.mark.parametrize("name", SOUPS)
def test_stl_keeps_its_corners_in_order_and_is_welded_unless_told_not_to(name):
    source = parse(SOUPS[name], "mesh")
    assert source.coords.tolist() == [POINTS[v] for face in sorted(TRIANGLES) for v in face]
    assert (run(source).f_vector, run(source).homology) == ([5, 9, 6], [1, 0, 1])
    assert run(source, no_weld=True).homology == [6, 0, 0]


@pytest.mark.parametrize("name", ELEMENT_WRITERS)
def test_tetrahedra_are_read_as_such(name):
    cells = [("tetra", [[0, 1, 2, 4], [0, 2, 3, 4]])]
    source = parse(by_meshio(ELEMENT_WRITERS[name], POINTS, cells), name)
    assert simplices(source) == {(0, 1, 2, 4), (0, 2, 3, 4)}


def test_a_curved_cell_counts_by_its_corners():
    points = np.random.default_rng(0).random((10, 3))
    content = by_meshio(ELEMENT_WRITERS["zlib.vtu"], points, [("tetra10", [range(9, -1, -1)])])
    source = parse(content, "a.vtu")
    assert (source.vertices.tolist(), simplices(source)) == ([6, 7, 8, 9], {(6, 7, 8, 9)})


@pytest.mark.parametrize("kind", ["hexahedron", "wedge"])
def test_solids_that_share_a_side_cut_it_alike(kind):
    """The 26 cubes around an empty one, on shuffled vertices, have a sphere's homology."""
    ids = np.random.default_rng(1).permutation(64).reshape(4, 4, 4)
    points = np.argwhere(ids >= 0)[ids.ravel().argsort()]
    square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    bases = [square] if kind == "hexahedron" else [square[:3], [square[0], *square[2:]]]
    cells = [
        [ids[x + i, y + j, z + k] for k in (0, 1) for i, j in base]
        for x, y, z in set(product(range(3), repeat=3)) - {(1, 1, 1)}
        for base in bases
    ]
    source = parse(by_meshio(ELEMENT_WRITERS["zlib.vtu"], points, [(kind, cells)]), "a.vtu")
    corners = source.coords[source.facets[0]]
    assert np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])).sum() / 6 == pytest.approx(26)
    assert run(source).homology == [1, 0, 1, 0]


def test_gmsh_nodes_may_have_any_tags_and_only_some_parts_a_physical_one():
    text = (
        '$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n3 1 "body"\n$EndPhysicalNames\n'
        "$Entities\n0 0 1 1\n1 0 0 0 1 1 1 0 0\n1 0 0 0 1 1 1 1 1 1 1\n$EndEntities\n"
        "$Nodes\n1 4 10 40\n3 1 0 4\n40\n10\n30\n20\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n$EndNodes\n"
        "$Elements\n2 2 1 2\n2 1 2 1\n1 40 10 20\n3 1 4 1\n2 10 20 30 40\n$EndElements\n"
    )
    assert simplices(parse(text, "a.msh")) == {(0, 1, 3), (0, 1, 2, 3)}


@pytest.mark.parametrize("slip", [b"vertex 1.5 1.25\n", b"vertex 1.5 l.25 3.75\n", b""])
def test_a_mistake_in_stl_is_refused_with_the_line_of_its_facet(slip):
    content = SOUPS["ascii.stl"].replace(b"vertex 1.5 1.25 3.75\n", slip, 1)
    assert "line 9: this facet is not" in refusal(content, "a.stl")


def test_the_point_data_of_a_vtk_file_become_values():
    data = "POINT_DATA 5\nNORMALS up float\n" + lines(POINTS)
    source = parse(MESHES["ascii.vtk"] + data.encode(), "a.vtk")
    assert source.values["up[2]"].numbers.tolist() == [point[2] for point in POINTS]
