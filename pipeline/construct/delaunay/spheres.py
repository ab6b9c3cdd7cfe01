"""The least sphere through the vertices of each simplex, accurate however flat the simplex is."""

import numpy as np

from stratspine.pipeline.construct.delaunay.integers import Binary
from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.threads import in_chunks

SLIVER = 1e-9
"""Below this fatness, rounding could move a radius by more than about 1e-11 of itself."""
DOUBT = 1e-6
"""Nor could it then move a barycentric coordinate across zero from so far."""
INSIDE, NEAR, OUTSIDE = -1, 0, 1


def circumspheres(complex_: Complex, coords: Floats) -> tuple[list[Floats], list[Ints]]:
    """By dimension: the radius of each simplex's least circumsphere, and for each of its vertices
    whether it lies `INSIDE` the least circumsphere of the opposite facet, `OUTSIDE`, or `NEAR` it.
    """
    axes = np.ascontiguousarray(coords.T)
    by_dim = [_spheres(rows, axes) for rows in complex_.simplices[1:]]
    radii, sides = [np.zeros(len(coords))], [np.full((len(coords), 1), OUTSIDE, np.int8)]
    return radii + [each for each, _ in by_dim], sides + [each for _, each in by_dim]


def _spheres(rows: Ints, axes: Floats) -> tuple[Floats, Ints]:
    radii, sides = np.empty(len(rows)), np.empty(rows.shape, np.int8)

    def work_out(part: slice) -> None:
        corners = [axes.take(vertex, axis=1) for vertex in rows[part].T]
        with np.errstate(all="ignore"):
            radii[part], weights, fatness = _circumcentres(corners)
        sides[part] = np.subtract(weights > DOUBT, weights < -DOUBT, dtype=np.int8).T
        if len(thin := part.start + np.flatnonzero(~(fatness > SLIVER))):
            radii[thin], sides[thin] = exact_circumspheres(axes.T[rows[thin]])

    in_chunks(work_out, len(rows))
    return radii, sides


def _circumcentres(corners: list[Floats]) -> tuple[Floats, Floats, Floats]:
    """Circumradii, the centres' barycentric coordinates, and the simplices' fatness.

    A corner is an (axis, simplex) array. A coordinate is negative just where its vertex lies inside
    the opposite facet's sphere. Fatness is the squared volume, beside that of perpendicular edges.
    Gram-Schmidt keeps its accuracy on slivers, where a Gram matrix would lose it twice over.
    """

    def dot(a: Floats, b: Floats) -> Floats:
        return np.einsum("as,as->s", a, b)  # type: ignore[no-any-return]

    edges = [corner - corners[0] for corner in corners[1:]]
    normals: list[tuple[Floats, Floats]] = []
    shares: dict[tuple[int, int], Floats] = {}
    weights = np.empty((len(corners), corners[0].shape[1]))
    centre, fatness = np.zeros_like(corners[0]), np.ones(weights.shape[1])
    for i, edge in enumerate(edges, start=1):
        normal = edge
        for j, (earlier, square) in enumerate(normals, start=1):
            shares[i, j] = dot(normal, earlier) / square
            normal = normal - shares[i, j] * earlier
        square = dot(normal, normal)
        fatness *= square / (dot(edge, edge) + 1e-250)
        normals.append((normal, square))
        weights[i] = dot(edge / 2 - centre, edge) / square
        centre += weights[i] * normal
    for (i, j), share in reversed(shares.items()):  # From the normals back to the edges.
        weights[j] -= weights[i] * share
    weights[0] = 1 - weights[1:].sum(axis=0)
    return np.sqrt(dot(centre, centre)), weights, fatness


def exact_circumspheres(corners: Floats) -> tuple[Floats, Ints]:
    """Radii and sides, none `NEAR`, in Python's integers, from a (simplex, corner, axis) array."""
    mantissas, exponents = Binary.of(corners)
    lowest = exponents.min(axis=(1, 2), keepdims=True)
    whole = mantissas.astype(object) << (exponents - lowest).astype(object)
    edges = whole[:, 1:] - whole[:, :1]
    gram = edges @ edges.transpose(0, 2, 1)
    squares = gram.diagonal(axis1=1, axis2=2)
    # Bareiss's elimination, which needs no fractions, solves gram @ weights = squares / 2.
    system, pivot = np.dstack([gram, squares]), np.ones((len(gram), 1, 1), dtype=object)
    for i in range(gram.shape[1]):
        row, column = system[:, i : i + 1], system[:, :, :1]
        system = (system[:, :, 1:] * row[:, :, :1] - column * row[:, :, 1:]) // pivot
        system[:, i], pivot = row[:, 0, 1:], np.maximum(row[:, :, :1], 1)
    weights, scale = system[:, :, 0], 2 * pivot[:, 0, 0]
    square = (weights * squares).sum(axis=1) * 2**128 // (2 * scale)
    halvings = np.array([max(number.bit_length() - 128, 0) // 2 for number in square])
    root = np.sqrt((square >> 2 * halvings.astype(object)).astype(float))
    radii = np.ldexp(root, np.minimum(halvings - 64 + lowest[:, 0, 0], 900))
    inside = np.column_stack([weights.sum(axis=1) > scale, weights < 0])
    return radii, np.where(inside, INSIDE, OUTSIDE)
