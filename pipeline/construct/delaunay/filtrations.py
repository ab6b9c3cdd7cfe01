"""The complexes that live on a Delaunay triangulation: Delaunay-Rips, alpha and Delaunay-Čech."""

from collections.abc import Iterator
from itertools import chain, combinations

import numpy as np

from stratspine.pipeline.construct.delaunay.spheres import (
    INSIDE,
    NEAR,
    circumspheres,
    exact_circumspheres,
)
from stratspine.pipeline.construct.delaunay.triangulation import Triangulation
from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.filtered import SLACK, Filtered, by_longest_edge
from stratspine.pipeline.model.limits import Limits
from stratspine.pipeline.model.threads import in_chunks


def delaunay_rips(points: Floats, cells: Ints, radius: float, limits: Limits) -> Complex:
    """The faces of the cells whose edges are all at most `2 * radius` long."""
    limits.check_dimension(cells.shape[1] - 1)
    faces = chain([np.arange(len(points))[:, None]], _short_faces(points, cells, radius))
    return Complex.generated_by(faces, limits)


def rips_filtration(points: Floats, complex_: Complex) -> Filtered:
    """A simplex enters at half the length of its longest edge."""
    edges = complex_.edges
    return Filtered(complex_, by_longest_edge(complex_, half_lengths(points, *edges.T)))


def alpha_filtration(triangulation: Triangulation, limits: Limits = Limits()) -> Filtered:
    """The whole triangulation. A simplex enters at the radius of its least empty circumsphere."""
    complex_ = Complex.generated_by([triangulation.cells], limits)
    values, sides = circumspheres(complex_, triangulation.coords)
    for dim in range(complex_.dim, 1, -1):
        facets, first_coface = complex_.facets[dim], np.full(len(values[dim - 1]), np.inf)
        for facet in facets.T:
            np.minimum.at(first_coface, facet, values[dim])
        # A facet whose least sphere holds a coface's vertex must wait for its first coface.
        would_wait = first_coface > values[dim - 1] * SLACK
        if len(close := np.nonzero((sides[dim] == NEAR) & would_wait[facets])[0]):
            corners = triangulation.coords[complex_.simplices[dim][close]]
            sides[dim][close] = exact_circumspheres(corners)[1]
        values[dim - 1][facets[sides[dim] == INSIDE]] = np.inf
        np.minimum(values[dim - 1], first_coface, out=values[dim - 1])
    return Filtered(complex_, np.concatenate(values))


def cech_filtration(triangulation: Triangulation, limits: Limits = Limits()) -> Filtered:
    """The whole triangulation. A simplex enters at the radius of its least enclosing ball."""
    complex_ = Complex.generated_by([triangulation.cells], limits)
    values, sides = circumspheres(complex_, triangulation.coords)
    for dim in range(2, complex_.dim + 1):
        # Where a facet's sphere holds the remaining vertex, some facet's ball encloses them all.
        own = np.where((sides[dim] == INSIDE).any(axis=1), 0, values[dim])
        values[dim] = np.maximum(own, values[dim - 1][complex_.facets[dim]].max(axis=1))
    return Filtered(complex_, np.concatenate(values))


def half_lengths(points: Floats, one: Ints, other: Ints) -> Floats:
    """The radius at which each of these pairs of points becomes a Rips edge."""
    halves, rows = np.empty(len(one)), np.ascontiguousarray(points)

    def measure(part: slice) -> None:
        halves[part] = _halves(rows.take(one[part], axis=0) - rows.take(other[part], axis=0))

    in_chunks(measure, len(one))
    return halves


def _halves(edges: Floats) -> Floats:
    return np.sqrt(np.einsum("ea,ea->e", edges, edges)) / 2  # type: ignore[no-any-return]


def _short_faces(points: Floats, cells: Ints, radius: float) -> Iterator[Ints]:
    """Each cell's largest faces with no long edge. Listing no others saves most of the sorting."""
    places, rows = range(cells.shape[1]), np.ascontiguousarray(points)
    short: dict[tuple[int, ...], Mask] = {
        edge: np.empty(len(cells), dtype=bool) for edge in combinations(places, 2)
    }

    def measure(part: slice) -> None:
        corners = [rows.take(vertex, axis=0) for vertex in cells[part].T]
        for (i, j), is_short in short.items():
            is_short[part] = _halves(corners[i] - corners[j]) <= radius * SLACK

    in_chunks(measure, len(cells))
    for size in range(3, len(places) + 1):
        for face in combinations(places, size):
            short[face] = short[face[1:]] & short[face[:-1]] & short[face[0], face[-1]]
    for face, is_short in short.items():
        largest = is_short.copy()
        for added in set(places) - set(face):
            largest &= ~short[tuple(sorted((*face, added)))]
        yield cells.compress(largest, axis=0)[:, face]
