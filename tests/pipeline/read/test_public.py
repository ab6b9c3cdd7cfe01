"""Files that other programs wrote."""

import numpy as np
import pytest
from scipy.spatial import KDTree

from stratspine.pipeline.read import read
from tests.data import public
from tests.pipeline.read.samples import simplices


@pytest.mark.parametrize(
    ("name", "shape", "triangles"),
    [
        ("cyclooctane/pointsCycloOctane.csv", (6040, 24), 0),
        ("gudhi/Kl.off", (10000, 5), 0),
        ("gudhi/alphacomplexdoc.off", (7, 3), 0),
        ("gudhi/grid_10_10_10_in_0_1.off", (1000, 3), 0),
        ("gudhi/tore3D_1307.off", (1307, 3), 0),
        ("gudhi/tore3D_300.off", (300, 3), 0),
        ("laspy/simple.las", (1065, 3), 0),
        ("laspy/simple.laz", (1065, 3), 0),
        ("pyntcloud/diamond.npy", (6, 3), 0),
        ("pyntcloud/diamond.obj", (6, 3), 8),
        ("pyntcloud/diamond.xyz", (6, 3), 0),
        ("pyntcloud/has_offsets.las", (20, 3), 0),
        ("pypcd4/ascii.pcd", (213, 3), 0),
        ("pypcd4/binary.pcd", (213, 3), 0),
        ("tardis/Wedged_spheres_2D.txt.gz", (20000, 3), 0),
        ("trimesh/comments.off", (8, 3), 12),
        ("trimesh/fuze.ply", (502, 3), 1000),
        ("trimesh/fuze_ascii.ply", (502, 3), 1000),
        ("trimesh/points_ascii.ply", (5, 3), 0),
        ("trimesh/points_bin.ply", (5, 3), 0),
        # 100 line breaks, and a last row without one.
        ("trimesh/points_cloudcompare.xyz", (101, 3), 0),
        ("trimesh/whitespace.off", (8, 3), 12),
    ],
)
def test_each_file_has_its_known_size_and_needs_no_option(name, shape, triangles):
    source = read(public(name))
    assert source.coords.shape == shape
    assert sum(map(len, source.facets or ())) == triangles
    assert source.warnings == ()


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("laspy/simple.las", "laspy/simple.laz"),
        ("pyntcloud/diamond.npy", "pyntcloud/diamond.xyz"),
        ("pyntcloud/diamond.obj", "pyntcloud/diamond.xyz"),
        ("pypcd4/ascii.pcd", "pypcd4/binary.pcd"),
        ("trimesh/fuze.ply", "trimesh/fuze_ascii.ply"),
        ("trimesh/points_ascii.ply", "trimesh/points_bin.ply"),
    ],
)
def test_two_formats_of_one_cloud_agree(one, other):
    np.testing.assert_allclose(read(public(one)).coords, read(public(other)).coords, atol=1e-6)


def test_text_and_binary_ply_have_the_same_faces():
    text, binary = (read(public(f"trimesh/{name}.ply")) for name in ("fuze_ascii", "fuze"))
    assert simplices(text) == simplices(binary)


def test_cyclooctane_has_its_known_number_of_edges():
    coords = read(public("cyclooctane/pointsCycloOctane.csv")).coords
    assert len(KDTree(coords).query_pairs(2 * 0.175)) == 56502


def test_the_touching_spheres_are_unit_spheres():
    coords = read(public("tardis/Wedged_spheres_2D.txt.gz")).coords
    radii = [np.linalg.norm(coords - centre, axis=1) for centre in ([0, 0, 0], [2, 0, 0])]
    np.testing.assert_allclose(np.minimum(*radii), 1)


def test_las_points_fill_the_box_that_the_header_states():
    path = public("pyntcloud/has_offsets.las")
    high, low = np.frombuffer(path.read_bytes(), "<f8", 6, offset=179).reshape(3, 2).T
    coords = read(path).coords
    assert (low - 0.01 <= coords).all()
    assert (coords <= high + 0.01).all()


@pytest.mark.parametrize("suffix", ["csv", "lower_distance_matrix"])
def test_ripsers_matrix_is_recognised_in_both_layouts(suffix):
    expected = np.loadtxt(public("ripser/projective_plane.csv"), delimiter=",")
    assert read(public(f"ripser/projective_plane.{suffix}")).distances.tolist() == expected.tolist()
