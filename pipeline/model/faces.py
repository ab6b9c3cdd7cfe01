"""List the faces of simplices, a dimension at a time.

Faces are numbered in lexicographic order. So those that begin with a range of vertices can be
sorted apart from all others: in the processor's cache, and on a thread of their own.
"""

import numpy as np

from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.limits import check_positions
from stratspine.pipeline.model.numbering import unique_keys, unique_rows
from stratspine.pipeline.model.threads import in_parallel

RANGE = 100_000
"""About so many faces, repeats included, are sorted together."""
SAMPLED = 50
"""Faces of a range that are looked at to find where it ends."""


def as_positions(blocks: list[Ints]) -> tuple[Ints, list[Ints]]:
    """The vertex ids that occur, and the blocks as sorted rows of positions among them."""
    low, high = min(block.min() for block in blocks), max(block.max() for block in blocks)
    if low < 0 or high > sum(block.size for block in blocks):
        ids = np.concatenate([block.ravel() for block in blocks], dtype=np.int64)
        vertices, place = unique_keys(ids)
        parts = np.split(place, np.cumsum([block.size for block in blocks])[:-1])
        positions: list[Ints] = [
            part.reshape(block.shape) for part, block in zip(parts, blocks, strict=True)
        ]
    else:  # Dense ids need no sort.
        occurs = np.zeros(int(high) + 1, dtype=bool)
        for block in blocks:
            if not occurs.all():
                occurs[block] = True
        vertices, position = np.flatnonzero(occurs), np.cumsum(occurs, dtype=np.int32) - 1
        positions = blocks if occurs.all() else [position[block] for block in blocks]
    return vertices, [_ascending(block) for block in positions]


def faces_below(above: Ints, given: list[Ints], vertices: int) -> tuple[Ints, Ints]:
    """The facets of the simplices `above`, and the `given` ones, each once and in order.

    With them comes, for each simplex above and each of its vertices, the row of the facet without
    that vertex. The rows of `above` must be in order too.
    """
    size = above.shape[1] - 1
    if size == 1:
        return np.arange(vertices, dtype=np.int32)[:, None], np.ascontiguousarray(above[:, ::-1])
    # A simplex's tail lacks its first vertex. Its other facets begin as it does, and are in order.
    loose = _rows(len(above) + sum(map(len, given)), size)
    np.concatenate([above[:, 1:], *given], out=loose)
    check_positions(len(loose) + size * len(above))
    cuts = _cuts([loose[:, 0], *[above[:, 0]] * size])
    ends = np.searchsorted(above[:, 0], cuts)
    facets, loose_rows = _rows(*above.shape), np.empty(len(loose), np.int32)
    simplices, their_facets = np.split(above, ends), np.split(facets[:, 1:], ends)
    others = _by_range(loose[:, 0], cuts)

    def number(k: int) -> tuple[Ints, Ints]:
        return unique_rows(_with_facets(simplices[k], loose.take(others[k], axis=0)), vertices)

    faces, listed = [], 0
    for k, (distinct, rows) in enumerate(in_parallel(number, range(len(others)))):
        of_facets, loose_rows[others[k]] = np.split(rows + listed, [their_facets[k].size])
        their_facets[k][:] = of_facets.reshape(size, -1).T
        faces.append(distinct)
        listed += len(distinct)
    facets[:, 0] = loose_rows[: len(above)]
    return np.concatenate(faces), facets


def _rows(count: int, size: int) -> Ints:
    return np.empty((count, size), np.int32)


def _cuts(firsts: list[Ints]) -> Ints:
    """The vertices at which the ranges after the first begin, given the faces' first vertices."""
    sample = np.sort(np.concatenate([part[:: RANGE // SAMPLED] for part in firsts]))
    return sample[SAMPLED::SAMPLED]


def _by_range(firsts: Ints, cuts: Ints) -> list[Ints]:
    """For each range, the rows that begin in it."""
    of_vertex = np.searchsorted(cuts, np.arange(firsts.max() + 1), side="right")
    ranges = of_vertex.astype(np.min_scalar_type(len(cuts))).take(firsts)  # These sort by radix.
    counts = np.bincount(ranges, minlength=len(cuts) + 1)
    return np.split(np.argsort(ranges, kind="stable"), np.cumsum(counts)[:-1])


def _with_facets(simplices: Ints, others: Ints) -> Ints:
    """The simplices without their second vertex, without their third and so on; then the others."""
    count, size = len(simplices), others.shape[1]
    columns = _rows(size, count * size + len(others))
    for k, column in enumerate(columns):
        facets = column[: count * size].reshape(size, count)
        facets[:k], facets[k:] = simplices[:, k + 1], simplices[:, k]
        column[count * size :] = others[:, k]
    return columns.T


def _ascending(rows: Ints) -> Ints:
    """Each row sorted. Rows are short, so whole columns are compared and exchanged."""
    columns = np.array(rows.T, np.int32, order="C")
    for last in range(1, len(columns)):
        for j in range(last, 0, -1):
            low = np.minimum(columns[j - 1], columns[j])
            np.maximum(columns[j - 1], columns[j], out=columns[j])
            columns[j - 1] = low
    return columns.T
