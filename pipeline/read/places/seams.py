"""Where the faces of a mesh are meant to meet, but name different vertices."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.numbering import unique_rows
from stratspine.pipeline.read.places.copies import NOISE, first_copies, widened

SINGLE = 2.0**-21
"""A few units in the last place of single precision."""
CLEARANCE = 10
"""How many times the rounding a mesh's finest feature measures, at least."""
COMPUTED = 2.0**-18
"""The share of a mesh's size that a few operations in single precision may get wrong."""


def welds(coords: Floats, facets: Sequence[Ints]) -> tuple[Ints, float]:
    """Each row's first copy but for rounding, and the distance that counts as rounding.

    That is what the digits of the coordinates leave open, as far as the mesh has nothing so fine.
    """
    exact, unit = first_copies(coords), float(np.abs(coords).max()) or 1.0
    rounding = _rounding(coords, unit)
    if ((near := widened(exact, coords, rounding)) == exact).all():
        return exact, 0.0
    finest = unit * _finest(coords / unit, [exact[block] for block in facets])
    tolerance = min(rounding, max(finest / CLEARANCE, NOISE * unit))
    return near if tolerance == rounding else widened(exact, coords, tolerance), tolerance


def _rounding(coords: Floats, largest: float) -> float:
    """The error that the coordinates may have, in single precision and as they were written."""
    values = np.unique(np.abs(coords[:: len(coords) // 1000 + 1]))
    single = largest < 1e38 and (values.astype(np.float32) == values).all()
    size = largest * float(np.ptp(coords / largest, axis=0).max())
    # Where so many significant digits are written, the largest numbers have the fewest decimals.
    large = values[values >= 10 ** np.floor(np.log10(largest))]
    written = max(_last_place(values), _last_place(large))
    written *= written < 2e-4 * largest
    return max((SINGLE if single else NOISE) * largest, COMPUTED * size, 2 * written)


def _last_place(values: Floats) -> float:
    """The decimal place to which these were rounded. Round numbers are taken to be meant."""
    for decimals in range(12):
        scaled = np.minimum(values, 1e9) * 10.0**decimals
        if np.allclose(scaled, np.round(scaled), rtol=1e-14, atol=0):
            return 10.0**-decimals if decimals and len(np.unique(np.round(scaled) % 10)) > 5 else 0
    return 0


def _finest(coords: Floats, facets: Sequence[Ints]) -> float:
    """The smallest face, or the shortest edge that cannot be the gap in a surface's seam."""

    def lengths(edges: Ints) -> Floats:
        return np.asarray(np.linalg.norm(coords[edges[:, 0]] - coords[edges[:, 1]], axis=1))

    sizes = [np.empty(0)]
    for block in facets:
        edges = faces(block, 2)
        if block.shape[1] == 3:
            sizes.append(lengths(edges).reshape(-1, 3).max(axis=1))
            distinct, place = unique_rows(edges, len(coords))
            edges = distinct[np.bincount(place) > 1]
        sizes.append(lengths(edges))
    found = np.concatenate(sizes)
    return float(found[found > NOISE].min(initial=np.inf))


def faces(simplices: Ints, size: int) -> Ints:
    """Those with so many vertices, simplex by simplex."""
    corners = np.array([*combinations(range(simplices.shape[1]), size)], np.int64)
    return np.sort(simplices, axis=1)[:, corners].reshape(-1, size)
