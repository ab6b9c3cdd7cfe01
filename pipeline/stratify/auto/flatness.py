"""How far a few points are from lying on one smooth curve, sheet or solid."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stratspine.pipeline.construct.landmarks import Metric
from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.threads import in_parallel

BATCH = 500


class Patches(NamedTuple):
    """For each row of points, the quadratic patches that fit them best."""

    misfits: Floats
    """For each dimension from 1, how far the points lie from the patch in the mean square."""
    offsets: Floats
    """How far along the patch the first point lies from their centroid."""


def fitted(metric: Metric, groups: Ints, dim: int, members: Mask | None = None) -> Patches:
    """Up to this dimension. Only the `members` of a row count."""
    unit = metric.diameter
    weights = np.ones(groups.shape) if members is None else members.astype(float)

    def fit(batch: slice) -> Floats:
        own = weights[batch]
        coords = _coordinates(metric, groups[batch], own / own.sum(axis=1, keepdims=True), unit)
        offsets = np.linalg.norm(coords[:, 0, :dim], axis=1)
        return np.column_stack([_misfits(coords * own[:, :, None], own, dim), offsets])

    found = _in_batches(fit, len(groups)) * unit
    return Patches(found[:, :-1], found[:, -1])


def principal_coordinates(
    metric: Metric, groups: Ints, shares: Floats, unit: float, dim: int
) -> Floats:
    """For each row of weighted points, their first coordinates along its principal axes."""

    def first(batch: slice) -> Floats:
        return _coordinates(metric, groups[batch], shares[batch], unit)[:, :, :dim]

    return _in_batches(first, len(groups))


def _in_batches(work: Callable[[slice], Floats], rows: int) -> Floats:
    batches = [slice(start, start + BATCH) for start in range(0, rows, BATCH)]
    return np.concatenate(list(in_parallel(work, batches)))


def _coordinates(metric: Metric, groups: Ints, shares: Floats, unit: float) -> Floats:
    """From the weighted mean, with the longest axis first."""
    if metric.cloud and metric.cloud.coords.shape[1] < groups.shape[1]:
        offsets = metric.offsets(groups, unit)
    else:
        squares, axes = np.linalg.eigh(metric.products(groups, unit))
        offsets = axes * np.sqrt(squares.clip(min=0))[:, None]
    offsets -= shares[:, None] @ offsets
    return offsets @ np.linalg.eigh(offsets.mT @ (shares[:, :, None] * offsets))[1][:, :, ::-1]  # type: ignore[no-any-return]


def _misfits(coords: Floats, weights: Floats, dim: int) -> Floats:
    coords = np.pad(coords, ((0, 0), (0, 0), (0, max(0, dim - coords.shape[2]))))
    size = np.abs(coords[:, :, :1]).max(axis=1, keepdims=True).clip(min=1e-300)
    along = np.concatenate([weights[:, :, None], coords[:, :, :dim] / size], axis=2)
    # In this order, the monomials of the first axes come before all others.
    one, other = np.tril_indices(dim + 1)
    monomials = along[:, :, one] * along[:, :, other]
    gram, overlaps = monomials.mT @ monomials, monomials.mT @ coords
    # The ridge keeps an axis that is only noise from explaining the others.
    lower = np.linalg.cholesky(gram + 1e-3 * np.eye(len(one)))
    explained = np.cumsum(np.sum(np.linalg.solve(lower, overlaps) ** 2, axis=2), axis=1)
    lasts = [d * (d + 3) // 2 for d in range(1, dim + 1)]
    left = np.sum(coords**2, axis=(1, 2))[:, None] - explained[:, lasts]
    return np.sqrt(left.clip(min=0) / weights.sum(axis=1, keepdims=True))  # type: ignore[no-any-return]
