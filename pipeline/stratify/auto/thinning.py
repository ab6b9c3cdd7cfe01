"""Step 2: move a thick sample onto its middle, so that what is finer than its thickness goes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from stratspine.pipeline.construct.landmarks import Metric, Spread
from stratspine.pipeline.construct.metric import Cloud
from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.stratify.auto.constants import GRAIN, MOST_LANDMARKS, PROBES, SEEN
from stratspine.pipeline.stratify.auto.flatness import fitted, principal_coordinates


@dataclass(frozen=True)
class Grains:
    """Small groups of points, each at one place. A thin sample's points are its own grains."""

    metric: Metric
    """Between the places."""
    rows: Ints
    """For each grain, ascending, the point after which it is named."""
    grain_of: Ints
    """For each point."""
    frame: Floats | None = None
    """Where the places have fewer coordinates than the points: their origin, then their axes."""
    is_moved: bool = False
    is_lattice: bool = False
    """Whether the points are pixels or voxels, between which a gap is never chance."""

    irregularity: float = 1
    """The size of the gaps, as a share of what random points would leave."""

    @classmethod
    def of(cls, sample: Metric, dim: int = 0) -> "Grains":
        everyone = np.arange(len(sample))
        return cls(
            sample,
            everyone,
            everyone,
            is_lattice=dim == 1 and _is_lattice(sample),
            irregularity=_irregularity(sample, dim),
        )

    @cached_property
    def masses(self) -> Ints:
        return np.bincount(self.grain_of)

    def named(self, rows: Ints) -> "Grains":
        """Let each of these points name its grain. Of several in one, the last does."""
        names = self.rows.copy()
        names[self.grain_of[rows]] = rows
        if (np.diff(names) > 0).all():
            return replace(self, rows=names)
        order = np.argsort(names)
        metric, grain_of = self.metric.among(order), np.argsort(order)[self.grain_of]
        return replace(self, metric=metric, rows=names[order], grain_of=grain_of)


def thin(sample: Metric, dim: int, thickness: float) -> Grains:
    """Twice, each grain moves to the mean of the points within one thickness."""
    lattice = _is_lattice(sample)
    sample, frame = without_noise_axes(sample, thickness)
    cells = Spread.empty(sample).up_to(2 * MOST_LANDMARKS, thickness / GRAIN)
    cell_of = np.searchsorted(cells.rows, cells.nearest)
    places, masses = sample.means(members(cell_of)), np.bincount(cell_of)
    for _ in range(2):
        places = places.means(_projection(places, masses, dim, thickness))
    grains = Spread.empty(places).up_to(MOST_LANDMARKS, thickness / GRAIN)
    grain_of = np.searchsorted(grains.rows, grains.nearest)[cell_of]
    unnamed = Grains(
        places.among(grains.rows), grains.rows, grain_of, frame, is_moved=True, is_lattice=lattice
    )
    return unnamed.named(central(sample, members(grain_of)))


def _some(sample: Metric) -> Ints:
    return np.arange(0, len(sample), len(sample) // (4 * PROBES) + 1)


def _is_lattice(sample: Metric) -> bool:
    nearest = sample.to_neighbour(_some(sample), min(1, len(sample) - 1))
    low, high = np.quantile(nearest, [0.05, 0.95])
    return bool(high - low <= 1e-6 * high)


def _irregularity(sample: Metric, dim: int) -> float:
    """A mesh or a scan keeps its points apart. So does noise, which is therefore taken off."""
    count = 6 * dim
    if dim not in (2, 3) or len(sample) <= 4 * count:
        return 1
    distances, near = sample.neighbours(_some(sample), count + 1)
    noise = 4 * (fitted(sample, near, dim).misfits[:, -1] / sample.diameter) ** 2
    squares = ((distances / sample.diameter) ** 2 - np.median(noise)).clip(min=1e-300)
    ratio = np.sqrt(np.median(squares[:, 1] / squares[:, -1]))
    random = (np.log(2) / count) ** (1 / dim)
    return float(min(1, 1.1 * random / ratio))


def members(labels: Ints, weights: Floats | Ints | None = None) -> csr_array:
    """A row for each label, with the weights of those who have it."""
    values = np.ones(len(labels)) if weights is None else weights
    return csr_array((values, (labels, np.arange(len(labels)))))


def central(metric: Metric, groups: csr_array) -> Ints:
    """For each row of weights, the point in it that is nearest to its mean."""
    away, starts = metric.from_means(groups), groups.indptr[:-1]
    least = np.repeat(np.minimum.reduceat(away, starts), np.diff(groups.indptr))
    # Rounding must not decide between the two points of a pair.
    best = np.flatnonzero(away <= least * (1 + 1e-6))
    return np.asarray(groups.indices[best[np.searchsorted(best, starts)]])


def _projection(places: Metric, masses: Ints, dim: int, thickness: float) -> csr_array:
    """Weights whose mean is the foot of each place on the flat that fits the points around it.

    The plain mean would also draw places together along the flat, and open gaps between them.
    """
    n = len(places)
    distances, near = places.neighbours(np.arange(n), min(n, 4 * GRAIN**2))
    # A point in the fringe, or with noise in many dimensions, is far from even its nearest.
    apart = distances[:, min(GRAIN, n - 1), None]
    shares = masses[near] * (distances <= np.hypot(thickness, apart))
    shares = shares / shares.sum(axis=1, keepdims=True)
    along = principal_coordinates(places, near, shares, thickness, dim)[:, :, :dim]
    variances = np.sum(shares[:, :, None] * along**2, axis=1, keepdims=True)
    # Along an axis with less than the variance of the noise, 1/12, a place moves to the mean.
    slopes = along[:, :1] * variances / (variances**2 + (1 / 24) ** 2)
    weights = shares * (1 + np.sum(along * slopes, axis=2))
    return csr_array((weights.ravel(), near.ravel(), np.arange(n + 1) * near.shape[1]), (n, n))


def without_noise_axes(sample: Metric, thickness: float) -> tuple[Metric, Floats | None]:
    """Drop the directions in which the whole sample reaches no farther than its noise."""
    if not sample.cloud or sample.cloud.coords.shape[1] < 3:
        return sample, None
    coords, unit = sample.cloud.coords, sample.cloud.unit
    some = coords[:: len(coords) // SEEN + 1]
    origin = some.mean(axis=0)
    centred = (some - origin) / unit
    axes = np.linalg.svd(np.linalg.qr(centred, "r"), full_matrices=False).Vh
    along = centred @ axes.T * (unit / thickness)
    wide = (along.std(axis=0) > 0.5) | (np.abs(along).max(axis=0) > 2)
    # Few points in many dimensions each have an axis of their own, and a rotation loses nothing.
    wide[:2] = True
    if wide.sum() == coords.shape[1]:
        return sample, None
    return Metric(Cloud((coords - origin) @ axes[wide].T), None), np.vstack([origin, axes[wide]])
