"""Positions for a graph, in which distances resemble the lengths of shortest paths."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial.distance import cdist

from stratspine.pipeline.model.arrays import Floats, Ints

PIVOTS = 30
RELAXED_VERTICES = 600
"""Relaxation holds a matrix of all pairs, so larger graphs go without."""


def graph_layout(graph: csr_array, dim: int) -> Floats:
    """Project the distances to a few pivots, relax that, and set the components side by side."""
    count, component = connected_components(graph, directed=False)
    distances = _centred(_pivot_distances(graph, component), component)
    positions: Floats = principal_components(distances, dim)[0] * np.sqrt(dim / PIVOTS)
    # Symmetric vertices would otherwise coincide.
    positions += np.random.default_rng(0).normal(scale=0.05, size=positions.shape)
    if len(positions) <= RELAXED_VERTICES:
        positions = _relaxed(positions, dijkstra(graph, unweighted=True))
    places = np.column_stack(np.divmod(component, int(np.ceil(np.sqrt(count)))))
    positions[:, :2] += places[:, ::-1] * (np.ptp(positions, axis=0).max() + 1)
    return positions


def principal_components(points: Floats, dim: int) -> tuple[Floats, float]:
    """The points along their `dim` main axes, and the share of the variance that those hold."""
    centred = points - points.mean(axis=0)
    unit = np.abs(centred).max() or 1  # Squares of very large coordinates would overflow.
    _, spreads, axes = np.linalg.svd(centred / unit, full_matrices=False)
    projected = centred @ axes[:dim].T
    share = np.sum(spreads[:dim] ** 2) / np.sum(spreads**2) if spreads.any() else 1
    return np.pad(projected, [(0, 0), (0, dim - projected.shape[1])]), float(share)


def _pivot_distances(graph: csr_array, component: Ints) -> Floats:
    """Each column has a pivot in every component: the vertex farthest from its earlier ones."""
    gaps, columns = np.full(len(component), np.inf), []
    ends = np.cumsum(np.bincount(component)) - 1
    for _ in range(PIVOTS):
        pivots = np.lexsort((gaps, component))[ends]
        columns.append(dijkstra(graph, indices=pivots, unweighted=True, min_only=True))
        gaps = np.minimum(gaps, columns[-1])
    return np.column_stack(columns)


def _centred(values: Floats, component: Ints) -> Floats:
    sums = np.zeros((component.max() + 1, values.shape[1]))
    np.add.at(sums, component, values)
    means: Floats = sums / np.bincount(component)[:, None]
    return values - means[component]


def _relaxed(positions: Floats, distances: Floats) -> Floats:
    """Pull on each pair that is drawn too far apart, and push on the others. Near pairs weigh
    most, and pairs in different components nothing.
    """
    np.fill_diagonal(distances, np.inf)
    weights = distances**-2
    step = 0.7 / weights.sum(axis=1, keepdims=True).clip(min=1)
    for _ in range(100):
        pulls = weights - 1 / (distances * cdist(positions, positions).clip(min=1e-9))
        positions = positions + step * (pulls @ positions - pulls.sum(axis=1)[:, None] * positions)
    return positions
