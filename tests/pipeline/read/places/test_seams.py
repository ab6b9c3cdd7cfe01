import numpy as np
import pytest
import trimesh
from scipy.cluster.hierarchy import fclusterdata

from stratspine import InputError, run, verify
from stratspine.pipeline.read.places.copies import first_copies
from tests.data import CASES
from tests.pipeline.read.samples import lines, parse

BALL = trimesh.creation.icosphere(1)


def mesh(points, faces=None, form="{!r}"):
    """Without `faces`, every triangle has three points of its own."""
    faces = np.arange(len(points)).reshape(-1, 3) if faces is None else np.array(faces)
    rows = ([form.format(value) for value in point] for point in np.asarray(points).tolist())
    return parse(lines(rows, before="v ") + lines(faces + 1, before="f "), "a.obj")


def soup(noise):
    corners = BALL.triangles.reshape(-1, 3) @ trimesh.transformations.euler_matrix(1, 2, 3)[:3, :3]
    return corners + np.random.default_rng(0).uniform(-noise, noise, corners.shape)


@pytest.mark.parametrize("tolerance", [0, 1.2, 1.5])
def test_copies_are_the_clusters_of_single_linkage(tolerance):
    points = np.random.default_rng(0).integers(0, 9, (150, 3)).astype(float)
    clusters = fclusterdata(points, tolerance, "distance").tolist()
    assert first_copies(points, tolerance).tolist() == [*map(clusters.index, clusters)]


def test_a_seam_is_welded_and_the_users_coordinates_are_stored(warehouse):
    path = CASES / "declared/torus_seam.obj"
    result = run(path, warehouse)
    assert (result.homology, verify(warehouse, 1).ok) == ([1, 2, 1], True)
    assert "only by rounding" in result.warnings[0]
    stored = warehouse.query("select coords from points order by vertex")["coords"].to_pylist()
    assert stored == parse(path.read_bytes()).coords.tolist()
    assert run(path, no_weld=True).homology == run(path, weld_tolerance=0).homology == [1, 0, 0]


@pytest.mark.parametrize(
    ("points", "form"),
    [
        (soup(1e-15) * 1e-9, "{!r}"),
        (soup(1e-8), "{!r}"),
        ((soup(2e-5) + 1000).astype(np.float32), "{!r}"),
        (soup(2e-5), "{:.4f}"),
        (soup(2e-6) * 300, "{:.5g}"),
    ],
    ids=["tiny", "computed in single", "far off in single", "decimals", "digits"],
)
def test_rounding_is_as_coarse_as_the_numbers(points, form):
    result = run(mesh(points, form=form))
    assert (result.f_vector, result.homology) == ([42, 120, 80], [1, 0, 1])


def test_a_wider_gap_takes_a_tolerance(warehouse):
    cracked = run(source := mesh(soup(2e-4)))
    assert cracked.homology == [80, 0, 0]
    advised = float(cracked.warnings[0].split()[-1])
    assert run(source, warehouse, weld_tolerance=advised).homology == [1, 0, 1]
    assert verify(warehouse, 1).fault is None
    with pytest.raises(InputError, match="tolerance takes numbers from 0 up"):
        run(mesh(soup(0)), weld_tolerance=-1)


@pytest.mark.parametrize(
    "other", [BALL.vertices * 1.0001, BALL.vertices * 1e-8], ids=["a thin shell", "a speck"]
)
def test_fine_features_are_no_rounding(other):
    result = run(mesh([*BALL.vertices, *other], [*BALL.faces, *BALL.faces + 42]))
    assert (result.homology, result.warnings) == ([2, 0, 2], [])


def test_t_junctions_are_counted_and_one_is_shown():
    [warning] = run(CASES / "declared/cube_t_junction.obj").warnings
    assert "T-junctions (2)" in warning
    assert "vertex 8 lies on the edge from 4 to 5" in warning


def test_a_flat_triangle_on_the_border_is_no_t_junction():
    points = [(0, 0, 0), (1, 0, 0), (2, 0, 0), (1, 1, 0)]
    assert run(mesh(points, [(0, 1, 2), (0, 1, 3)])).warnings == []
