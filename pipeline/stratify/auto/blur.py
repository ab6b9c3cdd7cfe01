"""Step 5: the blur, in which no one smooth sheet fits the points.

It holds the singular set, and all around it where the complex fuses sheets or fills a neck. It also
holds creases and thin parts, which only their links tell from singular ones.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from stratspine.pipeline.construct.landmarks import Metric
from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.stratify.auto.constants import (
    CLOSE,
    COLLAR,
    FIRM,
    GROUP,
    MINORITY,
    MISFIT,
    NEIGHBOURS,
    PROBES,
    RIM,
    WINDOW,
)
from stratspine.pipeline.stratify.auto.flatness import fitted
from stratspine.pipeline.stratify.auto.survey import Survey


@dataclass(frozen=True)
class Fits:
    """Of the window around each of some points."""

    misfits: Floats
    """A column for each dimension from 1, in the units of the points."""
    windows: Floats
    offsets: Floats
    """How far the point is from its window's centroid, as a share of the window."""

    @classmethod
    def of(cls, metric: Metric, rows: Ints, windows: Floats, dim: int) -> "Fits":
        some = slice(None, None, len(rows) // GROUP + 1)
        usual = np.median(np.sum(metric.distances(rows[some]) <= windows[some, None], axis=1))
        count = int(min(len(metric), 2 * usual))
        distances, near = metric.neighbours(rows, count)
        # Of a crowded window, some points from each distance will do.
        size, held = (
            min(count, GROUP * max(1, dim - 1)),
            np.sum(distances <= windows[:, None], axis=1, keepdims=True),
        )
        ranks = np.arange(size) * held.clip(min=size) // size
        members, near = ranks < held, np.take_along_axis(near, ranks, axis=1)
        patches = fitted(metric, near, dim, members)
        return cls(patches.misfits, windows, patches.offsets / windows)

    @property
    def noise(self) -> float:
        """A misfit that noise alone seldom exceeds."""
        low, usual = np.quantile(self.misfits[:, -1] ** 2, [0.1, 0.4])
        return float(np.sqrt(usual + 4 * (usual - low)))

    def excess(self, noise: float) -> Floats:
        return self.misfits / np.hypot(noise, MISFIT / WINDOW * self.windows[:, None])

    def dims(self, noise: float) -> Ints:
        """The least that fits, or one more than the last."""
        return np.sum(self.excess(noise) > 1, axis=1) + 1  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Blur:
    """Lengths are those of the survey's paths."""

    survey: Survey
    fits: Fits

    @classmethod
    def of(cls, survey: Survey) -> "Blur":
        net = survey.net
        windows = WINDOW * survey.least_radius * net.units
        return cls(survey, Fits.of(net.metric, np.arange(len(net)), windows, survey.dim))

    @cached_property
    def noise(self) -> float:
        """Where much of the space bends within a window, only smaller ones show the noise alone."""
        points, _ = self.survey.net.close_up
        rows = np.arange(0, len(points), len(points) // (2 * PROBES) + 1)
        fine = Fits.of(points, rows, least_windows(points, rows, self.survey.dim), self.survey.dim)
        return min(self.fits.noise, CLOSE * fine.noise)

    @cached_property
    def dims(self) -> Ints:
        """For each landmark."""
        return self.fits.dims(self.noise)

    @cached_property
    def inside(self) -> Mask:
        """Where nothing fits or the dimension changes, and whatever small that encloses."""
        paths, dims = self.survey.paths, self.dims
        inside = dims > self.survey.dim
        for dim in range(1, self.survey.dim):
            lower = _without_scraps(paths, dims == dim)
            inside |= (dims > dim) & (away_from(paths, lower) <= CLOSE * WINDOW)
        inside |= self._necks(~inside & (dims == self.survey.dim))
        inside |= away_from(paths, away_from(paths, inside) > CLOSE) > CLOSE
        return ~_without_scraps(paths, ~inside) | self._coinciding(inside)

    @cached_property
    def depths(self) -> Floats:
        """For each landmark, the distance to the nearest outside."""
        return away_from(self.survey.paths, ~self.inside)

    def pieces(self) -> Iterator[Ints]:
        """The landmarks of each connected part that has an outside."""
        rows = np.flatnonzero(self.inside & np.isfinite(self.depths))
        count, part = connected_components(self.survey.paths[rows][:, rows])
        return (rows[part == number] for number in range(count))

    def _necks(self, fitting: Mask) -> Mask:
        """Two parts that touch at their rims may lie on one sheet, but a window cuts them apart."""
        survey, necks = self.survey, np.zeros(len(fitting), dtype=bool)
        rim = np.flatnonzero(fitting & (away_from(survey.paths, self.fits.offsets > RIM, 1) <= 1))
        if not len(rim):
            return necks
        spread, _ = survey.net.metric.among(rim).farthest_points(
            rim[:0], len(rim), self.fits.windows.min() / CLOSE
        )
        for centre in rim[np.unique(spread)].tolist():
            away = dijkstra(survey.paths, indices=centre, limit=WINDOW + COLLAR)
            shell = np.flatnonzero(np.isfinite(away) & (away > WINDOW))
            sizes = np.bincount(connected_components(survey.paths[shell][:, shell])[1])
            necks |= (away <= WINDOW) & (np.sum(sizes >= NEIGHBOURS) > 1)
        return necks

    def _coinciding(self, inside: Mask) -> Mask:
        """Where tangent sheets all but coincide, one fits again, and has the points of both."""
        paths, masses = self.survey.paths, self.survey.net.masses
        part, heights = parts(paths, inside), away_from(paths, inside)
        filled = np.zeros(len(inside), dtype=bool)
        for number in np.unique(part[~inside & np.isfinite(heights)]):
            hole = part == number
            away = away_from(paths, hole)
            beyond = ~inside & ~hole & (away <= 3 * WINDOW + heights[hole].max())
            is_enclosed = (
                np.mean(self.fits.offsets[hole] > RIM) < FIRM
                and np.median(self.dims[hole]) == self.survey.dim
            )
            if is_enclosed and beyond.any() and heights[hole].max() < 3 * away[beyond].min():
                own, others = masses[hole], masses[beyond]
                # A clump also has more points, but not throughout.
                is_even = np.quantile(own, MINORITY) >= np.quantile(others, 1 - MINORITY)
                filled[hole] = is_even and own.mean() > CLOSE * others.mean()
        return filled


def least_windows(metric: Metric, rows: Ints, dim: int) -> Floats:
    """Any smaller would hold so few points that they always fit."""
    return metric.to_neighbour(rows, min(len(metric) - 1, GROUP * dim // 4))


def away_from(paths: csr_array, sources: Mask | Ints, limit: float = np.inf) -> Floats:
    indices = np.flatnonzero(sources) if sources.dtype == bool else sources
    return np.asarray(dijkstra(paths, indices=indices, limit=limit, min_only=True))


def parts(paths: csr_array, inside: Mask) -> Ints:
    """Number the components of both the inside and the outside."""
    one, other = paths.nonzero()
    same = inside[one] == inside[other]
    steps = csr_array((same[same], (one[same], other[same])), paths.shape)
    return np.asarray(connected_components(steps)[1])


def _without_scraps(paths: csr_array, inside: Mask) -> Mask:
    """Only the components that reach a window clear of the rest."""
    part = parts(paths, inside)
    return inside & np.isin(part, part[away_from(paths, ~inside) > WINDOW])
