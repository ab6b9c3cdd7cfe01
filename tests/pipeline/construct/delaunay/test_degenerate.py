from functools import cache
from itertools import product
from math import comb

import numpy as np
import pytest
from scipy.stats import special_ortho_group

from stratspine import InputError, run
from tests.complexes import record_of, simplices_of
from tests.data import CASES, public

KINDS = ["delaunay-rips", "alpha", "delaunay-cech", "rips"]
RANDOM = np.random.default_rng(0).random((200, 3))


def circle(n):
    angles = np.linspace(0, 2 * np.pi, n, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def complex_of(points, **options):
    return set(simplices_of(record_of(points, **options).tables["simplices"]))


@cache
def unmoved(kind):
    return complex_of(RANDOM, complex=kind, radius=0.12)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("scale", "offset"), [(1e-200, 0), (1e200, 0), (1, [695930, 5078350, 200])]
)
def test_units_and_offsets_change_nothing(kind, scale, offset):
    moved = complex_of(RANDOM * scale + offset, complex=kind, radius=0.12 * scale)
    assert moved == unmoved(kind)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n", [1, 2, 3])
def test_up_to_three_points_span_a_simplex(kind, n):
    result = run(RANDOM[:n], complex=kind, radius=10)
    assert (result.f_vector, result.spine_f_vector) == ([comb(n, k + 1) for k in range(n)], [1])


@pytest.mark.parametrize("kind", KINDS)
def test_without_edges_every_point_is_a_component(kind):
    result = run(RANDOM, complex=kind, radius=1e-4, singular=[0], persistence=True)
    assert (result.homology, result.betti["zero"]) == ([200], [199])
    assert any("No two points are joined" in warning for warning in result.warnings)


@pytest.mark.parametrize("decimals", [15, 6])
@pytest.mark.parametrize("dim", [1, 2])
def test_a_line_or_a_plane_is_triangulated_within_itself(dim, decimals):
    flat = RANDOM[:40, :dim]
    tilted = np.round(flat @ special_ortho_group.rvs(5, random_state=0)[:dim] + 3, decimals)
    assert complex_of(tilted, radius=0.2) == complex_of(flat, radius=0.2)


def test_one_dimensional_data_is_a_path():
    assert run(np.array([3.0, 0, 1, 9, 2]), radius=0.5).f_vector == [5, 3]


@pytest.mark.parametrize("kind", KINDS[:3])
@pytest.mark.parametrize("dim", [2, 3, 4])
def test_a_lattice_is_a_ball_every_time(kind, dim, capfd):
    lattice = np.array(list(product(range(7 - dim), repeat=dim))) / 10
    first, again = (run(lattice, complex=kind, radius=0.05 * dim**0.5) for _ in range(2))
    assert (first.homology, first.f_vector[0]) == ([1] + [0] * dim, len(lattice))
    assert first.digest == again.digest
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("kind", KINDS)
def test_a_lattices_edges_all_tie_at_half_its_spacing(kind):
    lattice = np.array(list(product(range(10), repeat=2))) / 10
    assert run(lattice, complex=kind, radius=0.05).f_vector == [100, 180]


@pytest.mark.parametrize("kind", KINDS[:3])
def test_cospherical_points_keep_their_hole(kind):
    sphere = np.random.default_rng(0).normal(size=(500, 3))
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
    assert run(circle(40), complex=kind, radius=0.2).homology[:2] == [1, 1]
    assert run(sphere, complex=kind, radius=0.35).homology[:3] == [1, 0, 1]


def test_thousands_of_cospherical_points_leave_no_pockets():
    sphere = np.random.default_rng(1).normal(size=(6000, 3))
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
    assert run(sphere + 5, radius=0.1).homology[:3] == [1, 0, 1]


def test_duplicates_merge_into_the_first_copy_which_is_singular_if_any_is():
    record = record_of([[0, 0], [1, 0], [-0.0, 0], [0, 1], [1, 0]], radius=1, singular=[4], codim=2)
    points = record.tables["points"].to_pydict()
    assert points["complex_vertex"] == [0, 1, 0, 3, 1]
    assert points["singular"] == [False, True, False, False, True]
    assert points["merged_by"] == [None, None, "duplicate", None, "duplicate"]
    assert "Merged 2 duplicate" in record.run["warnings"][0]


def test_no_point_vanishes_beside_its_near_twin():
    result = run(np.vstack([RANDOM, RANDOM[:20] + 1e-15]), radius=1)
    assert (result.f_vector[0], result.homology) == (220, [1, 0, 0, 0])


@pytest.mark.parametrize("kind", KINDS[:3])
@pytest.mark.parametrize("points", [circle(200) + RANDOM[:, :2] / 10, RANDOM], ids=["ring", "cube"])
def test_a_far_point_changes_nothing_among_the_others(kind, points):
    alone = run(points, complex=kind, radius=0.04).homology
    for far in (1e5, 1e12, 1e30):
        beside = np.vstack([points, far * np.arange(points.shape[1])])
        assert run(beside, complex=kind, radius=0.04).homology == [alone[0] + 1, *alone[1:]], far


@pytest.mark.parametrize("kind", KINDS)
def test_a_point_so_far_that_squares_would_underflow_is_refused(kind):
    with pytest.raises(InputError, match=r"coordinate of 1e\+300"):
        run(np.vstack([RANDOM[:50], [1e300, 0, 0]]), complex=kind, radius=0.1)


def test_a_cube_with_a_far_point_has_gudhis_exact_complex():
    result = run(CASES / "far_point.csv", complex="alpha", radius=0.3)
    assert (result.homology, sum(result.f_vector)) == ([2, 0, 0, 0], 6900)


def test_points_that_a_projection_makes_equal_stay_vertices():
    flat, up = np.c_[RANDOM[:, :2], np.zeros(200)], np.array([0, 0, 1e-18])
    result = run(np.vstack([flat, flat[:20] + up, flat[:5] - up]), radius=1)
    assert (result.f_vector[0], result.homology) == (225, [1, 0, 0])


def test_gudhis_lattice_is_a_cube():
    assert run(public("gudhi/grid_10_10_10_in_0_1.off"), radius=0.1).homology == [1, 0, 0, 0]
