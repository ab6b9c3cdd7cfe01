"""`--persistence-to`: one run gives the complex of a small radius and the bars of a large one."""

import numpy as np
import pytest

from stratspine import InputError, LimitError, Result, batch, run, verify
from tests.complexes import filtration_of, record_of

POINTS = np.random.default_rng(0).random((40, 3))


def bars(record):
    columns = record.tables["intervals"].select(["perversity", "degree", "birth", "death"])
    return sorted(zip(*columns.to_pydict().values(), strict=True))


@pytest.mark.parametrize("cone_radius", [None, 0.3])
@pytest.mark.parametrize("kind", ["alpha", "delaunay-rips", "rips"])
def test_version_0_is_the_small_runs_and_the_bars_are_the_large_ones(kind, cone_radius):
    options = {"complex": kind, "singular": {0: 2}, "cone_radius": cone_radius}
    both = record_of(POINTS, radius=0.2, persistence_to=0.35, **options)
    small, large = (record_of(POINTS, radius=r, persistence=True, **options) for r in (0.2, 0.35))
    assert filtration_of(both) == filtration_of(small)
    assert Result.of(both).betti["zero"][:3] == Result.of(small).betti["zero"][:3]
    assert bars(both) == bars(large)


@pytest.mark.parametrize("kind", ["alpha", "delaunay-rips", "rips"])
def test_at_the_end_one_bar_is_left_and_each_names_its_simplices(kind, warehouse):
    run(POINTS[:20], warehouse, complex=kind, radius=0.1, persistence_to="end", cycles=True)
    rows = warehouse.query(
        """with every as (from simplices union all by name from later_simplices)
        select degree, death, b.filtration = birth and coalesce(d.filtration, 'inf') = death as ok
        from intervals left join every b on b.simplex_id = birth_simplex_id
        left join every d on d.simplex_id = death_simplex_id where perversity = 'ordinary'"""
    ).to_pylist()
    assert [row["degree"] for row in rows if row["death"] == np.inf] == [0]
    assert {(row["degree"], row["ok"]) for row in rows} >= {(0, True), (1, True)}
    assert all(row["ok"] for row in rows)
    assert verify(warehouse, 1).fault is None


@pytest.mark.parametrize(
    ("given", "told"), [(0.1, "below --radius"), ("far", "or end"), (-1, "above 0")]
)
def test_a_horizon_that_makes_no_sense_is_refused(given, told):
    with pytest.raises(InputError, match=told):
        run(POINTS, radius=0.2, persistence_to=given)


def test_a_cut_complex_that_is_coned_to_a_point_is_cut_no_more(warehouse):
    options = {"singular": [0], "cone_radius": 9, "max_dim": 1, "persistence_to": "end"}
    result = run(POINTS[:5], warehouse, radius=2, **options)
    assert (result.homology, result.construction["cut_at"]) == ([1], None)
    assert verify(warehouse, 1).fault is None


def test_a_complex_too_large_for_its_horizon_blames_the_horizon():
    with pytest.raises(LimitError, match=r"--persistence-to: a value nearer the radius, 0\.1"):
        run(POINTS, complex="rips", radius=0.1, persistence_to="end", max_simplices=1000)


@pytest.mark.usefixtures("_no_worker_process")
def test_a_manifest_may_give_either_kind_of_horizon(warehouse, tmp_path):
    np.savetxt(tmp_path / "a.csv", POINTS, delimiter=",")
    (tmp_path / "list.csv").write_text("input,persistence_to\na.csv,end\na.csv,0.5\n")
    batch([], warehouse, manifest=tmp_path / "list.csv", radius=0.2, workers=1)
    assert sorted(warehouse.query("select horizon from runs")[0].to_pylist()) == [0.5, np.inf]


def test_an_automatic_run_that_cannot_reach_the_end_stops_and_says_where(warehouse):
    sphere = np.random.default_rng(0).normal(size=(150, 3))
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
    result = run(sphere, warehouse, complex="rips", persistence_to="end", max_simplices=30_000)
    horizon = warehouse.load(1).run["horizon"]
    assert (result.homology[:3], result.construction["radius"] < horizon < 1) == ([1, 0, 1], True)
    assert any(f"stop at radius {horizon:g}" in warning for warning in result.warnings)
    assert verify(warehouse, 1).fault is None
