"""Cut solids into tetrahedra, so that two which share a side cut it alike."""

from collections.abc import Sequence

import numpy as np

from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.numbering import unique_rows
from stratspine.pipeline.read.meshes.polygons import corners, fans


def _prism(size: int) -> list[list[int]]:
    walls = [[i, (i + 1) % size, size + (i + 1) % size, size + i] for i in range(size)]
    return [[*range(size)][::-1], [*range(size, 2 * size)], *walls]


SIDES = {
    4: [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]],
    5: [[0, 3, 2, 1], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]],
    **{2 * size: _prism(size) for size in (3, 4, 5, 6)},
}
"""By number of corners: the tetrahedron, the pyramid, and the prisms from the wedge up."""


def tetrahedra(ranks: Ints) -> tuple[Ints, Ints]:
    """The cone from each solid's lowest corner over the triangles of the sides without it.

    Returns the corners of each tetrahedron, by position, and the row of its solid.
    """
    apexes, cuts, owners = ranks.argmin(axis=1), [], []
    for side in map(np.array, SIDES[ranks.shape[1]]):
        far = np.flatnonzero(ranks[:, side].min(axis=1) > ranks.min(axis=1))
        triangles = side[fans(ranks[far][:, side].argmin(axis=1), len(side))].reshape(-1, 3)
        owners.append(np.repeat(far, len(side) - 2))
        cuts.append(np.column_stack([apexes[owners[-1]], triangles]))
    return np.concatenate(cuts), np.concatenate(owners)


def disagree(polygons: Sequence[Ints], solids: Sequence[Ints], first: Ints) -> bool:
    """Whether cuts from the lowest vertex would part sides that are one once they are welded."""
    if (first == np.arange(len(first))).all():
        return False
    sides = [*polygons, *(b[:, side] for b in solids for side in SIDES[b.shape[1]])]
    for size in {side.shape[1] for side in sides} - {1, 2, 3}:
        alike = np.concatenate([side for side in sides if side.shape[1] == size])
        triangles = np.sort(first[corners(alike, fans(alike.argmin(axis=1), size))], axis=2)
        numbers = unique_rows(triangles.reshape(-1, 3), len(first))[1].reshape(len(alike), -1)
        ways = unique_rows(np.sort(numbers, axis=1), numbers.size)[0]
        if len(ways) > len(unique_rows(np.sort(first[alike], axis=1), len(first))[0]):
            return True
    return False
