"""A Delaunay triangulation that uses every point, however degenerate the cloud."""

from dataclasses import dataclass
from math import comb, factorial

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from stratspine.pipeline.arrays import Floats, Ints
from stratspine.pipeline.errors import InputError, LimitError
from stratspine.pipeline.limits import Limits

JOGGLES = (0.0, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5)
"""Seeded displacements to try in turn, as fractions of the cloud's size."""


@dataclass(frozen=True)
class Triangulation:
    cells: Ints
    """The top simplices, as rows of point indices."""
    coords: Floats
    """What was triangulated: the points in their affine hull, centred, in their own units."""
    joggle: float = 0.0
    """How far a coordinate was moved to break ties."""


def triangulate(points: Floats, limits: Limits = Limits()) -> Triangulation:
    """Triangulate distinct points within their affine hull."""
    coords = _in_affine_hull(points)
    n, dim = coords.shape
    if n <= dim + 1:
        return Triangulation(np.arange(n)[None], coords)
    if dim == 1:
        order = np.argsort(coords[:, 0], kind="stable")
        return Triangulation(np.column_stack([order[:-1], order[1:]]), coords)

    _check_size(n, dim, limits)
    size = float(np.abs(coords).max())
    for joggle in JOGGLES:
        moved = coords / size
        if joggle:
            moved += np.random.default_rng(0).uniform(-joggle, joggle, coords.shape)
        if (cells := _in_general_position(moved)) is not None:
            return Triangulation(cells, moved * size, joggle * size)
    raise InputError(
        "These points are too close to degenerate for a Delaunay triangulation. Use --complex rips."
    )


def _in_general_position(coords: Floats) -> Ints | None:
    """The Delaunay cells, unless rounding leaves any of them in doubt."""
    try:
        delaunay = Delaunay(coords)
    except QhullError:
        return None
    cells: Ints = delaunay.simplices
    if not np.array_equal(np.unique(cells), np.arange(len(coords))):
        return None
    # Qhull merges cospherical cells and cuts them up again, not always so that the pieces fit.
    # The pieces share one hyperplane.
    planes, neighbours = delaunay.equations, delaunay.neighbors
    cell, side = np.nonzero((planes[neighbours, -1] == planes[:, -1:]) & (neighbours >= 0))
    return None if (planes[cell] == planes[neighbours[cell, side]]).all(axis=1).any() else cells


def _in_affine_hull(points: Floats) -> Floats:
    """Centred coordinates, without the directions in which the points differ only by rounding."""
    centred: Floats = points - (points.min(axis=0) / 2 + points.max(axis=0) / 2)
    if len(points) == 1:
        return centred[:, :0]
    axes = np.linalg.svd(centred - centred.mean(axis=0), full_matrices=False).Vh
    along: Floats = centred @ axes.T
    widths = np.ptp(along, axis=0)
    flat = widths <= 1e-4 * widths.max()
    if flat.any():
        # A far outlier makes any cloud look thin, so compare with the spacing of the points too.
        spacing = np.median(KDTree(centred).query(centred[:: len(points) // 1000 + 1], 2)[0][:, 1])
        flat &= widths <= max(0.02 * spacing, 1e-14 * widths.max())
    return along[:, ~flat] if flat.any() or len(axes) < points.shape[1] else centred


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
