"""The Delaunay triangulation of a cloud, however degenerate."""

from dataclasses import dataclass
from math import comb, factorial

import numpy as np
import scipy

from stratspine.pipeline.construct.delaunay.cospherical import with_apexes
from stratspine.pipeline.construct.delaunay.insertion import delaunay_cells
from stratspine.pipeline.construct.delaunay.qhull import certified_cells
from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.errors import LimitError
from stratspine.pipeline.model.limits import Limits

WORTH_INSERTING = {2: 30_000, 3: 6_000, 4: 8_000, 5: 1_500, 6: 400}
"""By dimension, the points from which insertion pays for loading numba. Unlike Qhull, it also
ends soon after an interrupt."""
PROBE = 500
"""Qhull takes quadratic time on cospherical points, so it first tries a sample of this size."""


@dataclass(frozen=True)
class Triangulation:
    cells: Ints
    """The top simplices, as rows of point indices."""
    coords: Floats
    """What was triangulated: the points in their affine hull."""


def triangulate(points: Floats, limits: Limits = Limits(), fans: bool = False) -> Triangulation:
    """Triangulate distinct points, with coordinates below 2, within their affine hull.

    With `fans`, thousands of points on one sphere count as tied, and are joined to one of them.
    """
    coords = _in_affine_hull(points)
    n, dim = coords.shape
    if n <= dim + 1:
        return Triangulation(np.arange(n)[None], coords)
    if dim == 1:
        order = np.argsort(coords[:, 0], kind="stable")
        return Triangulation(np.column_stack([order[:-1], order[1:]]), coords)

    _check_size(n, dim, limits)
    return Triangulation(_cells(with_apexes(coords) if fans else coords, limits), coords)


def _cells(coords: Floats, limits: Limits) -> Ints:
    n, dim = coords.shape
    suits_qhull = n < WORTH_INSERTING.get(dim, np.inf) and (
        n <= 4 * PROBE or certified_cells(coords[:: n // PROBE]) is not None
    )
    cells = certified_cells(coords) if suits_qhull else None
    return delaunay_cells(coords, limits) if cells is None else cells


def _in_affine_hull(points: Floats) -> Floats:
    """The points without the directions in which they differ only by rounding."""
    coords: Floats = points.compress([axis.min() < axis.max() for axis in points.T], axis=1)
    if coords.shape[1] < 2:
        return coords
    centred = coords - np.median(coords[:: len(coords) // 1000 + 1], axis=0)
    axes = np.linalg.svd(np.linalg.qr(centred - centred.mean(axis=0), "r"), full_matrices=False).Vh
    along: Floats = axes @ centred.T
    widths = np.ptp(along, axis=1)
    flat = widths <= 1e-4 * widths.max()
    if flat.any():
        # A far outlier makes any cloud look thin, so compare with the spacing of the points too.
        rounding = 1e-14 * np.abs(centred).max(axis=1)
        widths = (along - rounding).max(axis=1) - (along + rounding).min(axis=1)
        flat &= widths <= 0.02 * _spacing(centred)
    if flat.any() or len(axes) < coords.shape[1]:
        return _apart(np.ascontiguousarray(along[~flat].T))
    return coords


def _spacing(points: Floats) -> float:
    nearest = scipy.spatial.KDTree(points).query(points[:: len(points) // 1000 + 1], 2)[0]
    return float(np.median(nearest[:, 1]))


def _apart(projected: Floats) -> Floats:
    """Points that a projection made equal differ in their last bits instead."""
    while True:
        order = np.lexsort(projected.T)
        repeats = np.flatnonzero((projected[order[1:]] == projected[order[:-1]]).all(axis=1))
        if not len(repeats):
            return projected
        rows = order[repeats]
        projected[rows, 0] += np.arange(1, len(rows) + 1) * np.spacing(projected[rows, 0])


def _check_size(n: int, dim: int, limits: Limits) -> None:
    remedy = f"Delaunay triangulations explode in {dim} dimensions: use --complex rips"
    if dim > limits.dim_limit:
        raise LimitError(f"{remedy}, or raise --dim-limit from {limits.dim_limit}.")
    # Random points have about (dim + 1)!/3 cells each; the cyclic polytope bounds a few points'.
    cells = min(n * factorial(dim + 1) // 3, 2 * comb(n - dim // 2 - 1, (dim + 1) // 2))
    simplices = cells * 2 ** (dim + 1) // (dim + 1)
    limits.check_simplices(
        simplices, remedy if dim > 3 else "Use fewer points or --complex witness"
    )
