"""Stratify a given complex by the homology of its links. docs/strata.md gives the rule."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from stratspine.pipeline.model.arrays import Ints, Mask
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.errors import LimitError
from stratspine.pipeline.model.limits import Limits
from stratspine.pipeline.stratify.links import links
from stratspine.pipeline.stratify.strata import components


@dataclass(frozen=True)
class Stratification:
    """An entry for each simplex."""

    codims: Ints
    boundary: Mask
    """Whether it lies on the rim of a regular sheet."""
    dims: list[int]
    """But here an entry for each singular stratum."""


@dataclass(frozen=True)
class _Level:
    """The whole complex, its singular set, the singular set of that, and so on."""

    complex: Complex
    ids: Ints
    """For each of its simplices, the id in the whole complex."""

    def rows_in(self, outer: "_Level", dim: int, rows: Ints) -> Ints:
        ids = self.ids[self.complex.offsets[dim] + rows]
        return np.searchsorted(outer.ids, ids) - outer.complex.offsets[dim]


@contextmanager
def whole_complex_needed(needed: bool) -> Iterator[None]:
    """The limits advise a --max-dim, which would change the links."""
    try:
        yield
    except LimitError as error:
        if not needed:
            raise
        raise LimitError(
            f"{error} Drop --singular auto as well if you cut the complex: it needs every face."
        ) from error


def stratification(complex_: Complex, limits: Limits) -> Stratification:
    levels = [_Level(complex_, np.arange(len(complex_)))]
    singular, boundary = _peel(levels[0], [], limits)
    depths = np.zeros(len(complex_), np.int8)
    while singular.any():
        level = _Level(levels[-1].complex.subcomplex(singular), levels[-1].ids[singular])
        depths[level.ids] += 1
        singular, _ = _peel(level, levels, limits)
        levels.append(level)
    codims, dims = np.zeros(len(complex_), np.int32), list[int]()
    if len(levels) > 1:
        ids = levels[1].ids
        codims[ids], dims = _codimensions(levels[1].complex, depths[ids], _sheets(complex_)[ids])
    return Stratification(codims, boundary, dims)


def _peel(level: _Level, around: Sequence[_Level], limits: Limits) -> tuple[Mask, Mask]:
    """The simplices that are singular within this level, and the regular ones on its boundary."""
    complex_ = level.complex
    singular, boundary = np.zeros((2, len(complex_)), dtype=bool)
    by_dim = complex_.split(singular)
    for dim in reversed(range(complex_.dim)):
        by_dim[dim][complex_.facets[dim + 1][by_dim[dim + 1]]] = True
        rows = np.flatnonzero(~by_dim[dim])
        own = links(complex_, dim, rows, limits)
        inside, rim = rows[own.spherical], rows[own.acyclic]
        for outer in around:
            inside = inside[_continues(level, outer, dim, inside, limits)]
            rim = rim[links(outer.complex, dim, level.rows_in(outer, dim, rim), limits).acyclic]
        by_dim[dim][:] = True
        by_dim[dim][inside] = by_dim[dim][rim] = False
        boundary[complex_.offsets[dim] + rim] = True
    return singular, boundary


def _continues(level: _Level, outer: _Level, dim: int, rows: Ints, limits: Limits) -> Mask:
    """Whether `outer` looks the same at each of these simplices as at its cofaces in `level`.

    Equal Betti numbers would not do. The map from the local homology at s to that at s + v is an
    isomorphism just if the link of s is acyclic once v is taken out.
    """
    facets = level.complex.facets[dim + 1]
    coface, corner = np.nonzero(np.isin(facets, rows))
    order = np.argsort(facets[coface, corner], kind="stable")
    faces, added = (
        facets[coface, corner][order],
        level.complex.simplices[dim + 1][coface, corner][order],
    )
    rest = links(
        outer.complex, dim, level.rows_in(outer, dim, faces), limits, level.rows_in(outer, 0, added)
    )
    return ~np.isin(rows, faces[~rest.acyclic])


def _sheets(complex_: Complex) -> Ints:
    """For each simplex, the dimension of the largest that holds it."""
    largest = complex_.dims()
    for dim in range(1, complex_.dim + 1):
        largest[complex_.closure(complex_.dims() == dim)] = dim
    return largest


def _codimensions(singular: Complex, depths: Ints, sheets: Ints) -> tuple[Ints, list[int]]:
    """The codimension of each simplex of the singular set, and the dimension of each stratum."""
    faces = np.concatenate([singular.facet_ids(dim).ravel() for dim in range(singular.dim + 1)])
    dims = singular.dims().astype(np.int32)
    cofaces = np.repeat(np.arange(len(singular)), np.where(dims > 0, dims + 1, 0))
    within = depths[faces] == depths[cofaces]
    stratum = components(len(singular), faces[within], cofaces[within])
    own, largest = np.zeros((2, stratum.max() + 1), np.int32)
    np.maximum.at(own, stratum, dims)
    np.maximum.at(largest, stratum, sheets)
    codims = largest - own
    for _ in range(depths.max()):  # Whatever the sheets, a border must lie deeper than its stratum.
        np.maximum.at(codims, stratum[faces[~within]], codims[stratum[cofaces[~within]]] + 1)
    return codims[stratum], own.tolist()
