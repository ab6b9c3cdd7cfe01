"""The weighted graphs whose cliques are the Rips and the lazy witness complex."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from stratspine.pipeline.construct.delaunay.filtrations import half_lengths
from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.filtered import SLACK
from stratspine.pipeline.model.numbering import unique_rows

SAMPLES = 100

EntersAt = Callable[[int, Ints], Floats]
"""The radii at which a vertex's edges to other vertices enter."""


@dataclass(frozen=True)
class Graph:
    n: int
    edges: Ints
    """Rows (low vertex, high vertex), in lexicographic order."""
    radii: Floats

    def with_only(self, edges: Mask) -> "Graph":
        return Graph(self.n, self.edges[edges], self.radii[edges])

    def mapped(self, image: Ints) -> "Graph":
        """The image under a map of the vertices. An edge enters with the first that maps to it."""
        ends = np.sort(image.astype(np.int32)[self.edges], axis=1)
        apart = ends[:, 0] != ends[:, 1]
        edges, place = unique_rows(ends[apart], self.n)
        radii = np.full(len(edges), np.inf)
        np.minimum.at(radii, place, self.radii[apart])
        return Graph(self.n, edges, radii)

    def enters_at(self, vertex: int, others: Ints) -> Floats:
        row = slice(*self._arcs.indptr[vertex : vertex + 2])
        radii = np.full(self.n, np.inf)
        radii[self._arcs.indices[row]] = self.radii[self._arcs.data[row] - 1]
        return radii[others]

    @cached_property
    def _arcs(self) -> "scipy.sparse.csr_array":
        """The number of each edge, from 1, in the rows of both its ends."""
        upper = scipy.sparse.csr_array(
            (np.arange(len(self.edges)) + 1, self.edges.T), shape=(self.n, self.n)
        )
        return upper + upper.T


def rips_graph(points: Floats, radius: float) -> Graph:
    pairs = scipy.spatial.KDTree(points).query_pairs(2 * radius * SLACK, output_type="ndarray")
    edges = unique_rows(pairs, len(points))[0].astype(np.int32)
    return Graph(len(points), edges, half_lengths(points, *edges.T))


def matrix_graph(radii: Floats, radius: float) -> Graph:
    """From a symmetric matrix of the radii at which edges enter."""
    edges = np.argwhere(np.triu(radii <= radius * SLACK, k=1)).astype(np.int32)
    return Graph(len(radii), edges, radii[edges[:, 0], edges[:, 1]])


def witnessed_radii(points: Floats, landmarks: Ints, radius: float) -> Floats:
    """For two landmarks, the least radius within which some point has both; exact to `radius`."""
    tree, marks = scipy.spatial.KDTree(points), points[landmarks]
    radii = np.full((len(marks), len(marks)), np.inf)
    for i, mark in enumerate(marks):
        witnesses = points[tree.query_ball_point(mark, radius * SLACK)]
        near = np.flatnonzero(scipy.spatial.distance.cdist([mark], marks)[0] <= 2 * radius * SLACK)
        for part in np.array_split(witnesses, len(witnesses) // 4096 + 1):
            both = np.maximum(
                scipy.spatial.distance.cdist(part, marks[near]),
                scipy.spatial.distance.cdist(part, [mark]),
            )
            radii[i, near] = np.minimum(radii[i, near], both.min(axis=0))
    return radii


def estimated_cliques(n: int, enters_at: EntersAt, radius: float, max_dim: int) -> float:
    """About how many simplices the flag complex has, by Knuth's random descents."""
    rng, total = np.random.default_rng(0), 0.0
    for _ in range(SAMPLES):
        common, cliques = np.arange(n), 1.0
        for size in range(1, max_dim + 2):
            cliques *= len(common) / size
            total += cliques
            if not len(common):
                break
            vertex = int(rng.choice(common))
            common = common[(enters_at(vertex, common) <= radius) & (common != vertex)]
    return total / SAMPLES


def fitting_radius(
    n: int, enters_at: EntersAt, radii: tuple[float, float], max_dim: int, simplices: int
) -> float:
    """About the largest of this range of radii that gives so many simplices, or else the least."""
    low, high = radii
    if estimated_cliques(n, enters_at, high, max_dim) <= simplices:
        return high
    while high > 1.02 * low and (middle := float(f"{(low * high) ** 0.5:.3g}")) > low:
        fits = estimated_cliques(n, enters_at, middle, max_dim) <= simplices
        low, high = (middle, high) if fits else (low, middle)
    return low


def safe_radius(n: int, enters_at: EntersAt, radius: float, max_dim: int, simplices: int) -> float:
    """A radius with fewer than `simplices`, even if each vertex's neighbours all meet."""
    sample = np.random.default_rng(0).integers(n, size=SAMPLES).tolist()
    nearest = np.array([np.sort(enters_at(vertex, np.arange(n)))[1:20_000] for vertex in sample])
    dims = np.arange(max_dim + 1)[:, None]
    for _ in range(500):
        radius *= 0.8
        degrees = (nearest <= radius).sum(axis=1)
        if n * (scipy.special.comb(degrees, dims) / (dims + 1)).sum(axis=0).mean() <= simplices:
            break
    return radius
