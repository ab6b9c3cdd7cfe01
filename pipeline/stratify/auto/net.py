"""Landmarks, and the size of the gaps that a random sample leaves between them."""

from dataclasses import dataclass
from functools import cached_property
from math import log

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from stratspine.pipeline.construct.landmarks import Metric
from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.stratify.auto.constants import SLOPE
from stratspine.pipeline.stratify.auto.thinning import Grains


@dataclass(frozen=True)
class Net:
    """The other modules name a landmark by its position in `rows`."""

    grains: Grains
    rows: Ints
    """The grains that are landmarks."""
    landmark_of: Ints
    """For each grain."""
    gap: float
    """No grain is farther from its landmark."""
    count: int
    """How many were asked for. Singular points come on top."""
    is_uneven: bool = False
    """Whether radii are in `units` that follow the spacing."""
    witnessed: bool = False
    """Whether an edge waits for a point near its middle, which can double a hole's radius."""

    @classmethod
    def of(cls, grains: Grains, count: int, singular: Ints) -> "Net":
        """So many farthest points, and the singular points too."""
        spread = grains.metric.spread(count).including(np.unique(grains.grain_of[singular]))
        return cls(
            grains, spread.rows, np.searchsorted(spread.rows, spread.nearest), spread.gap, count
        )

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def sample(self) -> Metric:
        return self.grains.metric

    @cached_property
    def metric(self) -> Metric:
        return self.sample.among(self.rows)

    @property
    def points(self) -> Ints:
        """For each landmark, the point of the whole sample after which it is named."""
        return self.grains.rows[self.rows]

    @cached_property
    def masses(self) -> Ints:
        """How many points each landmark stands for."""
        return np.bincount(self.landmark_of, self.grains.masses).astype(np.int64)

    @cached_property
    def close_up(self) -> tuple[Metric, Ints]:
        """Enough of the grains to see several times finer, and the landmark of each."""
        if len(self.sample) <= (most := 16 * len(self)):
            return self.sample, self.landmark_of
        rows = np.sort(np.random.default_rng(0).choice(len(self.sample), most, replace=False))
        return self.sample.among(rows), self.landmark_of[rows]

    @property
    def expected(self) -> int:
        """Of n random points, the largest empty ball would on average have held about log n."""
        n = len(self.grains.grain_of)
        return min(round(log(n)) + 2, (len(self.sample) + 3) // 4)

    @cached_property
    def distances(self) -> Floats:
        """At each landmark, a radius that the holes of a random sample seldom reach."""
        if len(self.sample) == 1:
            return np.ones(1)
        own = self.sample.to_neighbour(self.rows, self.expected) * self.grains.irregularity
        spacing: Floats = np.hypot(2 * own if self.witnessed else own, 1.4 * self.gap)
        return spacing.clip(min=1e-9 * self.size)

    @cached_property
    def trend(self) -> Floats:
        """The distances without their chance variation, and changing only slowly."""
        n = len(self)
        apart, near = self.metric.neighbours(np.arange(n), min(n, 16))
        smooth = np.median(self.distances[near], axis=1)
        # From one more vertex, each landmark is as far as its value is below the largest.
        steps = np.append(SLOPE * apart, smooth.max() - smooth) + 1e-9 * smooth.max()
        ends = (
            np.append(np.repeat(np.arange(n), near.shape[1]), np.full(n, n)),
            np.append(near, np.arange(n)),
        )
        below: Floats = dijkstra(csr_array((steps, ends), (n + 1,) * 2), False, n)[:n]
        return float(smooth.max()) - below

    @property
    def unevenness(self) -> float:
        low, high = np.quantile(self.trend, [0.05, 0.95])
        return float(high / low)

    @cached_property
    def units(self) -> Floats:
        """At each landmark, the length that a radius of 1 has there."""
        return self.trend / np.median(self.trend) if self.is_uneven else np.ones(len(self))

    @cached_property
    def spacing(self) -> Floats:
        return self.distances / self.units

    @property
    def is_coarse(self) -> bool:
        """Whether the gaps between the landmarks outweigh the sample's own."""
        return bool(2.5 * self.gap > np.quantile(self.distances, 0.25))

    @property
    def size(self) -> float:
        return self.metric.diameter
