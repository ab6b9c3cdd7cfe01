"""The Z/2 homology of the links of many simplices, in one reduction.

The link of a simplex is made of the faces opposite to it. It is a sphere inside a manifold, and a
ball on its boundary.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from stratspine.pipeline.homology.pairing import classes
from stratspine.pipeline.model.arrays import Ints, Mask
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.limits import Limits

WORTH_RECOGNISING = 4
"""The dimension of a complex from which it pays to look for links that need no reduction."""


@dataclass(frozen=True)
class Links:
    """An entry for each link."""

    dims: Ints
    """-1 for the empty link, which counts as a sphere. An acyclic link may have any."""
    betti: Ints
    """The reduced Betti numbers, from degree -1."""

    @property
    def acyclic(self) -> Mask:
        return np.asarray(~self.betti.any(axis=1))

    @property
    def spherical(self) -> Mask:
        top = self.betti[np.arange(len(self.dims)), self.dims + 1]
        return np.asarray((top == 1) & (self.betti.sum(axis=1) == 1))


def links(
    complex_: Complex, dim: int, rows: Ints, limits: Limits, without: Ints | None = None
) -> Links:
    """The links of these simplices of one dimension, which ascend and may repeat.

    `without` names, for each, a vertex of its link to take out.
    """
    if dim == complex_.dim - 1:  # These links are sets of points, which need only be counted.
        cofaces = np.bincount(complex_.facets[-1].ravel(), minlength=complex_.f_vector[dim])
        points = cofaces[rows] - (without is not None)
        return Links(np.minimum(points, 1) - 1, np.c_[points == 0, np.maximum(points - 1, 0)])
    if complex_.dim < WORTH_RECOGNISING:
        return _reduced(complex_, dim, rows, limits, without)
    found, known = _recognised(complex_, dim, rows, without)
    if len(rest := np.flatnonzero(~known)):
        without = None if without is None else without[rest]
        reduced = _reduced(complex_, dim, rows[rest], limits, without)
        found.dims[rest], found.betti[rest] = reduced.dims, reduced.betti
    return found


def _recognised(
    complex_: Complex, dim: int, rows: Ints, without: Ints | None
) -> tuple[Links, Mask]:
    """The links that counting shows to be cones or boundaries of simplices, and which those are.

    Listing their faces would take 3^n steps for a simplex on n vertices.
    """
    size, facets = complex_.f_vector[dim], complex_.facets[dim + 1]
    above = _principal_around(complex_, dim + 1)
    around = _one_down(complex_, dim + 1, above)
    totals, corners = around.sum(axis=0), np.bincount(facets.ravel(), minlength=size)[rows]
    # A vertex is an apex of the link if adding it loses none of the principal simplices.
    coface, corner = np.nonzero(above.sum(axis=0)[:, None] == totals[facets])
    faces, apex = facets[coface, corner], np.full(size, -1)
    apex[faces] = complex_.simplices[dim + 1][coface, corner]
    apexes = np.bincount(faces, minlength=size)[rows]
    cone = apexes > (0 if without is None else apex[rows] == without)
    # On so many corners, only the boundary of a simplex has so many facets that each lack one.
    top = np.minimum(dim + corners - 1, complex_.dim)
    hollow = (corners > 1) & (top == dim + corners - 1) & (around[top, rows] == corners)
    betti = np.zeros((len(rows), complex_.dim - dim + 1), np.int32)
    betti[hollow, corners[hollow] - 1] = without is None
    betti[corners == 0, 0] = 1
    return Links(np.where(hollow, corners - 2, -1), betti), cone | hollow | (corners == 0)


def _principal_around(complex_: Complex, dim: int) -> Ints:
    """For each dimension and each simplex of `dim`, how many principal ones of it hold that."""
    principal = complex_.split(complex_.principal())
    counts = np.zeros((complex_.dim + 1, complex_.f_vector[-1]), np.int64)
    counts[-1] = 1
    for above in range(complex_.dim, dim, -1):
        counts = _one_down(complex_, above, counts)
        counts[above - 1] = principal[above - 1]
    return counts


def _one_down(complex_: Complex, dim: int, counts: Ints) -> Ints:
    """From those counts for the simplices of `dim` to those for their facets."""
    facets, size = complex_.facets[dim].ravel(), complex_.f_vector[dim - 1]
    below = np.zeros((len(counts), size), np.int64)
    for top in np.flatnonzero(counts.any(axis=1)):
        # A simplex of dimension `top` reaches a face through so many of its cofacets.
        below[top] = np.bincount(facets, np.repeat(counts[top], dim + 1), size) // (top - dim + 1)
    return below


def _reduced(
    complex_: Complex, dim: int, rows: Ints, limits: Limits, without: Ints | None
) -> Links:
    n = len(complex_.vertices)
    dims = np.full(len(rows), -1)
    betti = np.zeros((len(rows), complex_.dim - dim + 1), np.int32)
    generators = []
    for owner, opposite in _opposite_faces(complex_, dim, rows):
        # Each link gets its own copy of the vertices, so that all lie side by side.
        copies = owner[:, None] * n + opposite
        if without is not None:
            kept = opposite != without[owner, None]
            whole = kept.all(axis=1)
            if opposite.shape[1] > 1:
                generators.append(copies[~whole][kept[~whole]].reshape(-1, opposite.shape[1] - 1))
            copies = copies[whole]
        generators.append(copies)
    if any(map(len, generators)):
        union = Complex.generated_by(generators, limits)
        owners = union.vertices // n
        for degree, found in enumerate(classes(union, np.ones(len(union), dtype=bool))):
            owner = owners[union.simplices[degree][:, 0]]
            survivors = found.creators[found.killers < 0] - union.offsets[degree]
            dims[owner] = degree
            betti[:, degree + 1] = np.bincount(owner[survivors], minlength=len(rows))
        betti[dims >= 0, 1] -= 1
    betti[dims < 0, 0] = 1
    return Links(dims, betti)


def _opposite_faces(complex_: Complex, dim: int, rows: Ints) -> Iterator[tuple[Ints, Ints]]:
    """For each principal simplex around one of `rows`: which one, and the opposite face."""
    counts = np.bincount(rows, minlength=complex_.f_vector[dim])
    starts = np.cumsum(counts) - counts
    principal = complex_.split(complex_.principal())
    for top in range(dim + 1, complex_.dim + 1):
        cells = np.flatnonzero(principal[top])
        for corners in combinations(range(top + 1), top - dim) if len(cells) else ():
            faces = cells
            for lost, corner in enumerate(reversed(corners)):
                faces = complex_.facets[top - lost][faces, corner]
            times = counts[faces]
            which = np.repeat(np.arange(len(cells)), times)
            owner = starts[faces[which]] + np.arange(len(which)) - (np.cumsum(times) - times)[which]
            yield owner, complex_.simplices[top][:, corners][cells[which]]
