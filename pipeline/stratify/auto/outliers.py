"""Step 1: find the points that are sparse, lie off the rest, and make no shape of their own."""

from dataclasses import replace

import numpy as np
import scipy

from stratspine.pipeline.construct.landmarks import Metric
from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.plan import Plan
from stratspine.pipeline.stratify.auto.constants import (
    CHANCE,
    CROWDED,
    FEW,
    MOST_OUTLIERS,
    NEIGHBOURS,
    SEEN,
    SHAPE,
    SPARSE,
    STRAY,
    THIN,
    WIDE,
)
from stratspine.pipeline.stratify.dimension import spreads, typical_dimension, voters


def without_outliers(sample: Metric, plan: Plan) -> Plan:
    """Set them aside. A point that the user marked is never one."""
    points, found = plan.points, outliers(sample)
    if plan.recipe.has_view or not plan.recipe.radius:
        found = _scattered(sample, found)
    rows = np.flatnonzero(points.kept)[found]
    return replace(plan, points=points.set_aside(rows[points.codims[rows] == 0]))


def outliers(sample: Metric) -> Ints:
    """Their rows. The rule needs no radius, so `--drop-outliers` repeats it."""
    none, everyone = np.arange(0), np.arange(len(sample))
    if len(sample) < FEW:
        return none
    sparseness = np.empty(len(sample))
    for rows in np.array_split(sample.compact_order, len(sample) // SEEN + 1):
        sparseness[rows] = sample.neighbours(rows, NEIGHBOURS + 1)[0].mean(axis=1)
    unit = float(np.median(sparseness)) or sample.diameter
    reach = float(np.median(sample.to_neighbour(voters(everyone), min(WIDE, len(sample) // 4))))
    dimension = max(1, typical_dimension(sample, everyone, reach or unit))
    chance = unit * CHANCE ** (1 / dimension)
    unlikely = sparseness > chance
    if not unlikely.any():
        return none

    sparse = np.flatnonzero(sparseness > SPARSE * unit)
    _, near = sample.neighbours(sparse, NEIGHBOURS + 1)
    apart = _is_apart(near, sparse) & _is_inner(sparseness, near)
    loose = _loose(sample, sparse[~apart], sparseness)
    # Everything lies in the flat that the sample spans, so a shape must be thinner than that.
    [whole] = spreads(sample, voters(everyone)[None], sample.diameter)
    most = min(2, dimension, int(np.sum(whole[1:] > 1e-4 * whole[0])))
    shaped = _is_shaped(sample, loose, unlikely[loose], most, chance)
    shaped |= ~unlikely[loose] & _is_thin(sample, near[np.searchsorted(sparse, loose)], most, unit)
    loose = _loose(sample, loose[~shaped], sparseness)
    if not 0 < len(loose) <= MOST_OUTLIERS * len(sample):
        return none
    heights, feet = sample.neighbours_but(loose, 1)
    is_dirty = (unlikely[loose, None] & (heights > STRAY * sparseness[feet])).any()
    return loose if is_dirty else none


def _scattered(sample: Metric, rows: Ints) -> Ints:
    """If most lie far closer together than points strewn over the whole cloud would, they are its
    sparse stretches or its fringe. Then only the others are outliers.
    """
    if not len(rows):
        return rows
    [whole] = spreads(sample, voters(np.arange(len(sample)))[None], sample.diameter)
    span = np.clip(np.sum(whole > 1e-4 * whole[0]), 2, 3)
    strewn = sample.diameter * len(rows) ** (-1 / span) / 4
    apart = sample.to_neighbour(rows, 2) / strewn
    return rows if np.median(apart) > 0.6 else rows[apart > 1]


def _loose(sample: Metric, suspects: Ints, sparseness: Floats) -> Ints:
    """Clear each suspect that lies beside the other points, or amid them, until none does."""
    before = len(sample) - NEIGHBOURS
    while 0 < len(suspects) < before:
        before = len(suspects)
        distances, near = sample.neighbours_but(suspects, NEIGHBOURS)
        heights = distances[:, 0] / np.median(sparseness[near], axis=1).clip(min=1e-300)
        # The mean square distance to some points is their variance plus that to their centroid.
        variances = np.sum(spreads(sample, near, sample.diameter) ** 2, axis=1)
        amid = np.mean((distances / sample.diameter) ** 2, axis=1) < 2 * variances
        suspects = suspects[heights > np.where(amid, 2, 1)]
    return suspects


def _is_apart(near: Ints, sparse: Ints) -> Mask:
    """The sparse components: points that are each other's neighbours, and have no others."""
    ids, place = np.unique(np.append(sparse, near), return_inverse=True)
    own, other = place[: len(sparse)], place[len(sparse) :]
    one = np.repeat(own, near.shape[1])
    steps = scipy.sparse.csr_array(
        (np.ones(len(one), dtype=bool), (one, other)), shape=(len(ids),) * 2
    )
    _, component = scipy.sparse.csgraph.connected_components(steps, connection="strong")
    return ~np.isin(component[own], component[one[component[one] != component[other]]])


def _is_shaped(sample: Metric, rows: Ints, unlikely: Mask, most: int, chance: float) -> Mask:
    """Among these points alone, the large groups of those whose neighbours are thin or crowded."""
    if len(rows) < NEIGHBOURS / 2:
        return np.zeros(len(rows), dtype=bool)
    loose, everyone = sample.among(rows), np.arange(len(rows))
    distances, near = loose.neighbours(everyone, min(NEIGHBOURS + 1, len(rows)))
    shaped, sparseness = _is_thin(loose, near, most, chance), distances.mean(axis=1)
    shaped |= sparseness < chance
    if not shaped.all():
        shaped |= unlikely & (CROWDED * sparseness < np.median(sparseness[~shaped]))
    one, other = np.repeat(everyone, near.shape[1]), near.ravel()
    steps = scipy.sparse.csr_array(
        (shaped[one] & shaped[other], (one, other)), shape=(len(rows),) * 2
    )
    _, group = scipy.sparse.csgraph.connected_components(steps.multiply(steps.T) > 0)
    large = np.bincount(group)[group] >= min(SHAPE, len(rows) / 2)
    return shaped & large & _is_inner(sparseness, near)  # type: ignore[no-any-return]


def _is_inner(sparseness: Floats, near: Ints) -> Mask:
    """Only the inside of a sparse shape is cleared at once, since its fringe may be outliers."""
    return sparseness[near[:, 0]] <= np.quantile(sparseness[near], 0.7, axis=1)


def _is_thin(metric: Metric, groups: Ints, most: int, unit: float) -> Mask:
    """Whether each group lies along a flat of at most `most` dimensions."""
    along = spreads(metric, groups, unit)
    return np.asarray((along[:, 1 : most + 1] < THIN * along[:, :most]).any(axis=1))
