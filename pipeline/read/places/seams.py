"""Where the faces of a mesh are meant to meet, but name different vertices."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.numbering import unique_rows
from stratspine.pipeline.read.places.copies import NOISE, first_copies

SINGLE = 2.0**-21
"""A few units in the last place of single precision, in which CAD tools compute."""
CLEARANCE = 10
"""How many times the rounding a mesh's finest feature measures, at least."""
STRAIGHT = 1e-4
"""The share of an edge's length by which a vertex that lies on it may miss it."""


def welds(coords: Floats, facets: Sequence[Ints]) -> tuple[Ints, float]:
    """Each row's first copy but for rounding, and the distance that counts as rounding.

    That is what the digits of the coordinates leave open, as far as the mesh has nothing so fine.
    """
    exact, unit = first_copies(coords), float(np.abs(coords).max()) or 1.0
    rounding = _rounding(coords, unit)
    if ((near := first_copies(coords, rounding)) == exact).all():
        return exact, 0.0
    finest = unit * _finest(coords / unit, [exact[block] for block in facets])
    tolerance = min(rounding, max(finest / CLEARANCE, NOISE * unit))
    return near if tolerance == rounding else first_copies(coords, tolerance), tolerance


def t_junctions(coords: Floats, facets: Sequence[Ints], tolerance: float) -> Ints:
    """Rows of a vertex and the ends of an edge within which it lies, both on the mesh's border."""
    rims = [block if block.shape[1] == 2 else _border(block) for block in facets]
    edges = np.concatenate([_faces(rim, 2) for rim in rims])
    if len(vertices := np.unique(edges)) < 3:
        return np.empty((0, 3), np.int64)
    from scipy.spatial import KDTree

    unit = np.abs(coords).max() or 1.0
    coords, edges, found = coords / unit, unique_rows(edges, len(coords))[0], []
    tree = KDTree(coords[vertices])
    for part in np.array_split(edges, len(edges) // 100_000 + 1):
        # Whatever lies within an edge is nearer to its middle than its ends are.
        middles, along = coords[part].mean(axis=1), coords[part[:, 1]] - coords[part[:, 0]]
        near = vertices[tree.query(middles, min(6, len(vertices)))[1]]
        lengths = np.linalg.norm(along, axis=1, keepdims=True)
        along, offsets = along / np.where(lengths, lengths, 1), coords[near] - middles[:, None]
        ahead = np.einsum("ekd,ed->ek", offsets, along)
        aside = np.linalg.norm(offsets - ahead[..., None] * along[:, None], axis=2)
        slack = np.maximum(STRAIGHT * lengths, tolerance / unit)
        rows, which = np.nonzero(
            (aside < slack) & (np.abs(ahead) < lengths / 2 - CLEARANCE * slack)
        )
        found.append(np.column_stack([near[rows, which], part[rows]]))
    junctions = np.concatenate(found)
    # The corner of a flat triangle lies on its far side too, and leaves no gap.
    around = [block[np.isin(block, junctions[:, 0]).any(axis=1)] for block in facets]
    triangles = np.concatenate([np.sort(junctions), *(_faces(block, 3) for block in around)])
    place = unique_rows(triangles, len(coords))[1]
    return junctions[~np.isin(place[: len(junctions)], place[len(junctions) :])]


def _rounding(coords: Floats, largest: float) -> float:
    """The error that the coordinates may have, in single precision and as they were written."""
    values = np.unique(np.abs(coords[:: len(coords) // 1000 + 1]))
    single = largest < 1e38 and (values.astype(np.float32) == values).all()
    size = largest * (1 if single else float(np.ptp(coords / largest, axis=0).max()))
    # Where so many significant digits are written, the largest numbers have the fewest decimals.
    large = values[values >= 10 ** np.floor(np.log10(largest))]
    return max(NOISE * largest, SINGLE * size, 2 * _last_place(values), 2 * _last_place(large))


def _last_place(values: Floats) -> float:
    """The decimal place to which these were rounded. Round numbers are taken to be meant."""
    for decimals in range(4, 12):
        scaled = np.minimum(values, 1e9) * 10.0**decimals
        if np.allclose(scaled, np.round(scaled), rtol=1e-14, atol=0):
            return 10.0**-decimals if len(np.unique(np.round(scaled) % 10)) > 5 else 0
    return 0


def _finest(coords: Floats, facets: Sequence[Ints]) -> float:
    """The smallest face, or the shortest edge that cannot be the gap in a surface's seam."""

    def lengths(edges: Ints) -> Floats:
        return np.asarray(np.linalg.norm(coords[edges[:, 0]] - coords[edges[:, 1]], axis=1))

    sizes = [np.empty(0)]
    for block in facets:
        edges = _faces(block, 2)
        if block.shape[1] == 3:
            sizes.append(lengths(edges).reshape(-1, 3).max(axis=1))
            distinct, place = unique_rows(edges, len(coords))
            edges = distinct[np.bincount(place) > 1]
        sizes.append(lengths(edges))
    found = np.concatenate(sizes)
    return float(found[found > NOISE].min(initial=np.inf))


def _border(simplices: Ints) -> Ints:
    """The sides that only one of these simplices has. A degenerate or repeated one has none."""
    ordered, bound = np.sort(simplices, axis=1), int(simplices.max(initial=0)) + 1
    whole = unique_rows(ordered[np.diff(ordered).all(axis=1)], bound)[0]
    sides, place = unique_rows(_faces(whole, max(1, whole.shape[1] - 1)), bound)
    return sides[np.bincount(place) == 1]


def _faces(simplices: Ints, size: int) -> Ints:
    corners = np.array([*combinations(range(simplices.shape[1]), size)], np.int64)
    return np.sort(simplices, axis=1)[:, corners].reshape(-1, size)
