"""Farthest-point landmarks: a few evenly spread points that stand for all the others."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from stratspine.pipeline.construct.boxes import Boxes
from stratspine.pipeline.construct.delaunay.filtrations import half_lengths
from stratspine.pipeline.construct.metric import Cloud
from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.filtered import SLACK
from stratspine.pipeline.model.numbering import unique_rows
from stratspine.pipeline.model.placement import Placing
from stratspine.pipeline.model.points import Points
from stratspine.pipeline.model.threads import thread_count

WORTH_BOXES = 20_000_000
"""Coordinates times landmarks at which measuring every pair costs more than loading numba."""
WORTH_THREADS = 20_000
"""Neighbours to find, at which a query pays for starting threads."""


@dataclass(frozen=True)
class Metric:
    """The distances between some points, from their coordinates or else from a matrix."""

    cloud: Cloud | None
    matrix: Floats | None

    @classmethod
    def of(
        cls, points: Points, distances: Floats | None, placing: Placing | None = None
    ) -> "Metric":
        """Between the points that are kept, at their places if they were moved."""
        if placing and placing.coords is not None:
            return cls(Cloud(placing.coords), None)
        if placing and placing.distances is not None:
            return cls(None, placing.distances)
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
            workers = thread_count() if len(rows) * k > WORTH_THREADS else 1
            distances, near = tree.query(self._values[rows], range(1, k + 1), workers=workers)
            distances *= self.cloud.unit
        else:
            block = self._values[rows if among is None else np.ix_(rows, among)]
            near = np.argpartition(block, k - 1, axis=1)[:, :k]
            near = np.take_along_axis(near, np.take_along_axis(block, near, 1).argsort(axis=1), 1)
            distances = np.take_along_axis(block, near, axis=1)
        return distances, near if among is None else among[near]

    def neighbours_but(self, rows: Ints, k: int) -> tuple[Floats, Ints]:
        """The `neighbours` of these ascending rows among all the other points."""
        is_other, wide = np.ones(len(self), dtype=bool), 4 * (k + 1)
        is_other[rows] = False
        distances, near = np.empty((len(rows), k + 1)), np.empty((len(rows), k + 1), np.int64)
        pending = np.arange(len(rows))
        while len(pending) and wide * len(pending) < len(self):  # Else a new tree is cheaper.
            lengths, found = self.neighbours(rows[pending], wide)
            others = np.argsort(~is_other[found], axis=1, kind="stable")[:, : k + 1]
            distances[pending] = np.take_along_axis(lengths, others, axis=1)
            near[pending] = np.take_along_axis(found, others, axis=1)
            pending, wide = pending[~is_other[near[pending, k]]], 4 * wide
        # A tie is broken as the tree of the others breaks it.
        if len(pending) or (distances[:, k] == distances[:, k - 1]).any():
            return self.neighbours(rows, k, np.flatnonzero(is_other))
        return distances[:, :k], near[:, :k]

    def pairs(self, reach: float) -> Ints:
        """Rows of two points that are at most so far apart."""
        if self.cloud:
            return self._tree.query_pairs(reach / self.cloud.unit, output_type="ndarray")  # type: ignore[no-any-return]
        return np.argwhere(np.triu(self._values <= reach, k=1))

    def mutual_pairs(self, reaches: Floats) -> Ints:
        """Rows of two points, ascending, each of which is within the other's reach."""
        found, octaves = [], np.floor(np.log2(reaches / reaches.min()))
        for octave in np.unique(octaves):
            rows = np.flatnonzero(octaves >= octave)
            pairs = rows[self.among(rows).pairs(reaches[octaves == octave].max() * SLACK)]
            near = self.between(*pairs.T) <= reaches[pairs].min(axis=1) * SLACK
            found.append(pairs[near & (octaves[pairs].min(axis=1) == octave)])
        return unique_rows(np.concatenate(found), len(self))[0]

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

    def offsets(self, groups: Ints, unit: float) -> Floats:
        """For each row of points, their offsets from its centroid. This needs coordinates."""
        assert self.cloud
        offsets = self._values[groups] * (self.cloud.unit / unit)
        return offsets - offsets.mean(axis=1, keepdims=True)  # type: ignore[no-any-return]

    def products(self, groups: Ints, unit: float) -> Floats:
        """For each row of points, the inner products of their offsets from its centroid."""
        if self.cloud:
            offsets = self.offsets(groups, unit)
            return offsets @ offsets.mT
        squares = (self._values[groups[:, :, None], groups[:, None, :]] / unit) ** 2
        squares -= squares.mean(axis=1, keepdims=True)
        return (squares.mean(axis=2, keepdims=True) - squares) / 2  # type: ignore[no-any-return]

    def means(self, weights: "scipy.sparse.csr_array") -> "Metric":
        """Between weighted means of the points, one for each row of weights."""
        shares = scipy.sparse.diags_array(1 / weights.sum(axis=1)) @ weights
        if self.cloud:
            return Metric(Cloud(shares @ self.cloud.coords), None)
        # Two groups are as far apart in the mean square as their means, plus their variances.
        squares = shares @ (shares @ (self._values / self.diameter) ** 2).T
        variances = np.diag(squares) / 2
        squares = (squares + squares.T) / 2 - np.add.outer(variances, variances)
        return Metric(None, np.sqrt(squares.clip(min=0)) * self.diameter)

    def from_means(self, weights: "scipy.sparse.csr_array") -> Floats:
        """For each entry of the weights, how far its point is from the mean of its row."""
        shares = scipy.sparse.diags_array(1 / weights.sum(axis=1)) @ weights
        group = np.repeat(np.arange(weights.shape[0]), np.diff(weights.indptr))
        if self.cloud:
            offsets = self._values[weights.indices] - (shares @ self._values)[group]
            return np.asarray(np.linalg.norm(offsets, axis=1) * self.cloud.unit)
        squares = shares @ (self._values / self.diameter) ** 2
        variances = shares.multiply(squares).sum(axis=1) / 2
        own = squares[group, weights.indices] - variances[group]
        return np.asarray(np.sqrt(own.clip(min=0)) * self.diameter)

    def farthest_points(self, first: Ints, count: int, until: float = 0) -> tuple[Ints, float]:
        """Each point's nearest of `count` landmarks, and the greatest distance to one.

        After those given as `first`, each landmark is the point farthest from all before it.
        There are fewer if that distance drops below `until`.
        """
        spread = Spread.empty(self)
        if count >= len(self) and not until:
            return spread.nearest, 0.0
        spread = spread.including(first).up_to(count, until)
        return spread.nearest, spread.gap

    def spread(self, count: int) -> "Spread":
        """The first so many farthest points. Each call goes on from an earlier one."""
        earlier = self._spreads[max(known for known in self._spreads if known <= count)]
        return self._spreads.setdefault(count, earlier.up_to(count))

    @cached_property
    def compact_order(self) -> Ints:
        """The rows, with near points close together. Queries in this order stay in the cache."""
        return self._tree.indices if self.cloud else np.arange(len(self))

    @cached_property
    def _spreads(self) -> dict[int, "Spread"]:
        return {0: Spread.empty(self)}

    @cached_property
    def _boxes(self) -> Boxes:
        return Boxes.around(self._values, self.compact_order)

    @property
    def _values(self) -> Floats:
        values = self.cloud.scaled if self.cloud else self.matrix
        assert values is not None
        return values

    @cached_property
    def _tree(self) -> "scipy.spatial.KDTree":
        return scipy.spatial.KDTree(self._values)


@dataclass(frozen=True)
class Spread:
    """Some landmarks: for each point, the row of the nearest, and its distance."""

    metric: Metric
    nearest: Ints
    gaps: Floats

    @classmethod
    def empty(cls, metric: Metric) -> "Spread":
        return cls(metric, np.arange(len(metric)), np.full(len(metric), np.inf))

    @property
    def gap(self) -> float:
        return float(self.gaps.max())

    @cached_property
    def rows(self) -> Ints:
        return np.flatnonzero((self.nearest == np.arange(len(self.gaps))) & (self.gaps == 0))

    def including(self, rows: Ints) -> "Spread":
        return self._with(rows[~np.isin(rows, self.rows)], 0, 0)

    def up_to(self, count: int, until: float = 0) -> "Spread":
        """Add the farthest point while there are fewer, and it is at least `until` away."""
        if count >= len(self.gaps) and not until:
            return Spread(self.metric, np.arange(len(self.gaps)), np.zeros(len(self.gaps)))
        return self._with(np.arange(0), max(0, min(count, len(self.gaps)) - len(self.rows)), until)

    def _with(self, forced: Ints, more: int, until: float) -> "Spread":
        if not (steps := len(forced) + more):
            return self
        metric, nearest, gaps = self.metric, self.nearest.copy(), self.gaps.copy()
        if metric.cloud and metric.cloud.coords.size * steps > WORTH_BOXES:
            gaps /= (unit := metric.cloud.unit)
            metric._boxes.add_landmarks(forced, more, until / unit, gaps, nearest)
            return Spread(metric, nearest, gaps * unit)
        for step in range(steps):
            new = int(forced[step] if step < len(forced) else gaps.argmax())
            if step >= len(forced) and gaps[new] < until:
                break
            [distances] = metric.distances(np.array([new]))
            closer = distances < gaps
            closer[new] = True
            gaps[closer], nearest[closer] = distances[closer], new
        return Spread(metric, nearest, gaps)


def thinned(points: Points, distances: Floats | None, count: int) -> Points:
    """Each point merged into the nearest of `count` landmarks. Every singular point is one."""
    rows = np.flatnonzero(points.kept)
    singular = np.flatnonzero(points.codims[rows])
    nearest, _ = Metric.of(points, distances).farthest_points(singular, count)
    return points.merge(rows, rows[nearest], "landmark")
