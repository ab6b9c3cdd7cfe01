"""Which points are at one place."""

import numpy as np

from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.errors import InputError

NOISE = 2.0**-44
"""The share of a number that a few hundred operations in double precision may get wrong."""
MOST_PAIRS = 50_000_000


def first_copies(coords: Floats, tolerance: float = 0) -> Ints:
    """For each row, the first that steps of at most `tolerance` lead to.

    >>> first_copies(np.array([[0.0], [5], [0], [1], [2]]), 1)
    array([0, 1, 0, 0, 0])
    """
    unit = np.abs(coords).max() or 1.0  # Squares of very large coordinates would overflow.
    first = np.arange(len(coords))
    rows = _crowded(coords / unit, tolerance / unit)
    if not len(rows):
        return first
    rows = rows[np.lexsort((rows, *coords[rows].T))]
    distinct = np.append(True, (coords[rows[1:]] != coords[rows[:-1]]).any(axis=1))
    places = rows[distinct]
    if tolerance and len(near := places[_crowded(coords[places] / unit, tolerance / unit)]):
        clusters = _clusters(coords[near] / unit, tolerance / unit)
        lowest = np.full(len(near), len(coords))
        np.minimum.at(lowest, clusters, near)
        first[near] = lowest[clusters]
    first[rows] = first[places][np.cumsum(distinct) - 1]
    return first


def _crowded(coords: Floats, tolerance: float) -> Ints:
    """The rows whose shadows on a slanting line are near another's. No other is near any."""
    direction = np.cos(1 + np.arange(coords.shape[1]) ** 2)
    shadows = coords @ (direction / np.linalg.norm(direction))
    order = np.argsort(shadows)
    near = np.diff(shadows[order]) <= tolerance + NOISE
    return np.asarray(order[np.append(near, False) | np.append(False, near)])


def _clusters(coords: Floats, tolerance: float) -> Ints:
    import scipy

    tree = scipy.spatial.KDTree(coords)
    neighbours = tree.query_ball_point(
        coords[:: len(coords) // 1000 + 1], tolerance, return_length=True
    )
    if neighbours.mean() * len(coords) > MOST_PAIRS:
        raise InputError("Too many vertices would be welded to each other. Lower --weld-tolerance.")
    pairs = tree.query_pairs(tolerance, output_type="ndarray")
    graph = scipy.sparse.coo_array((np.ones(len(pairs)), pairs.T), shape=(len(coords),) * 2)
    return np.asarray(scipy.sparse.csgraph.connected_components(graph, directed=False)[1])
