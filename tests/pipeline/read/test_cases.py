"""Files of the kinds that tools have been reported to misread. Most hold a regular 12-gon."""

import math

import pytest

from stratspine import InputError, batch, run
from tests.data import CASES

INPUTS = CASES / "inputs"
POLYGON = ([12, 12], [1, 1])


def outcome(name, **options):
    result = run(INPUTS / name, **options)
    return result.f_vector, result.homology


@pytest.mark.parametrize(
    "name",
    [
        *("clusters.csv", "r_index.csv", "r_row_names.txt", "time.csv", "intensity.txt"),
        *("numbered.xyz", "atom_types.xyz", "energy.xyz", "counted.txt"),
        *("r_distances.csv", "r_distances_unlabelled.csv", "phylip.dist"),
    ],
)
def test_the_polygon_is_found_with_no_advice(name):
    assert outcome(name, radius=0.3) == POLYGON


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("frames.xyz", "2 frames or scans, which begin on lines 1, 15"),
        ("correlations.csv", r"correlation.*1 - r"),
        ("adjacency.csv", "zero means no edge"),
    ],
)
def test_what_is_no_single_cloud_or_metric_is_named(name, message):
    with pytest.raises(InputError, match=message):
        run(INPUTS / name, radius=0.3)


@pytest.mark.usefixtures("_no_worker_process")
def test_a_batch_makes_a_run_of_each_frame(warehouse):
    assert batch(INPUTS / "frames.xyz", warehouse, radius=0.3, workers=1).jobs == 2
    runs = warehouse.runs().sort_by("name").select(["name", "f_vector", "homology"]).to_pylist()
    assert [tuple(row.values()) for row in runs] == [("frames-0", *POLYGON), ("frames-1", *POLYGON)]
    assert warehouse.labels("frames-1") == {"frame": "1"}


def test_pairs_give_the_polygon_in_the_format_that_the_warning_names():
    assert "--format sparse" in run(INPUTS / "sparse_distances.txt", radius=0.3).warnings[0]
    assert outcome("sparse_distances.txt", radius=0.3, format="sparse") == POLYGON


def test_a_missing_pair_is_not_joined_at_any_radius():
    assert outcome("adjacency.csv", radius=1e9, format="sparse") == POLYGON


@pytest.mark.parametrize("name", ["soup.obj", "tetra.stl"])
def test_a_soup_of_triangles_is_one_surface(name):
    assert outcome(name) == ([4, 6, 4], [1, 0, 1])


def test_a_loop_of_pairs_outlives_the_filtration():
    bars = run(
        INPUTS / "adjacency.csv", format="sparse", radius=0.1, persistence_to="end"
    ).intervals
    assert {(bar["birth"], bar["death"]) for bar in bars.to_pylist() if bar["degree"] == 1} == {
        (0.5, math.inf)
    }


def test_with_no_radius_every_listed_pair_is_joined():
    assert outcome("adjacency.csv", format="sparse") == POLYGON
    with pytest.raises(InputError, match="distances of some pairs only"):
        outcome("adjacency.csv", format="sparse", singular="auto")
