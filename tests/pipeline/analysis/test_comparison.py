import json

import gudhi
import numpy as np
import pytest
from gudhi.hera import wasserstein_distance

from stratspine import InputError, compare, run, verify
from tests.warehouses import copy_of


def ring(seed, radius=1.0):
    rng = np.random.default_rng(seed)
    angles = rng.uniform(0, 2 * np.pi, 40)
    return radius * np.column_stack([np.cos(angles), np.sin(angles)]) + rng.normal(0, 0.02, (40, 2))


@pytest.fixture(scope="module")
def rings_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("rings") / "rings.duckdb"
    for seed, radius in enumerate([1, 2, 1, 2]):
        options = {"complex": "alpha", "radius": 0.6, "persistence_to": "end"}
        run(ring(seed, radius), path, label={"size": radius}, **options)
    return path


@pytest.fixture
def rings(rings_file, tmp_path):
    """Runs 1 and 3 are small, 2 and 4 large."""
    return copy_of(rings_file, tmp_path)


def test_stored_distances_are_those_of_gudhis_own_barcodes(rings):
    compare(rings, [1, 2])
    trees = [
        gudhi.AlphaComplex(points=ring(*each)).create_simplex_tree() for each in ((0, 1), (1, 2))
    ]
    for tree in trees:
        tree.compute_persistence(2)
    rows = rings.query("from distances").to_pylist()
    assert len(rows) == 2 * 6 * 3 * 2
    for row in rows:
        a, b = (np.sqrt(tree.persistence_intervals_in_dimension(row["degree"])) for tree in trees)
        theirs = {
            "bottleneck": gudhi.bottleneck_distance(a, b),
            "wasserstein": wasserstein_distance(a, b, delta=1e-5),
        }
        assert row["distance"] == pytest.approx(theirs[row["metric"]], rel=1e-4, abs=1e-9)


def test_known_pairs_are_skipped_and_each_run_finds_its_like(rings, cli):
    assert compare(rings, label="size=1").computed == 1
    found = json.loads(cli("compare", "--all", "--json").stdout)
    assert (found["computed"], found["skipped"], found["warnings"]) == (5, 1, [])
    assert [row["nearest_id"] for row in found["nearest"]] == [3, 4, 1, 2]
    assert len(rings.query("from distances")) == 12 * 6 * 3 * 2
    assert "0 pairs compared, 6 known" in cli("compare", 1, 2, 3, 4).stdout
    rings.delete(3)
    assert len(rings.query("from distances")) == 6 * 6 * 3 * 2
    assert verify(rings, 1).ok


def test_bars_cut_at_other_radii_draw_a_warning_and_end_there(warehouse):
    for radius in (2, 3):
        run([[0.0], [1.0]], warehouse, radius=radius, persistence=True)
    run([[0.0]], warehouse, radius=1, name="barless")
    found = compare(warehouse)
    assert found.nearest[0]["distance"] == 1
    assert "1 run without bars" in found.warnings[0]
    assert "from 2 to 3" in found.warnings[1]
    with pytest.raises(InputError, match=r"barless.*--persistence-to end"):
        compare(warehouse, [1, 3])


@pytest.mark.parametrize(
    ("words", "told"),
    [
        ("", "--all or --label"),
        ("1", "needs two runs"),
        ("--label size=7", "No such run has size=7"),
        ("--all --metric euclid", "Unknown metric"),
        ("--all --perversity 2:5", "have the perversity 2:5"),
    ],
)
def test_a_comparison_that_cannot_be_made_says_why(rings, cli, words, told):
    assert told in cli("compare", *words.split(), status=2).stderr
