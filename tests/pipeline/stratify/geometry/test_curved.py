"""Lines and measures in many dimensions, on spheres and in periodic boxes."""

from itertools import combinations

import numpy as np
import pytest

from stratspine import run, strata, verify

CORNERS = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])


def test_noise_does_not_shorten_a_great_circle(warehouse):
    rng = np.random.default_rng(0)
    turn = rng.uniform(0, 2 * np.pi, 200)
    circle = np.pad(np.c_[np.cos(turn), np.sin(turn)], [(0, 0), (0, 48)])
    noisy = circle + 0.06 * rng.normal(size=circle.shape)
    options = {"complex": "rips", "radius": 0.36, "max_dim": 2, "edge_collapse": True}
    result = run(noisy, warehouse, metric="cosine", **options)
    assert strata(warehouse, result)["measure"].to_pylist() == [pytest.approx(2 * np.pi, rel=0.08)]
    assert verify(warehouse, result).ok


@pytest.mark.parametrize("turns", [0.7, 1])
def test_a_curve_keeps_its_line_though_edge_collapse_leaves_long_twigs(turns):
    rng = np.random.default_rng(0)
    turn = rng.random(300) * 2 * np.pi * turns
    circle = np.pad(np.c_[np.cos(turn), np.sin(turn)], [(0, 0), (0, 18)])
    noisy = circle + 0.02 * rng.normal(size=circle.shape)
    curves = run(noisy, complex="rips", radius=0.2, max_dim=2, edge_collapse=True).curves
    assert curves["position"][-1].as_py() == pytest.approx(2 * np.pi * turns, rel=0.03)


@pytest.mark.parametrize("geometry", [{"metric": "cosine"}, {"period": 5}])
@pytest.mark.parametrize("options", [{"subdivide": True}, {"singular": "auto"}])
def test_a_coarse_mesh_with_barycentres_verifies(warehouse, tmp_path, geometry, options):
    """A tetrahedron's surface, with a fin on one edge."""
    faces = [*combinations(range(1, 5), 3), (1, 2, 5)]
    lines = [f"v {x} {y} {z}" for x, y, z in [*CORNERS, (2, 1, -1)]]
    (path := tmp_path / "fin.obj").write_text(
        "\n".join(lines + [f"f {a} {b} {c}" for a, b, c in faces])
    )
    result = run(path, warehouse, **geometry, **options)
    assert strata(warehouse, result)["measure"][0].as_py() > 0
    assert verify(warehouse, result).fault is None
