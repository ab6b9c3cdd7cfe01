"""The fast searches of `Metric`, against all the distances."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from stratspine.pipeline.construct import landmarks
from stratspine.pipeline.construct.landmarks import Metric
from stratspine.pipeline.construct.metric import Cloud

RANDOM = np.random.default_rng(0).random((900, 3))
LATTICE = np.indices((30, 30)).reshape(2, -1).T * 1.0


@pytest.mark.parametrize("points", [RANDOM, LATTICE], ids=["random", "tied"])
def test_boxes_give_the_farthest_points_of_the_definition(points, monkeypatch):
    distances, chosen = cdist(points, points), [5, 9]
    while len(chosen) < 200:
        chosen.append(int(distances[chosen].min(axis=0).argmax()))
    monkeypatch.setattr(landmarks, "WORTH_BOXES", 0)
    nearest, gap = Metric(Cloud(points), None).farthest_points(np.array([5, 9]), 200)
    assert nearest.tolist() == np.array(chosen)[distances[chosen].argmin(axis=0)].tolist()
    assert gap == pytest.approx(distances[chosen].min(axis=0).max())


def test_more_landmarks_go_on_from_fewer():
    metric, afresh = Metric(Cloud(RANDOM), None), Metric(Cloud(RANDOM), None)
    metric.spread(40)
    assert metric.spread(90).nearest.tolist() == afresh.spread(90).nearest.tolist()


def test_mutual_pairs_are_within_both_reaches():
    reaches = np.random.default_rng(1).lognormal(-2.5, 0.7, len(RANDOM))
    within = np.triu(cdist(RANDOM, RANDOM) <= np.minimum.outer(reaches, reaches), k=1)
    assert (
        Metric(Cloud(RANDOM), None).mutual_pairs(reaches).tolist() == np.argwhere(within).tolist()
    )


def test_neighbours_among_all_the_others():
    rows = np.arange(0, 900, 150)
    distances = np.sort(np.delete(cdist(RANDOM[rows], RANDOM), rows, axis=1))[:, :3]
    assert Metric(Cloud(RANDOM), None).neighbours_but(rows, 3)[0] == pytest.approx(distances)
