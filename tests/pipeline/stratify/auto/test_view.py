"""The dimension and the thickness at which a sample is thin."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from benchmarks.shapes import SHAPES, trimmed
from benchmarks.thick import MEASURED
from stratspine import InputError, run, sample
from stratspine.pipeline.construct.landmarks import Metric
from stratspine.pipeline.construct.metric import Cloud
from stratspine.pipeline.examples.samples import spheres
from stratspine.pipeline.stratify.auto.thinning import thin
from stratspine.pipeline.stratify.auto.view import find_views


def noisy_sphere(dim, size, noise, width):
    rng = np.random.default_rng(0)
    points = np.pad(spheres(dim, 0)(rng, size), ((0, 0), (0, width - dim - 1)))
    return points + noise * rng.normal(size=points.shape)


def view(points):
    return find_views(Metric(Cloud(points), None))[0]


@pytest.mark.parametrize(
    ("dim", "size", "noise", "width"),
    [(1, 1000, 0.08, 2), (1, 1000, 0.05, 30), (2, 8000, 0.04, 3), (2, 8000, 0.03, 20)],
)
def test_the_thickness_is_that_of_a_slab_with_the_same_spread(dim, size, noise, width):
    found = view(noisy_sphere(dim, size, noise, width))
    assert found.dim == dim
    assert found.thickness == pytest.approx(np.sqrt(12) * noise, rel=0.25)


def test_a_ribbon_is_a_curve_but_a_slim_torus_a_surface():
    along, across = np.random.default_rng(0).uniform(0, 2 * np.pi, (2, 6000))
    ribbon = np.column_stack([np.cos(along), np.sin(along), across / 60])
    ring = 1 + 0.05 * np.cos(across)
    torus = np.column_stack([ring * np.cos(along), ring * np.sin(along), 0.05 * np.sin(across)])
    assert (view(ribbon).dim, view(torus).dim) == (1, 2)


@pytest.mark.parametrize("as_distances", [False, True])
def test_thinning_moves_points_onto_the_middle_and_not_along_it(as_distances):
    points = noisy_sphere(1, 800, 0.07, 2)
    metric = Metric(None, cdist(points, points)) if as_distances else Metric(Cloud(points), None)
    grains = thin(metric, 1, 0.24).metric
    apart = grains.distances(np.arange(len(grains)))
    assert np.abs(apart.max(axis=1) - 2).mean() < 0.05
    assert np.sort(apart)[:, 2].max() < 0.24


@pytest.mark.parametrize("width", [2, 3, 40])
def test_a_blob_is_called_that_and_has_no_singular_set(width):
    result = run(np.random.default_rng(0).normal(size=(1500, width)), singular="auto")
    assert ([doubt["code"] for doubt in result.doubts], result.codims) == (["blob"], [])
    assert "blob" in result.main_facts()["view"]
    assert "ordinary" in result.doubted()


def test_a_filled_square_is_a_sheet_and_no_blob():
    result = run(np.random.default_rng(0).random((1000, 2)), singular="auto")
    assert ([stratum["dim"] for stratum in result.strata], result.warnings) == ([2], [])


def test_a_given_dimension_and_thickness_are_kept_and_printed():
    result = run(sample("thick-tree", 600), singular="auto", dim=1, thickness=0.3)
    assert result.main_facts()["view"] == "dimension 1, thickness 0.3"
    assert "--dim 1 --thickness 0.3" in result.construction["chosen"]["flags"]


def test_a_thickness_wider_than_a_loop_makes_it_noise():
    angles = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    line = np.outer(np.linspace(0.1, 9, 600), [1, 0])
    points = np.vstack([0.1 * np.column_stack([np.cos(angles), np.sin(angles)]), line])
    assert [trimmed(run(points, thickness=w).homology) for w in (0.01, 0.5)] == [[1, 1], [1]]


def test_a_graph_has_no_bars():
    with pytest.raises(InputError, match="--complex graph"):
        run(sample("thick-tree", 100), complex="graph", persistence=True)


def test_four_dimensions_are_never_called_stable():
    result = run(noisy_sphere(4, 600, 0, 5))
    chosen = result.construction["chosen"]
    assert (chosen["dim"], chosen["stable"], chosen["not_computed"]) == (4, False, [4])
    assert result.main_facts()["not computed"] == "degree 4 and above"


def test_local_radii_keep_a_small_dense_sphere_beside_a_large_sparse_one():
    large, small = (SHAPES["sphere"].sample(600, seed=seed) for seed in (0, 1))
    points = np.vstack([large, 0.08 * small + [3, 0, 0]])
    result = run(points)
    assert trimmed(result.homology) == [2, 0, 2]
    assert result.construction["chosen"]["uneven"]


def test_a_thick_book_in_thirty_dimensions_is_three_sheets_on_a_curve():
    result = run(MEASURED["thick-book"].sample("r30", 0)[:6000], singular="auto")
    assert [stratum["dim"] for stratum in result.strata] == [2, 2, 2, 1]
    assert result.construction["complex"] == "alpha"
