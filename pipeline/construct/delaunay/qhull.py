"""Qhull starts at once, but rounds. Its triangulation is taken only with proof that it is right."""

import numpy as np
import scipy

from stratspine.pipeline.construct.delaunay.integers import Binary
from stratspine.pipeline.construct.delaunay.predicates import ROUNDING, UNDERFLOW, Geometry, sign
from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.numbering import unique_rows
from stratspine.pipeline.model.threads import CHUNK

DOUBTS = 60_000
"""Signs in doubt, each weighing 2 to the dimension, from which insertion is the faster way."""


def certified_cells(points: Floats) -> Ints | None:
    """The top simplices, or None if they are wrong, or rest on a tie or on many signs in doubt.

    Cells that use every point, lie side by side and have a convex hull form a triangulation. It
    is Delaunay's if no cell's sphere holds the far vertex of a neighbour.
    """
    try:
        delaunay = scipy.spatial.Delaunay(points - points.mean(axis=0))
    except scipy.spatial.QhullError:
        return None
    cells: Ints = delaunay.simplices
    if not np.array_equal(np.unique(cells), np.arange(len(points))):
        return None
    totals, outer = cells.sum(axis=1), delaunay.neighbors < 0
    far = np.where(outer, 0, totals[delaunay.neighbors] - totals[:, None] + cells)
    places = np.indices(cells.shape)[1]
    try:
        sides, spheres = _seen_from(points, cells, far, places)
        sides[outer] = spheres[outer] = -1
        is_right = (
            _all_are(-1, sides, points, cells, far, places)
            and _all_are(-1, spheres, points, cells, far, np.full_like(places, cells.shape[1]))
            and _is_convex(points, cells, *np.nonzero(outer))
        )
    except np.linalg.LinAlgError:  # A cell is flat.
        return None
    return cells if is_right else None


def _is_convex(points: Floats, cells: Ints, cell: Ints, place: Ints) -> bool:
    """Whether these outer facets meet two at each ridge, and each bends inwards from the other."""
    dim = points.shape[1]
    facets = np.sort(cells[cell][np.arange(dim + 1) != place[:, None]].reshape(-1, dim), axis=1)
    ridges = np.concatenate([np.delete(facets, j, axis=1) for j in range(dim)])
    ridge = unique_rows(ridges, len(points))[1]
    if (np.bincount(ridge) != 2).any():
        return False
    pairs, beyond = np.argsort(ridge).reshape(-1, 2), np.empty_like(ridge)
    beyond[pairs] = facets.T.ravel()[pairs[:, ::-1]]
    asked = points, cells[cell], beyond.reshape(dim, -1).T, np.tile(place[:, None], dim)
    return _all_are(1, _seen_from(*asked)[0], *asked)


def _all_are(
    wanted: int, signs: Floats, points: Floats, cells: Ints, others: Ints, places: Ints
) -> bool:
    """A few signs in doubt are worked out one by one. The place after the last is the sphere's."""
    rows, columns = np.nonzero(signs != wanted)
    dim = points.shape[1]
    if not len(rows) or len(rows) << dim > DOUBTS or signs[rows, columns].any():
        return not len(rows)
    geometry = Geometry.of(points, Binary.of(points))
    for cell, other, place in zip(
        cells[rows], others[rows, columns], places[rows, columns], strict=True
    ):
        geometry.corners[: dim + 1] = cell
        orientation = sign(geometry, dim)
        geometry.corners[place] = other
        if orientation * sign(geometry, max(int(place), dim)) != wanted:
            return False
    return True


def _seen_from(points: Floats, cells: Ints, others: Ints, places: Ints) -> tuple[Floats, Floats]:
    """For a row of other vertices at each cell: the sign of their barycentric coordinate at these
    places, and whether they lie inside its sphere (1) or outside (-1). Each is 0 if in doubt."""
    dim, sides, spheres = points.shape[1], np.empty(others.shape), np.empty(others.shape)
    rounding = 4 * (dim + 2) * ROUNDING
    for start in range(0, len(cells), CHUNK):
        part = slice(start, start + CHUNK)
        origins = points[cells[part, :1]]
        edges, offsets = points[cells[part, 1:]] - origins, points[others[part]] - origins
        with np.errstate(all="ignore"):
            inverses = np.linalg.inv(edges)
            # While the residual of an inverse is below 1/2, twice it bounds the relative error.
            residuals = abs(edges @ inverses - np.eye(dim)) + rounding * abs(edges) @ abs(inverses)
            residual = np.einsum("cij->c", residuals)[:, None]
            sizes = np.einsum("coj->co", abs(offsets) @ abs(inverses))
            error = np.where(residual < 0.5, 2 * residual * sizes, np.inf) + rounding
            weights, squares = offsets @ inverses, np.einsum("cij,cij->ci", edges, edges)
            own = np.einsum("coj,coj->co", offsets, offsets)
            power = own - np.einsum("coi,ci->co", weights, squares)
            doubt = 2 * error * np.einsum("ci->c", squares)[:, None] + rounding * own + UNDERFLOW
            weights = np.dstack([1 - np.einsum("coi->co", weights), weights])
            weight = np.take_along_axis(weights, places[part, :, None], axis=2)[:, :, 0]
            sides[part] = np.where(abs(weight) > 2 * error, np.sign(weight), 0)
            spheres[part] = np.where(abs(power) > doubt, -np.sign(power), 0)
    return sides, spheres
