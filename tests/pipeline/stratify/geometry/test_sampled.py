"""Pieces, curves and measures of samples, against the formulas that the samples come from."""

import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from scipy.stats import spearmanr

from stratspine import run, sample
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.geometry import Geometry
from stratspine.pipeline.stratify.geometry.description import described
from stratspine.pipeline.stratify.geometry.measures import sampled_measure
from stratspine.pipeline.stratify.geometry.places import Places
from stratspine.pipeline.stratify.geometry.stratified import Observed, Stratified

PI, T = np.pi, np.linspace(0, 1, 2000)
U, V = np.meshgrid(2 * T - 1, 2 * T - 1, sparse=True)
# Each has its true pieces, their areas from the least, and its curve.
CURVED = {
    "crossing-spheres": (
        lambda x, y, z: 2 * np.isclose(np.hypot(x - 0.5, np.hypot(y, z)), 1) + (x > 0),
        [PI, PI, 3 * PI, 3 * PI],
        np.sqrt(0.75) * np.c_[0 * T, np.cos(2 * PI * T), np.sin(2 * PI * T)],
    ),
    "book": (
        lambda x, y, z: np.round(np.arctan2(y, x) * 1.5 / PI).astype(int) % 3,
        [2, 2, 2],
        np.c_[0 * T, 0 * T, 2 * T - 1],
    ),
    "whitney-umbrella": (
        lambda x, y, z: (y > 0).astype(int),
        [2 * np.sqrt(U**2 + 4 * V**2 + 4 * V**4).mean()] * 2,
        np.c_[0 * T, 0 * T, T],
    ),
}


def corners_of(curves, stratum):
    return np.array([row["coords"] for row in curves.to_pylist() if row["stratum_id"] == stratum])


@pytest.mark.parametrize("name", CURVED)
def test_the_packaged_samples_get_their_true_pieces_curves_and_measures(name):
    (label, areas, curve), table = CURVED[name], sample(name, 6000)
    result, coords = run(table, singular="auto"), np.column_stack(table.columns)
    pieces, true = result.points["piece_id"].to_numpy(), label(*coords.T)
    assert sum(np.bincount(true[pieces == id_]).max() for id_ in set(pieces)) > 0.97 * 6000
    sheets = sorted(row["measure"] for row in result.strata if not row["codim"])
    assert sheets == pytest.approx(areas, rel=0.08)
    assert result.kinds_of_strata()[0]["points"] == "6,000"

    [found] = [row for row in result.strata if row["dim"] == 1]
    corners = corners_of(result.curves, found["stratum_id"])
    line = np.concatenate(np.linspace(corners[:-1], corners[1:], 10))
    spacing = np.median(KDTree(coords).query(coords[:300], [11])[0])
    assert KDTree(curve).query(line)[0].max() < spacing
    assert KDTree(line).query(curve)[0].max() < spacing
    length = np.linalg.norm(np.diff(curve, axis=0), axis=1).sum()
    assert found["measure"] == pytest.approx(length, rel=0.08)


def thick_grid(side, noise, rng):
    """A square grid of roads, as a plain graph of landmarks with 200 points on each arc."""
    nodes = np.argwhere(np.ones((side, side))).astype(float)
    pairs = np.argwhere(np.triu(cdist(nodes, nodes) == 1))
    starts, steps = nodes[pairs[:, 0], None], np.diff(nodes[pairs], axis=1)
    stops = (starts + np.linspace(0, 1, 6)[1:-1, None] * steps).reshape(-1, 2)
    marks = np.concatenate([stops + rng.normal(size=stops.shape) * noise / 2, nodes])
    along = rng.random((len(pairs), 200, 1))
    cloud = (starts + along * steps).reshape(-1, 2)
    coords = np.concatenate([marks, cloud + rng.normal(size=cloud.shape) * noise])

    ends = len(stops) + pairs
    paths = np.c_[ends[:, 0], np.arange(len(stops)).reshape(-1, 4), ends[:, 1]]
    strata = np.r_[np.arange(len(stops)) // 4, len(pairs) + np.arange(len(nodes))]
    regular = np.arange(len(pairs) + len(nodes)) < len(pairs)
    space = Stratified(
        Complex.generated_by([np.stack([paths[:, :-1], paths[:, 1:]], axis=2).reshape(-1, 2)]),
        rows=np.arange(len(marks)),
        stand_ins=(stand_ins := KDTree(marks).query(coords)[1]),
        of_points=strata[stand_ins],
        dims=regular.astype(int),
        regular=regular,
        looped=np.zeros_like(regular),
        borders=np.c_[np.repeat(np.arange(len(pairs)), 2), len(pairs) + pairs.ravel()],
        exact=False,
    )
    return space, coords, along[:, :, 0]


@pytest.mark.parametrize("known", ["coords", "distances"])
def test_the_arcs_of_a_thick_graph_follow_its_middle_from_junction_to_junction(known):
    side, noise = 8 if known == "coords" else 2, 0.03
    space, coords, along = thick_grid(side, noise, np.random.default_rng(0))
    places = Places.of(*((coords, None) if known == "coords" else (None, cdist(coords, coords))))
    everyone = np.ones(len(coords), dtype=bool)
    found = described(space, Observed(places, ~everyone, False, everyone, Geometry()))
    assert found.measures[space.regular] == pytest.approx(1, rel=0.05)
    pieces, positions = (
        v[-along.size :].reshape(along.shape) for v in (found.pieces, found.positions)
    )
    own = pieces == np.arange(len(along))[:, None]
    assert own[np.abs(along - 0.5) < 0.5 - 4 * noise].mean() > 0.999
    errors = [np.abs(np.where(own, positions - true, 0)).max(axis=1) for true in (along, 1 - along)]
    assert np.minimum(*errors).max() < 6 * noise
    if known == "coords":
        for arc in np.flatnonzero(space.regular):
            corners = corners_of(found.curve_points, arc)
            assert np.abs(corners - corners.round()).min(axis=1).max() < 1.5 * noise
            assert (corners[[0, -1]] == corners[[0, -1]].round()).all()


@pytest.mark.parametrize("unit", [1, 1e-120, 1e120])
def test_a_noisy_loop_is_closed_and_puts_its_points_in_order(unit):
    rng = np.random.default_rng(0)
    angles = rng.uniform(0, 2 * PI, 600)
    coords = np.c_[np.cos(angles), np.sin(angles)] + 0.01 * rng.normal(size=(600, 2))
    result = run(unit * coords, radius=0.1 * unit)
    corners, along = corners_of(result.curves, 0) / unit, result.points["position"].to_numpy()
    assert (corners[0] == corners[-1]).all()
    assert np.linalg.norm(corners, axis=1) == pytest.approx(1, abs=0.02)
    assert result.curves["position"][-1].as_py() / unit == pytest.approx(2 * PI, rel=0.02)
    turned = max(np.abs(np.exp(1j * (along / unit + way * angles)).mean()) for way in (1, -1))
    assert turned > 0.99


def test_a_clean_arc_passes_through_every_point_and_a_fork_has_a_length_but_no_line():
    t = np.random.default_rng(0).permutation(np.linspace(0, 1, 100))
    arc = run(np.c_[t, t**2], radius=0.03)
    assert sorted(corners_of(arc.curves, 0).tolist()) == pytest.approx(np.c_[t, t**2][t.argsort()])
    assert abs(spearmanr(arc.points["position"], t).statistic) == pytest.approx(1)
    fork = run(np.r_[np.c_[2 * t - 1, 0 * t], np.c_[0 * t, t + 0.01]], radius=0.015)
    assert (len(fork.curves), fork.points["position"].null_count) == (0, 200)
    assert fork.found.tables["strata"]["measure"].to_pylist() == pytest.approx([3], rel=0.08)


def test_a_curve_across_the_seam_of_a_period_is_in_the_users_coordinates():
    hours = np.linspace(20, 28, 80) % 24
    result = run(np.c_[hours, 0 * hours], radius=0.1, period=[24, 0])
    assert np.sort(corners_of(result.curves, 0)[:, 0] % 24) == pytest.approx(np.sort(hours))
    assert result.points["position"].to_numpy().max() == pytest.approx(8, rel=1e-3)


@pytest.mark.parametrize(
    ("dim", "noise", "ambient", "true"),
    [(2, 0, 3, 4 * PI), (2, 0.03, 3, 4 * PI), (2, 0.01, 30, 4 * PI), (3, 0, 4, 2 * PI**2)],
)
def test_a_sphere_gets_its_area_or_volume_though_one_half_is_denser(dim, noise, ambient, true):
    rng = np.random.default_rng(0)
    points = rng.normal(size=(8000, dim + 1))
    points = points[(points[:, 0] > 0) | (rng.random(8000) < 0.4)]
    points = np.pad(
        points / np.linalg.norm(points, axis=1)[:, None], [(0, 0), (0, ambient - dim - 1)]
    )
    places = Places.of(points + noise * rng.normal(size=points.shape), None)
    assert sampled_measure(places, np.arange(len(points)), dim, 1) == pytest.approx(true, rel=0.08)


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_each_point_of_a_lattice_has_the_room_of_its_cell(dim):
    points = np.argwhere(np.ones([round(8000 ** (1 / dim))] * dim)).astype(float)
    measure = sampled_measure(Places.of(points, None), np.arange(len(points)), dim, 1)
    assert measure == pytest.approx(len(points), rel=0.08)
