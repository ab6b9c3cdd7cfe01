"""`--singular auto` on sheets that meet along curves, against the exact strata of a mesh."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from benchmarks.spaces import GLUED, findings, varied
from stratspine import Options, Result, compute, run, sample, verify
from tests.data import public


@pytest.mark.parametrize(
    ("name", "variant", "size"),
    [
        ("book", "lifted", 2500),
        ("whitney-umbrella", "clean", 6000),
        ("three-planes", "outliers", 6000),
        ("fin", "noise", 4000),
        ("membrane-and-ball", "noise", 6000),
    ],
)
def test_the_groups_and_the_strata_are_those_of_the_mesh(name, variant, size, warehouse):
    result = run(varied(GLUED[name], variant, size, seed=0), warehouse, singular="auto")
    assert findings(result) == findings(GLUED[name].truth)
    assert result.warnings == []
    assert verify(warehouse, result.run_id).ok


def test_the_circle_where_two_spheres_cross_is_found_where_it_is():
    record = compute(sample("crossing-spheres", 4000), Options.of(singular="auto"))
    result, points = Result.of(record), record.tables["points"].to_pydict()
    x, y, z = np.array(points["coords"])[points["singular"]].T
    assert np.hypot(x, np.hypot(y, z) - np.sqrt(0.75)).max() < 1.5 * result.construction["radius"]
    assert np.histogram(np.arctan2(y, z), bins=8, range=(-np.pi, np.pi))[0].all()
    assert (result.homology[:3], result.betti["minus-one"][:3]) == ([1, 0, 3], [4, 0, 0])


def test_distances_alone_show_a_book(tmp_path):
    points = varied(GLUED["book"], "noise", 1500, seed=0)
    np.save(tmp_path / "book.npy", cdist(points, points))
    result = run(tmp_path / "book.npy", format="distances", singular="auto")
    assert findings(result) == findings(GLUED["book"].truth)


@pytest.mark.parametrize("name", ["crossing-spheres", "three-planes", "whitney-umbrella"])
def test_too_few_points_for_the_curves_are_not_called_stable(name):
    result = run(varied(GLUED[name], "noise", 600, seed=0), singular="auto")
    assert findings(result) != findings(GLUED[name].truth)
    assert not result.construction["chosen"]["stable"]
    assert "minus-one" in result.doubted()


def test_cyclooctane_is_two_discs_and_two_annuli_on_two_circles():
    result = run(public("cyclooctane/pointsCycloOctane.csv"), singular="auto")
    homology, minus_one, *_, strata = findings(result)
    assert (homology, minus_one, result.warnings) == ([1, 1, 2], [4, 2], [])
    assert strata == [(1, 1, [1, 1])] * 2 + [(2, 0, [1])] * 2 + [(2, 0, [1, 1])] * 2
