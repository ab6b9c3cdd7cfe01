"""Farthest-point landmarks: a few evenly spread points that stand for all the others."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from stratspine.pipeline.construct.delaunay.filtrations import half_lengths
from stratspine.pipeline.construct.metric import Cloud
from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.filtered import SLACK
from stratspine.pipeline.model.points import Points
from stratspine.pipeline.runtime.compiled import compiled

WORTH_CELLS = 30_000_000
"""Coordinates times landmarks at which measuring every pair costs more than loading numba."""


@dataclass(frozen=True)
class Metric:
    """The distances between some points, from their coordinates or else from a matrix."""

    cloud: Cloud | None
    matrix: Floats | None

    @classmethod
    def of(cls, points: Points, distances: Floats | None) -> "Metric":
        """Between the points that are kept."""
        whole = cls(None, distances) if points.coords is None else cls(Cloud(points.coords), None)
        return whole if points.kept.all() else whole.among(np.flatnonzero(points.kept))

    def __len__(self) -> int:
        return len(self._values)

    @cached_property
    def diameter(self) -> float:
        """Nearly; and 1 for a single point."""
        farthest = self.distances(np.array([0])).argmax(axis=1)
        return float(self.distances(farthest).max()) or 1.0

    def among(self, rows: Ints) -> "Metric":
        if self.cloud:
            return replace(self, cloud=Cloud(self.cloud.coords[rows]))
        return replace(self, matrix=self._values[np.ix_(rows, rows)])

    def distances(self, rows: Ints) -> Floats:
        """From each of these points to every point."""
        return self.cloud.distances(rows) if self.cloud else self._values[rows]

    def between(self, one: Ints, other: Ints) -> Floats:
        """Pair by pair."""
        if self.cloud:
            return 2 * half_lengths(self._values, one, other) * self.cloud.unit
        return self._values[one, other]

    def to_neighbour(self, rows: Ints, k: int) -> Floats:
        """From each of these points to its `k`-th nearest other point."""
        return self.neighbours(rows, k + 1)[0][:, k]

    def neighbours(self, rows: Ints, k: int, among: Ints | None = None) -> tuple[Floats, Ints]:
        """The distances to each point's `k` nearest, and their rows. It may be its own nearest."""
        if self.cloud:
            tree = self._tree if among is None else scipy.spatial.KDTree(self._values[among])
            distances, near = tree.query(self._values[rows], range(1, k + 1))
            distances *= self.cloud.unit
        else:
            block = self._values[rows if among is None else np.ix_(rows, among)]
            near = np.argpartition(block, k - 1, axis=1)[:, :k]
            near = np.take_along_axis(near, np.take_along_axis(block, near, 1).argsort(axis=1), 1)
            distances = np.take_along_axis(block, near, axis=1)
        return distances, near if among is None else among[near]

    def pairs(self, reach: float) -> Ints:
        """Rows of two points that are at most so far apart."""
        if self.cloud:
            return self._tree.query_pairs(reach / self.cloud.unit, output_type="ndarray")  # type: ignore[no-any-return]
        return np.argwhere(np.triu(self._values <= reach, k=1))

    def components(self, reach: float) -> Ints:
        """For each point, the number of its cluster under steps of at most this length."""
        one, other = self.pairs(reach).T
        steps = scipy.sparse.csr_array(
            (np.ones(len(one), dtype=bool), (one, other)), shape=(len(self),) * 2
        )
        return np.asarray(scipy.sparse.csgraph.connected_components(steps, directed=False)[1])

    def around(self, row: int, radius: float) -> tuple[Ints, Floats]:
        """The points within `radius` of this one, in ascending order, and their distances."""
        if self.cloud:
            centre, unit = self._values[row], self.cloud.unit
            ball = self._tree.query_ball_point(centre, radius / unit * SLACK, return_sorted=True)
            near = np.array(ball)
            distances = scipy.spatial.distance.cdist([centre], self._values[near])[0] * unit
        else:
            near, distances = np.arange(len(self)), self._values[row]
        return near[distances <= radius], distances[distances <= radius]

    def products(self, groups: Ints, unit: float) -> Floats:
        """For each row of points, the inner products of their offsets from its centroid."""
        if self.cloud:
            offsets = self._values[groups] * (self.cloud.unit / unit)
            offsets -= offsets.mean(axis=1, keepdims=True)
            return offsets @ offsets.mT
        squares = (self._values[groups[:, :, None], groups[:, None, :]] / unit) ** 2
        squares -= squares.mean(axis=1, keepdims=True)
        return (squares.mean(axis=2, keepdims=True) - squares) / 2  # type: ignore[no-any-return]

    def farthest_points(self, first: Ints, count: int, until: float = 0) -> tuple[Ints, float]:
        """Each point's nearest of `count` landmarks, and the greatest distance to one.

        After those given as `first`, each landmark is the point farthest from all before it.
        There are fewer if that distance drops below `until`.
        """
        gaps, nearest = np.full(len(self), np.inf), np.arange(len(self))
        if count >= len(self) and not until:
            return nearest, 0.0
        count = max(len(first), min(count, len(self)))
        if self.cloud and self._values.size * count > WORTH_CELLS:
            coords, unit = np.ascontiguousarray(self._values), self.cloud.unit
            compiled(_by_cells)(coords, first.astype(np.int64), count, until / unit, gaps, nearest)
            return nearest, float(gaps.max()) * unit
        for i in range(count):
            farthest = int(gaps.argmax())
            if i >= len(first) and gaps[farthest] < until:
                break
            landmark = int(first[i]) if i < len(first) else farthest
            [distances] = self.distances(np.array([landmark]))
            closer = distances < gaps
            closer[landmark] = True
            gaps[closer], nearest[closer] = distances[closer], landmark
        return nearest, float(gaps.max())

    @property
    def _values(self) -> Floats:
        values = self.cloud.scaled if self.cloud else self.matrix
        assert values is not None
        return values

    @cached_property
    def _tree(self) -> "scipy.spatial.KDTree":
        return scipy.spatial.KDTree(self._values)


def thinned(points: Points, distances: Floats | None, count: int) -> Points:
    """Each point merged into the nearest of `count` landmarks. Every singular point is one."""
    rows = np.flatnonzero(points.kept)
    singular = np.flatnonzero(points.codims[rows])
    nearest, _ = Metric.of(points, distances).farthest_points(singular, count)
    return points.merge(rows, rows[nearest], "landmark")


def _by_cells(
    coords: Floats, first: Ints, count: int, until: float, gaps: Floats, nearest: Ints
) -> None:
    """`farthest_points`, looking only into the cells that each new landmark can take from.

    A cell is a linked list, and knows its farthest point. Cell 0 begins with every point.
    """
    n, width = coords.shape
    centres, following = np.zeros((count + 1, width)), np.arange(1, n + 1)
    heads, worst, reach = np.full(count + 1, n), np.zeros(count + 1, np.int64), np.zeros(count + 1)
    heads[0], reach[0] = 0, np.inf
    farthest, gap = 0, np.inf
    for new in range(1, count + 1):
        if new > len(first) and gap < until:
            break
        landmark = first[new - 1] if new <= len(first) else farthest
        centres[new], gap = coords[landmark], -1.0
        for cell in range(new + 1):
            apart = 0.0
            for axis in range(width):
                apart += (centres[cell, axis] - centres[new, axis]) ** 2
            if apart <= 4.001 * reach[cell] ** 2:
                point, heads[cell], reach[cell] = heads[cell], n, -1.0
                while point < n:
                    square, home = 0.0, cell
                    for axis in range(width):
                        square += (coords[point, axis] - centres[new, axis]) ** 2
                    if np.sqrt(square) < gaps[point] or point == landmark:
                        gaps[point], nearest[point], home = np.sqrt(square), landmark, new
                    if (gaps[point], -point) > (reach[cell], -worst[cell]) and home == cell:
                        reach[cell], worst[cell] = gaps[point], point
                    after, following[point], heads[home] = following[point], heads[home], point
                    point = after
            if (reach[cell], -worst[cell]) > (gap, -farthest):
                gap, farthest = reach[cell], worst[cell]
