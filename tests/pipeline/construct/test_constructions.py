from itertools import combinations

import gudhi
import numpy as np
import pytest
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist

from stratspine import InputError, Result, run, sample
from stratspine.pipeline.construct import flag
from tests import naive
from tests.complexes import filtration_of, record_of, simplices_of


def cloud(seed, n, dim):
    return np.random.default_rng(seed).random((n, dim))


def built(points, **options):
    return filtration_of(record_of(points, persistence=True, perversity="zero", **options))


def of_tree(tree, to_radius):
    return {frozenset(simplex): to_radius(value) for simplex, value in tree.get_simplices()}


@pytest.mark.parametrize("dim", [2, 3, 4])
def test_delaunay_rips_is_the_delaunay_faces_with_short_edges(dim):
    points = cloud(dim, 60, dim)
    radii = cdist(points, points) / 2
    entering = {
        s: radii[np.ix_([*s], [*s])].max() for s in naive.closure(Delaunay(points).simplices)
    }
    assert built(points, radius=0.25) == pytest.approx(
        {s: r for s, r in entering.items() if r <= 0.25}
    )


@pytest.mark.parametrize("dim", [2, 3, 4])
@pytest.mark.parametrize("kind", ["alpha", "delaunay-cech"])
def test_alpha_and_cech_values_equal_gudhis(kind, dim):
    points = cloud(dim, 120, dim)
    peer = getattr(gudhi, "AlphaComplex" if kind == "alpha" else "DelaunayCechComplex", None)
    if peer is None:
        pytest.skip("this GUDHI is too old to build the complex")
    tree = peer(points=points, precision="exact").create_simplex_tree(0.3**2)
    assert built(points, complex=kind, radius=0.3) == pytest.approx(
        of_tree(tree, np.sqrt), rel=1e-9
    )


@pytest.mark.parametrize("max_dim", [1, 2, 4])
def test_rips_equals_gudhis(max_dim, monkeypatch):
    monkeypatch.setattr(flag, "CANDIDATES", 50)
    points = cloud(0, 60, 5)
    tree = gudhi.RipsComplex(points=points, max_edge_length=0.7).create_simplex_tree(max_dim)
    ours = built(points, complex="rips", radius=0.35, max_dim=max_dim)
    assert ours == pytest.approx(of_tree(tree, lambda length: length / 2))


def test_witness_edges_enter_when_some_point_is_near_both_landmarks():
    points = cloud(0, 300, 4)
    record = record_of(
        points, complex="witness", landmarks=25, radius=0.4, singular=[7, 9], persistence=True
    )
    filtration = filtration_of(record)
    landmarks = [7, 9]
    while len(landmarks) < 25:
        landmarks.append(int(cdist(points, points[landmarks]).min(axis=1).argmax()))
    far = cdist(points, points)
    radii = {frozenset(e): far[:, e].max(axis=1).min() for e in combinations(landmarks, 2)}
    assert {s: r for s, r in filtration.items() if len(s) == 2} == pytest.approx(
        {edge: radius for edge, radius in radii.items() if radius <= 0.4}
    )
    nearest = np.array(landmarks)[far[:, landmarks].argmin(axis=1)]
    assert record.tables["points"]["complex_vertex"].to_pylist() == nearest.tolist()


@pytest.mark.parametrize("seed", range(20))
def test_edge_collapse_keeps_intersection_homology(seed):
    points = cloud(seed, 11, 3)
    codims = dict(enumerate([1 + seed % 3, 2, 3][: 1 + seed % 4]))
    options = {"complex": "rips", "radius": 0.33, "max_dim": 10, "singular": codims}
    whole, shrunk = record_of(points, **options), record_of(points, edge_collapse=True, **options)
    before, after = (set(simplices_of(record.tables["simplices"])) for record in (whole, shrunk))
    assert after < before
    assert naive.all_betti(after, codims, 3) == naive.all_betti(before, codims, 3)
    lost = naive.f_vector(before)[1] - naive.f_vector(after)[1]
    assert len(shrunk.tables["edge_collapses"]) == lost


def test_a_plain_edge_collapse_keeps_the_digest_of_the_first_release():
    points = np.random.default_rng(0).integers(0, 8, (70, 3))
    result = run(points, radius=2, singular=range(12), edge_collapse=True)
    assert result.digest.startswith("66eca6ffe61c6aa2")


def test_coning_off_is_the_image_of_the_complex_and_maps_each_point():
    points = cloud(1, 50, 2)
    image = np.where(cdist(points[:1], points)[0] <= 0.3, 0, np.arange(50))
    wanted = {}
    for simplex, radius in built(points, radius=0.2).items():
        mapped = frozenset(image[[*simplex]].tolist())
        wanted[mapped] = min(radius, wanted.get(mapped, np.inf))
    record = record_of(points, radius=0.2, singular=[0], cone_radius=0.3, persistence=True)
    assert filtration_of(record) == wanted
    assert record.tables["points"]["complex_vertex"].to_pylist() == image.tolist()
    assert Result.of(record).construction["cone_radius"] == 0.3


def test_coning_off_mends_a_random_figure_eight():
    points = sample("figure-eight", 400)
    assert run(points, radius=0.15).betti["minus-one"][:2] != [2, 0]
    coned = run(points, radius=0.15, cone_radius=0.6)
    assert (coned.codim, coned.betti["minus-one"][:2], coned.betti["zero"][:2]) == (
        1,
        [2, 0],
        [1, 2],
    )


def test_overlapping_balls_are_refused_with_a_radius_that_works():
    with pytest.raises(InputError, match=r"vertices 0 and 2 overlap.*below 1,"):
        run([[0, 0], [1, 1], [2, 0]], radius=1, singular=[0, 2], cone_radius=1.1)
