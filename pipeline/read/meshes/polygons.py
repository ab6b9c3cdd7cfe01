"""Cut polygons into triangles. A cut is a row of three corners, by position, for each triangle."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.numbering import unique_keys, unique_rows
from stratspine.pipeline.model.threads import in_chunks

FLAT = 1e-9
"""In a polygon of size 1, an area that is none."""
NUDGE = 1e-7
"""The share of its size by which a polygon's corners are moved off a line."""


def triangulate(
    blocks: Sequence[Ints], cuts: Sequence[Ints], coords: Floats, edges: Ints
) -> tuple[list[Ints], list[str]]:
    """Mend the `cuts` of these blocks of welded polygons, and warn of what cannot be mended.

    A cut stays unless it leaves its polygon, or runs along an edge that the mesh has elsewhere,
    be it one of its loose `edges`. A polygon that is listed again is cut as it was the first time.
    """
    coords = coords / (np.abs(coords).max() or 1)
    twins = [_twins(block) for block in blocks]
    distinct = [np.flatnonzero(first == np.arange(len(first))) for first in twins]
    cuts, crossed, mended = [cut.copy() for cut in cuts], 0, 0
    clashing = _clashing(blocks, cuts, distinct, edges)
    for block, cut, rows, clashes in zip(blocks, cuts, distinct, clashing, strict=True):
        if block.shape[1] < 4 or coords.shape[1] not in (2, 3):
            continue
        outside = _leaving(block[rows], cut[rows], coords)
        faulty = np.flatnonzero(outside | clashes)
        for i, outline in zip(faulty, _flattened(coords[block[rows[faulty]]]), strict=True):
            if (inside := _ears(block[rows[i]], outline)) is not None:
                cut[rows[i]], mended = inside, mended + 1
            else:
                crossed += outside[i]
    if mended:
        clashing = _clashing(blocks, cuts, distinct, edges)
    warnings = []
    if crossed:
        warnings.append(f"Polygons that cross themselves, cut from one corner: {crossed:,}.")
    if any(clashes.any() for clashes in clashing):
        warnings.append(
            "A diagonal that cuts a polygon into triangles is also an edge elsewhere, which can "
            "change the topology. Subdivide or triangulate the mesh first."
        )
    return [*map(_as_twins, blocks, cuts, twins)], warnings


def fans(starts: Ints, size: int) -> Ints:
    """The cuts that join one corner of each polygon to its far sides."""
    fan = np.array([(0, i, i + 1) for i in range(1, size - 1)])
    return np.asarray((starts[:, None, None] + fan) % size)


def corners(cells: NDArray[Any], cuts: Ints) -> NDArray[Any]:
    """The vertices at these positions of each cell."""
    return cells[np.arange(len(cells))[:, None, None], cuts]


def _leaving(polygons: Ints, cuts: Ints, coords: Floats) -> Mask:
    """Which cuts have a triangle that is turned over, and so lies outside its polygon."""
    leaving = np.empty(len(polygons), np.bool_)

    def look(part: slice) -> None:
        triangles = corners(_flattened(coords[polygons[part]]), cuts[part])
        leaving[part] = (_areas(triangles) < -FLAT).any(axis=1)

    in_chunks(look, len(polygons))
    return leaving


def _twins(polygons: Ints) -> Ints:
    """For each polygon, the first with the same sides."""
    first, sums = np.arange(len(polygons)), reduce(np.add, polygons.T)
    # Few others have the same sum of vertices, and the same lowest one.
    alike = unique_keys(sums * (polygons.max() + 1) + reduce(np.minimum, polygons.T))[1]
    if len(rows := np.flatnonzero(np.bincount(alike)[alike] > 1)):
        own = polygons[rows]
        sides, numbers = unique_keys(_keys(own, np.roll(own, 1, axis=1)).ravel())
        place = unique_rows(np.sort(numbers.reshape(own.shape)), len(sides))[1]
        first[rows] = rows[np.unique(place, return_index=True)[1][place]]
    return first


def _as_twins(polygons: Ints, cuts: Ints, first: Ints) -> Ints:
    """Give each polygon the triangles of its first twin, in its own corners and winding."""
    later = np.flatnonzero(first != np.arange(len(first)))
    own, other = polygons[later], polygons[first[later]]
    position = np.empty_like(own)
    np.put_along_axis(position, other.argsort(axis=1), own.argsort(axis=1), axis=1)
    ours, theirs = (np.sort(_arrows(rows, np.roll(rows, 1, axis=1))) for rows in (own, other))
    alike, cut = (ours == theirs).all(axis=1), corners(position, cuts[first[later]])
    cuts[later] = np.where(alike[:, None, None], cut, cut[..., ::-1])
    return cuts


def _clashing(
    blocks: Sequence[Ints], cuts: Sequence[Ints], distinct: Sequence[Ints], loose: Ints
) -> list[Mask]:
    """Which of the distinct polygons have a diagonal that is a side, or another one's diagonal."""
    diagonals, sides = [], [_keys(*loose.T)]
    for block, cut, rows in zip(blocks, cuts, distinct, strict=True):
        own, corner = block[rows], cut[rows].transpose(2, 0, 1)
        sides.append(_keys(own, np.roll(own, 1, axis=1)))
        # Each diagonal joins the first and the last corner of just one triangle.
        low, high = reduce(np.minimum, corner), reduce(np.maximum, corner)
        first, last = (np.take_along_axis(own, end, axis=1) for end in (low, high))
        closing = high - low == block.shape[1] - 1
        edges = np.where((first == last) | closing, -1, _keys(first, last))
        pinched = ~np.diff(np.sort(own)).all(axis=1)
        edges[pinched] = _only_in(edges[pinched], sides[-1][pinched])
        diagonals.append(edges)
    taken = np.sort(np.concatenate([edges[edges >= 0] for edges in diagonals + sides]))
    repeated = np.append(taken[1:][taken[1:] == taken[:-1]], np.iinfo(np.int64).max)
    clashing = [np.zeros(len(edges), np.bool_) for edges in diagonals]
    for edges, clashes in zip(diagonals, clashing, strict=True):
        rows, keys = np.nonzero(edges >= 0)[0], edges[edges >= 0]
        clashes[rows[repeated[np.searchsorted(repeated, keys)] == keys]] = True
    return clashing


def _only_in(these: Ints, others: Ints) -> Ints:
    """Row by row, one of each key that `these` have and the `others` lack. The rest is -1."""
    both = np.sort(np.hstack([2 * others, 2 * these + 1]), axis=1)
    kept = np.where((both & 1 == 1) & (np.diff(both >> 1, prepend=-2) > 0), both >> 1, -1)
    return np.sort(kept, axis=1)[:, others.shape[1] :]


def _keys(one: Ints, other: Ints) -> Ints:
    """A number for each edge, whichever way it runs."""
    return _arrows(np.minimum(one, other), np.maximum(one, other))


def _arrows(tails: Ints, heads: Ints) -> Ints:
    return np.asarray(tails << 31 | heads)


def _flattened(polygons: Floats) -> Floats:
    """Each in the plane in which it has most area, anticlockwise and of size 1."""
    offsets = np.pad(polygons - polygons[:, :1], ((0, 0), (0, 0), (0, 3 - polygons.shape[2])))
    offsets /= np.abs(offsets).max(axis=(1, 2), keepdims=True, initial=1e-300)
    normals = np.cross(offsets, np.roll(offsets, -1, axis=1)).sum(axis=1)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True).clip(1e-100)
    across = np.cross(np.eye(3)[np.abs(normals).argmin(axis=1)], normals)
    return np.asarray(offsets @ np.stack([across, np.cross(normals, across)], axis=2))


def _areas(triangles: Floats) -> Floats:
    """Twice the signed area of each."""
    one, other = (triangles[..., corner, :] - triangles[..., 0, :] for corner in (1, 2))
    return np.asarray(one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0])


def _ears(polygon: Ints, outline: Floats) -> Ints | None:
    """A cut within the outline that has every side of the polygon, if there is one.

    Earcut skips a corner that is in line with others. So they are moved off it, first inwards, so
    that no triangle is flat, and then at random; a vertex that comes twice moves alike both times.
    """
    from mapbox_earcut import triangulate_float64

    kept = np.flatnonzero(polygon != np.roll(polygon, 1))
    if len(kept) < 3:
        return None
    ring, points = polygon[kept], outline[kept]
    _, first, vertex = np.unique(ring, return_index=True, return_inverse=True)
    before, after = (np.roll(points, step, axis=0) - points for step in (1, -1))
    inwards = (after - before) @ [[0, 1], [-1, 0]]
    inwards *= np.linalg.norm([before, after], axis=2).sum(axis=0)[:, None]
    for attempt in range(4):
        shifts = np.random.default_rng(attempt).normal(size=points.shape) if attempt else inwards
        moved = points + NUDGE * shifts[first][vertex]
        cut = triangulate_float64(moved, np.array([len(ring)], np.uint32)).reshape(-1, 3)
        cut = np.where(_areas(moved[cut])[:, None] < 0, cut[:, ::-1], cut).astype(np.int64)
        if _is_bounded_by(ring[cut], ring) and len(cut) <= len(polygon) - 2:
            return np.pad(kept[cut], ((0, len(polygon) - 2 - len(cut)), (0, 0)), "edge")
    return None


def _is_bounded_by(triangles: Ints, ring: Ints) -> bool:
    """Whether the sides of the triangles, and those of the ring run backwards, cancel in pairs."""
    tails = np.append(triangles, np.roll(ring, -1))
    heads = np.append(np.roll(triangles, -1, axis=1), ring)
    return bool((np.sort(_arrows(tails, heads)) == np.sort(_arrows(heads, tails))).all())
