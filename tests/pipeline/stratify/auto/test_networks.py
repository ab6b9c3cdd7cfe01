"""Thick graphs, against the graphs that they were drawn from."""

from collections import Counter

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from benchmarks.shapes import trimmed
from benchmarks.spaces import findings
from benchmarks.thick import MEASURED, Wires
from stratspine import run, sample
from tests.data import CASES, public


def junctions(result):
    points = result.points.to_pydict()
    return np.array(points["coords"])[points["singular"]]


def borders(warehouse):
    """How many arcs have one junction, and how many two."""
    ids = warehouse.query("select stratum_id from stratum_borders")[0].to_pylist()
    return Counter(Counter(ids).values())


@pytest.mark.parametrize(
    ("name", "variant"),
    [
        ("thick-tree", "r30"),
        ("thick-circle", "gaussian"),
        ("thick-theta", "solid"),
        ("uneven-tree", "gaussian"),
        ("uneven-circle", "solid"),
    ],
)
def test_the_arcs_and_junctions_are_those_of_the_graph(name, variant):
    result = run(MEASURED[name].sample(variant, seed=0), singular="auto")
    assert findings(result) == findings(MEASURED[name].truth)
    assert result.warnings == []


@pytest.mark.parametrize("name", ["tree_two_forks.csv", "tree_merged_forks.csv"])
def test_each_fork_is_found_where_it_is(name):
    result = run(next(CASES.rglob(name)), singular="auto")
    assert [stratum["dim"] for stratum in result.strata] == [1] * 5 + [0] * 2
    assert cdist([[0, 0], [2, 2]], junctions(result)).min(axis=1).max() < 0.15


def test_distances_alone_show_a_thick_tree():
    points = np.column_stack(sample("thick-tree", 700).columns)
    result = run(cdist(points, points), format="distances", singular="auto")
    assert [stratum["dim"] for stratum in result.strata] == [1] * 7 + [0] * 3


def test_a_run_with_no_singular_set_is_the_same_graph_unmarked():
    result = run(MEASURED["thick-theta"].sample("gaussian", 0))
    assert (result.construction["complex"], result.homology, result.codims) == ("graph", [1, 2], [])


def test_72_images_of_a_turning_object_lie_on_one_loop():
    rng, (x, y) = np.random.default_rng(0), np.indices((48, 48)) / 24 - 1
    spots = rng.uniform(0.2, 0.8, 12) * np.exp(2j * np.pi * rng.random(12))
    turned = np.outer(np.exp(2j * np.pi * np.arange(72) / 72), spots)
    images = np.exp(-(np.abs((x + 1j * y).ravel() - turned[..., None]) ** 2) / 0.005).sum(axis=1)
    result = run(images, singular="auto")
    assert (result.homology, len(result.strata)) == ([1, 1], 1)


def test_a_gap_in_pixels_is_real_however_narrow():
    band = np.indices((120, 4)).reshape(2, -1).T
    assert trimmed(run(np.vstack([band, band + np.array([125, 0])])).homology) == [2]


def test_one_weak_junction_puts_only_itself_in_doubt(warehouse):
    teeth = [[(x, 0), (x, 0.22 if x == 5 else 2)] for x in range(1, 9)]
    comb = Wires([[(x, 0) for x in range(-1, 11)], *teeth])
    rng = np.random.default_rng(0)
    points = comb.draw(rng, 8000)[:, :2] + rng.uniform(-0.05, 0.05, (8000, 2))
    result = run(points, warehouse, singular="auto")
    [doubt] = warehouse.query("from doubts join curve_points using (stratum_id)").to_pylist()
    assert (doubt["code"], np.round(doubt["coords"]).tolist()) == ("junction", [5, 0])
    assert (result.doubted(), len(junctions(result))) == ([], 8)
    assert result.warnings == [f"A part of the answer is not stable: {doubt['text']}."]


@pytest.mark.parametrize(("name", "homology"), [("road1", [2, 6]), ("road3", [3, 5])])
def test_a_road_map_has_its_components_loops_and_junctions(name, homology):
    result = run(public(f"roads/{name}.csv"), singular="auto")
    true = np.loadtxt(public(f"roads/{name}_junctions.csv"), delimiter=",", skiprows=1)
    near = cdist(true, junctions(result)) <= 12
    assert (result.homology, max(stratum["dim"] for stratum in result.strata)) == (homology, 1)
    assert min(near.any(axis=0).mean(), near.any(axis=1).mean()) > 0.9


def test_the_cells_are_a_tree_from_one_start_to_four_fates(warehouse):
    result = run(public("scanpy/krumsiek11.csv"), warehouse, singular="auto")
    last_cells = result.points["piece_id"].to_numpy()[159::160]
    assert (result.homology, len(set(last_cells))) == ([1, 0], 4)
    assert borders(warehouse)[1] == 5
