"""The files in cases/written come from VTK 9.7: a double pyramid with arrays of every kind."""

import numpy as np
import pytest

from stratspine import run
from stratspine.pipeline.read import read
from tests.data import CASES
from tests.pipeline.read.samples import MESHES, TRIANGLES, lines, parse, refusal, simplices

PYRAMIDS = [
    *("polydata_text_42.vtk", "grid_binary_51.vtk", "text.vtu", "inline_lz4_big_endian.vtu"),
    *("appended_base64_zlib.vtp", "appended_raw_lzma.vtu"),
]


def grid(points, cells, types):
    return (
        f"# vtk DataFile Version 3.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS {len(points)} "
        f"double\n{lines(points)}CELLS {len(cells)} {sum(len(cell) + 1 for cell in cells)}\n"
        f"{lines([len(cell), *cell] for cell in cells)}CELL_TYPES {len(cells)}\n{lines([types])}"
    )


@pytest.mark.parametrize("name", PYRAMIDS)
def test_every_encoding_gives_the_points_their_cells_and_their_arrays(name):
    source = read(CASES / "written" / name)
    np.testing.assert_allclose(np.linalg.norm(source.coords, axis=1), [0.5] * 5, rtol=1e-5)
    assert simplices(source) == {
        (pole, *side) for pole in (0, 1) for side in [(2, 3), (2, 4), (3, 4)]
    }
    assert source.marks.tolist() == [0, 0, 1, 0, 0]
    assert source.values["my vec[1]"].numbers.tolist() == [1, 4, 7, 10, 13]
    assert source.values["bit"].numbers.tolist() == [0, 1, 0, 1, 0]
    assert source.values["txt"].texts[:3] == ["a b", None, "é" * 50]


@pytest.mark.parametrize(
    ("name", "homology"),
    [
        ("declared/sphere_two_pieces.vtu", [1, 0, 1]),
        ("declared/frame_voxels.vtu", [1, 1, 0, 0]),
        ("declared/can_with_strip.vtu", [1, 0, 1]),
        ("declared/tabs.vtk", [1, 0, 1]),
        ("written/blanked_grid.vtk", [1, 1, 0]),
    ],
)
def test_no_piece_and_no_kind_of_cell_is_lost(name, homology):
    assert run(CASES / name).homology == homology


def test_raw_arrays_go_by_their_offsets():
    coords = read(CASES / "declared/vtk_swapped.vtu").coords
    np.testing.assert_allclose(np.linalg.norm(coords, axis=1), 0.5, rtol=1e-6)


def test_point_data_may_follow_metadata():
    assert read(CASES / "declared/vtk_poly_51_1.vtk").marks.sum() == 1


@pytest.mark.parametrize("name", ["ascii.vtk", "old_polydata.vtk"])
def test_keywords_may_be_indented_and_in_any_case(name):
    top, rest = MESHES[name].split(b"ASCII")
    assert (
        simplices(parse(top + b"ascii" + rest.lower().replace(b"\n", b"\n\t "), name)) == TRIANGLES
    )


def test_solids_with_vertices_of_their_own_cut_a_shared_side_alike():
    cube = np.argwhere(np.ones((2, 2, 2)))[:, ::-1]
    # The second is mirrored, so its lowest vertex on the shared side is another corner.
    points = [*cube, *(cube * [1, -1, 1] + [1, 1, 0])]
    result = run(parse(grid(points, [range(8), range(8, 16)], [11, 11]), "a.vtk"))
    assert result.homology == [1, 0, 0, 0]


def test_a_polyhedron_is_refused_by_name_and_not_as_damage():
    message = refusal(grid(np.eye(4, 3), [range(4)], [42]), "a.vtk")
    assert "cells of type 42" in message
    assert "damaged" not in message


def test_an_image_is_named_as_one():
    message = refusal((CASES / "declared/labels_structured_points.vtk").read_bytes())
    assert "is an image" in message
    assert "argwhere" in message
    assert "VTK image" in refusal('<VTKFile type="ImageData">')
