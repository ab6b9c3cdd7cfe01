"""Farthest points among millions, by looking only into the boxes that a new one can take from."""

from typing import NamedTuple

import numpy as np

from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.runtime.compiled import compiled, inlined

LEAF = 32
"""The most points in a smallest box."""


class Boxes(NamedTuple):
    """A binary tree over points. Box 1 holds them all, and box b has the halves 2b and 2b + 1."""

    coords: Floats
    rows: Ints
    """The points' own rows. Everything else names a point by its position here."""
    starts: Ints
    """Where each leaf's points begin, and then their number."""
    low: Floats
    high: Floats

    @classmethod
    def around(cls, coords: Floats, rows: Ints) -> "Boxes":
        """`rows` is the order of a balanced k-d tree, whose halves are then compact."""
        coords, starts = np.ascontiguousarray(coords[rows]), np.array([0, len(rows)])
        while np.diff(starts).max() > LEAF:
            starts = np.sort(np.append(starts, (starts[:-1] + starts[1:]) // 2))
        corners = []
        for fold in (np.minimum, np.maximum):
            levels = [fold.reduceat(coords, starts[:-1])]
            while len(levels[0]) > 1:
                levels.insert(0, fold(levels[0][::2], levels[0][1::2]))
            corners.append(np.concatenate([levels[0], *levels]))
        return cls(coords, rows.astype(np.int64), starts, *corners)

    def add_landmarks(
        self, forced: Ints, more: int, until: float, gaps: Floats, nearest: Ints
    ) -> None:
        """Update `gaps` and `nearest`, which are in the order of the points' own rows."""
        position = np.empty_like(self.rows)
        position[self.rows] = np.arange(len(position))
        own_gaps, own_nearest = gaps[self.rows], nearest[self.rows]
        room = np.zeros((2, len(self.low)), np.int64)
        compiled(_add)(self, position[forced], more, until, own_gaps, own_nearest, room)
        gaps[self.rows], nearest[self.rows] = own_gaps, own_nearest


def _add(
    boxes: Boxes, forced: Ints, more: int, until: float, gaps: Floats, nearest: Ints, room: Ints
) -> None:
    farthest, visited, leaves = room[0], room[1], len(boxes.starts) - 1
    for box in range(2 * leaves - 1, 0, -1):
        _find_farthest(boxes, box, gaps, farthest)
    for step in range(len(forced) + more):
        new = forced[step] if step < len(forced) else farthest[1]
        if step >= len(forced) and gaps[new] < until:
            break
        visited[0], done, count = 1, 0, 1
        while done < count:
            box, done = visited[done], done + 1
            if box >= leaves:
                _take(boxes, box - leaves, new, gaps, nearest)
                continue
            for half in range(2 * box, 2 * box + 2):
                if _squared_distance(boxes, half, new) <= 1.000001 * gaps[farthest[half]] ** 2:
                    visited[count], count = half, count + 1
        for at in range(count - 1, -1, -1):
            _find_farthest(boxes, visited[at], gaps, farthest)


@inlined
def _squared_distance(boxes: Boxes, box: int, point: int) -> float:
    square = 0.0
    for axis in range(boxes.coords.shape[1]):
        value = boxes.coords[point, axis]
        square += max(boxes.low[box, axis] - value, value - boxes.high[box, axis], 0.0) ** 2
    return square


@inlined
def _take(boxes: Boxes, leaf: int, new: int, gaps: Floats, nearest: Ints) -> None:
    for point in range(boxes.starts[leaf], boxes.starts[leaf + 1]):
        square = 0.0
        for axis in range(boxes.coords.shape[1]):
            square += (boxes.coords[point, axis] - boxes.coords[new, axis]) ** 2
        if np.sqrt(square) < gaps[point] or point == new:
            gaps[point], nearest[point] = np.sqrt(square), boxes.rows[new]


@inlined
def _find_farthest(boxes: Boxes, box: int, gaps: Floats, farthest: Ints) -> None:
    """Of equally far points, the one with the first row."""
    leaves = len(boxes.starts) - 1
    if box < leaves:
        best, other = farthest[2 * box], farthest[2 * box + 1]
        farthest[box] = other if _is_farther(boxes, gaps, other, best) else best
        return
    best = boxes.starts[box - leaves]
    for point in range(best + 1, boxes.starts[box - leaves + 1]):
        best = point if _is_farther(boxes, gaps, point, best) else best
    farthest[box] = best


@inlined
def _is_farther(boxes: Boxes, gaps: Floats, one: int, other: int) -> bool:
    if gaps[one] == gaps[other]:
        return bool(boxes.rows[one] < boxes.rows[other])
    return bool(gaps[one] > gaps[other])
