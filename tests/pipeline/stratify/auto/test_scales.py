"""A run with no radius, on spaces whose groups are known."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from benchmarks.shapes import SHAPES, trimmed
from stratspine import run
from tests.data import public

EIGHT = SHAPES["figure-eight"].sample(300)


def circle(size, radius=1.0):
    angles = np.random.default_rng(size).uniform(0, 2 * np.pi, size)
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def chosen(result):
    return result.construction["chosen"]


def assert_doubted(result, code):
    assert not chosen(result)["stable"]
    text = next(doubt["text"] for doubt in result.doubts if doubt["code"] == code)
    assert ["not stable" in warning for warning in result.warnings].count(True) == 1
    assert text in result.warnings[-1]


@pytest.mark.parametrize("name", [name for name in SHAPES if name != "spheres-in-r6"])
def test_a_noisy_sample_gives_the_true_groups_and_codimension_with_no_warning(name):
    shape = SHAPES[name]
    size = 1500 if name in ("pinched-torus", "even-pinched-torus", "three-spheres") else 700
    result = run(shape.sample(size, noise=0.02), singular=range(len(shape.singular_points)))
    assert shape.is_answered_by(result)
    assert chosen(result)["stable"]
    assert result.warnings == []


def test_a_cloud_in_six_dimensions_is_coned_off_in_a_rips_complex():
    shape = SHAPES["spheres-in-r6"]
    result = run(shape.sample(1000), singular=[0])
    assert result.construction["complex"] == "rips"
    assert shape.is_answered_by(result)


def test_a_distance_matrix_gives_the_groups_of_its_points(tmp_path):
    np.savetxt(tmp_path / "eight.dist", cdist(EIGHT, EIGHT), delimiter=",")
    result = run(tmp_path / "eight.dist", singular=[0], landmarks=80)
    assert result.construction["complex"] == "rips"
    assert SHAPES["figure-eight"].is_answered_by(result)


def test_cyclooctane_is_a_sphere_and_a_klein_bottle_glued_along_two_circles():
    result = run(public("cyclooctane/pointsCycloOctane.csv"))
    assert trimmed(result.homology) == [1, 1, 2]
    assert chosen(result)["stable"]
    assert chosen(result)["edge_collapse"]


@pytest.mark.parametrize("unit", [1e-150, 7.3, 1e6])
def test_the_choice_follows_a_rotation_a_shift_and_a_change_of_units(unit):
    points = SHAPES["double-cone"].sample(400)
    moved = unit * (Rotation.from_rotvec([0.3, -1.1, 2.0]).apply(points) + np.array([900, -40, 7]))
    before, after = run(points, singular=[0]), run(moved, singular=[0])
    assert after.betti == before.betti
    assert after.f_vector == before.f_vector
    for name in ("radius", "cone_radius"):
        assert chosen(after)[name] == pytest.approx(unit * chosen(before)[name], rel=1e-4, abs=0)


def test_two_runs_have_one_digest():
    assert run(EIGHT, singular=[0]).digest == run(EIGHT, singular=[0]).digest


def test_the_answer_holds_across_the_reported_range():
    points = SHAPES["touching-spheres"].sample(600, noise=0.01)
    result = run(points, singular=[0])
    low, high = chosen(result)["radius_range"]
    fixed = {"complex": "alpha", "singular": {0: 2}, "cone_radius": chosen(result)["cone_radius"]}
    for radius in np.linspace(1.001 * low, 0.999 * high, 4):
        assert trimmed(run(points, radius=radius, **fixed).betti["zero"]) == [2, 0, 2]


@pytest.mark.parametrize(
    "given",
    [
        {"complex": "delaunay-rips"},
        {"complex": "delaunay-cech"},
        {"complex": "witness", "landmarks": 60},
        {"cone_radius": 0.6},
        {"landmarks": 100},
    ],
    ids=str,
)
def test_a_given_option_stays_and_the_rest_is_chosen_to_suit_it(given):
    result = run(EIGHT, singular=[0], **given)
    assert given.items() <= chosen(result).items()
    assert SHAPES["figure-eight"].is_answered_by(result)


def test_a_small_ball_that_holds_firmly_is_taken_and_its_points_are_counted():
    result = run(EIGHT, singular=[0])
    radius = chosen(result)["cone_radius"]
    assert radius in chosen(result)["cone_radii"][:2]
    assert radius < max(chosen(result)["cone_radii"]) / 2
    assert chosen(result)["retracted_points"] == np.sum(np.linalg.norm(EIGHT, axis=1) <= radius)


def test_a_given_codimension_overrides_the_link():
    result = run(EIGHT, singular=[0], codim=3)
    assert (result.codim, trimmed(result.betti["zero"])) == (3, [2])


def test_persistence_keeps_the_edges_of_a_rips_complex():
    result = run(circle(80), complex="rips", persistence=True)
    survivors = [bar for bar in result.intervals.to_pylist() if bar["death"] == np.inf]
    assert [bar["degree"] for bar in survivors if bar["perversity"] == "ordinary"] == [0, 1]


def test_nothing_is_chosen_when_a_radius_is_given():
    result = run(EIGHT, singular=[0], radius=0.2)
    assert chosen(result) is None
    assert (result.construction["complex"], result.construction["cone_radius"]) == (
        "delaunay-rips",
        None,
    )


def test_a_large_cloud_stands_on_landmarks():
    result = run(SHAPES["sphere"].sample(20_000, noise=0.005))
    assert trimmed(result.homology) == [1, 0, 1]
    assert result.f_vector[0] == chosen(result)["landmarks"] <= 4000


def test_the_middle_of_a_lattice_has_a_circle_for_its_link():
    result = run(np.indices((15, 15)).reshape(2, -1).T, singular=[112])
    assert (result.codim, trimmed(result.betti["minus-one"])) == (2, [1, 1])
    assert chosen(result)["stable"]


def test_two_intervals_of_a_line_are_two_components():
    line = np.random.default_rng(0).random((200, 1)) + np.repeat([[0], [2]], 100, axis=0)
    assert trimmed(run(line).homology) == [2]


@pytest.mark.parametrize("singular", ["none", [0], "auto"], ids=str)
@pytest.mark.parametrize("size", [1, 2, 3])
def test_a_few_points_run_but_settle_nothing(size, singular):
    result = run([[0, 0], [1, 0], [0, 2]][:size], singular=singular)
    assert trimmed(result.homology) == [1]
    assert_doubted(result, "sparse")


def test_a_loop_smaller_than_the_gaps_elsewhere_is_kept_or_else_reported():
    points = np.vstack([circle(200), circle(201, 0.02) + 3])
    assert trimmed(run(points).homology) == [2, 2]
    assert_doubted(run(points, persistence=True), "scales")


def test_an_unmarked_singular_point_is_reported():
    assert_doubted(run(SHAPES["three-spheres"].sample(900), singular=[0]), "unmarked")


def test_a_marked_point_of_the_boundary_is_reported():
    assert_doubted(run(np.indices((15, 15)).reshape(2, -1).T, singular=[7]), "link")


def test_a_cone_radius_that_swallows_a_loop_is_reported():
    points = np.vstack([[0, 0], circle(200) - [1, 0], circle(100, 0.3) + np.array([0.3, 0])])
    assert_doubted(run(points, singular=[0], cone_radius=0.8), "swallowed")


def test_a_tube_too_thin_for_the_landmarks_is_reported():
    along, around = np.random.default_rng(0).uniform(0, 2 * np.pi, (2, 10_000))
    ring = 1 + 0.04 * np.cos(around)
    tube = np.column_stack([ring * np.cos(along), ring * np.sin(along), 0.04 * np.sin(around)])
    assert_doubted(run(tube, landmarks=100), "fine")


def test_a_marked_curve_gets_a_tube_and_codimension_one():
    equator = np.pad(circle(120), ((0, 0), (0, 1)))
    result = run(np.vstack([equator, SHAPES["sphere"].sample(1500)]), singular=range(120))
    assert (result.codim, result.construction["cone_radius"], result.warnings) == (1, None, [])
    assert (trimmed(result.homology), trimmed(result.betti["minus-one"])) == ([1, 0, 1], [2])


def test_a_knot_gets_few_landmarks_because_its_triangulation_is_quadratic():
    result = run(SHAPES["trefoil"].sample(2000, seed=1000), complex="alpha")
    assert trimmed(result.homology) == [1, 1]
    assert chosen(result)["landmarks"] <= 1000
