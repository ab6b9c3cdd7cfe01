"""Lengths, areas and volumes: summed over a mesh's simplices, or estimated from a sample."""

from functools import cache
from math import factorial, gamma, pi

import numpy as np

from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.stratify.geometry.places import Places, thinned
from stratspine.pipeline.stratify.geometry.stratified import Stratified

PATCH = 12
"""Points in a patch, for each dimension. A curve's has as many as a sheet's."""
PROBES = 1200
"""Patches in all. A stratum has its share of them, but no fewer than `LEAST_PROBES`."""
LEAST_PROBES = 200
MOST_POINTS = 20_000
FLAT = 0.12
"""Noise does not matter to a patch whose variance across is this share of its least along."""
COARSER = 3


def exact_measures(space: Stratified, coords: Floats) -> Floats:
    """For each stratum, the sum over its simplices of its own dimension."""
    measures = np.zeros(len(space.dims))
    for dim, simplices in enumerate(space.complex.simplices[1:], 1):
        strata = space.of_vertices[simplices].min(axis=1)
        own = space.dims[strata] == dim
        corners = space.rows[simplices[own]]
        sides = coords[corners[:, 1:]] - coords[corners[:, :1]]
        measures += np.bincount(strata[own], _spanned(sides) / factorial(dim), len(measures))
    return measures


def _spanned(sides: Floats) -> Floats:
    """The volume of each parallelepiped. A Gram determinant would lose a sliver's digits."""
    volumes = np.ones(len(sides))
    while sides.shape[1]:
        heights = np.linalg.norm(sides[:, 0], axis=1)
        along = sides[:, :1] / heights.clip(min=1e-300)[:, None, None]
        sides = sides[:, 1:] - np.sum(sides[:, 1:] * along, axis=2, keepdims=True) * along
        volumes *= heights
    return volumes


def sampled_measure(places: Places, rows: Ints, dim: int, share: float) -> float:
    """That of the stratum which these points sample, and which has this `share` of all points.

    It is the number of points times the mean room that one has in a patch of its neighbours. Noise
    thickens a small patch and a bend a large one, so the points are thinned until it is flattest.
    """
    size, count = (
        min(PATCH * max(dim, 2), len(rows)),
        min(len(rows), MOST_POINTS),
    )
    if size <= dim + 1:
        return np.nan
    measure, flattest = np.nan, np.inf
    while count >= size and flattest > FLAT:
        sample = thinned(rows, count)
        probes = thinned(sample, max(LEAST_PROBES, int(share * PROBES)))
        patches = places.nearest(probes, sample, size)
        variances = np.pad(places.variances(patches), [(0, 0), (0, dim)])
        thickness = np.median(variances[:, dim] / variances[:, dim - 1].clip(min=1e-300))
        if thickness < flattest:
            usual = _usual_spread(dim, size, _randomness(places, patches, dim))
            measure, flattest = count * _spread(variances[:, :dim]) / usual, thickness
        count //= COARSER
    return float(measure)


def _spread(variances: Floats) -> float:
    """It grows with the room that patches fill, and unlike their radius hardly more at a rim."""
    return float(np.sqrt(variances).prod(axis=1).mean())


def _randomness(places: Places, patches: Ints, dim: int) -> float:
    """From 0 for a lattice to 1 for a random sample, by how the inner half of a patch varies."""
    size = patches.shape[1]
    inner, outer = (places.between(patches[:, 0], patches[:, k]) for k in (size // 2, -1))
    low, high = np.quantile((inner / outer.clip(min=1e-150)) ** dim, [0.3, 0.7])
    # At random that share has variance 1 / (4 size), and these quantiles are a deviation apart.
    return float(min(1, (high - low) ** 2 * 4 * size))


def _usual_spread(dim: int, size: int, randomness: float) -> float:
    """That of a patch of a flat sample of density 1. An even one fills a ball of volume `size`."""
    even = (_radius(dim, size) ** 2 / (dim + 2) * size / (size - 1)) ** (dim / 2)
    return float(even + randomness * (_random_spread(dim, size) - even))


@cache
def _random_spread(dim: int, size: int) -> float:
    """Around a random point, the ball up to neighbour k has volume k on average."""
    patches = np.random.default_rng(0).normal(size=(LEAST_PROBES, size, dim))
    patches *= _radius(dim, np.arange(size))[:, None] / np.linalg.norm(patches, axis=2)[..., None]
    groups = np.arange(LEAST_PROBES * size).reshape(-1, size)
    return _spread(Places(patches.reshape(-1, dim), True, 1).variances(groups))


def _radius(dim: int, volume: Ints | int) -> Floats:
    return np.asarray((volume * gamma(dim / 2 + 1) / pi ** (dim / 2)) ** (1 / dim))
