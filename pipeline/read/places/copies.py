"""Which points are at one place."""

import numpy as np

from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.errors import InputError

NOISE = 2.0**-44
"""The share of a number that a few hundred operations in double precision may get wrong."""
MOST_PAIRS = 50_000_000
TURNS, STRIP = 3, 2.0**-10
"""Points are sifted on so many planes, in strips of this width, before a tree looks at the rest."""


def first_copies(coords: Floats, tolerance: float = 0) -> Ints:
    """For each row, the first that steps of at most `tolerance` lead to.

    >>> first_copies(np.array([[0.0], [5], [0], [1], [2]]), 1)
    array([0, 1, 0, 0, 0])
    """
    first = np.arange(len(coords))
    if len(rows := _crowded(*_scaled(coords, 0))):
        rows = rows[np.lexsort((rows, *coords[rows].T))]
        distinct = np.append(True, (coords[rows[1:]] != coords[rows[:-1]]).any(axis=1))
        first[rows] = rows[distinct][np.cumsum(distinct) - 1]
    return widened(first, coords, tolerance) if tolerance else first


def widened(exact: Ints, coords: Floats, tolerance: float) -> Ints:
    """The `first_copies` within a tolerance, from the `exact` ones."""
    first = np.arange(len(coords))
    near = np.flatnonzero(exact == first)
    coords, tolerance = _scaled(coords, tolerance)
    for turn in range(TURNS):
        near = near[_crowded(coords[near], tolerance, turn)]
        if not len(near):
            return exact
    clusters = _clusters(coords[near], tolerance)
    lowest = np.full(len(near), len(coords))
    np.minimum.at(lowest, clusters, near)
    first[near] = lowest[clusters]
    return first[exact]


def _scaled(coords: Floats, tolerance: float) -> tuple[Floats, float]:
    """Squares of very large coordinates would overflow."""
    unit = np.abs(coords).max() or 1.0
    return coords / unit, tolerance / unit


def _crowded(coords: Floats, tolerance: float, turn: int = 0) -> Ints:
    """The rows whose shadows on a slanting plane are near another's. No other is near any.

    The plane is cut into strips, which are laid end to end. Two shadows that are near share a
    strip, or else they do once the strips have moved by half their width.
    """
    directions = np.cos(1 + turn + np.outer([1, 3], 1 + np.arange(coords.shape[1]) ** 2))
    along, across = directions / np.linalg.norm(directions, axis=1, keepdims=True) @ coords.T
    crowded = np.zeros(len(coords), np.bool_)
    for shift in (0, 0.5) if tolerance else (0,):
        strips = np.floor(across / max(STRIP, 3 * tolerance) + shift) if tolerance else 0
        shadows = along + strips * np.ptp(along)
        order = np.argsort(shadows)
        near = np.diff(shadows[order]) <= tolerance + NOISE * max(1, np.abs(shadows).max())
        crowded[order[1:][near]] = crowded[order[:-1][near]] = True
    return np.flatnonzero(crowded)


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
