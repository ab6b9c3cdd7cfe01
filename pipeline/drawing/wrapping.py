"""Draw a periodic box as a box, with no line from one of its sides to the other."""

import numpy as np

from stratspine.pipeline.model.arrays import Floats, Ints, Mask

ROOM = 0.1
"""The share of a period that must be empty for the seam to move there."""


def crossing(positions: Floats, periods: Floats, edges: Ints) -> Mask:
    """Which edges leave the box on one side, and come back on the other."""
    return np.asarray(_turns(positions, periods, *edges.T).any(axis=1))


def recentred(positions: Floats, periods: Floats) -> Floats:
    """Within one period along each axis. Where the points leave much room, the seam goes there."""
    positions = positions.copy()
    for values, period in zip(positions.T, periods, strict=True):
        if period:
            ordered = np.sort(values % period)
            gaps = np.diff(ordered, append=ordered[0] + period)
            start = ordered[gaps.argmax()] + gaps.max() / 2
            if gaps.max() > ROOM * period or np.ptp(values) > period:
                values[:] = (values - start) % period + start
    return positions


def unwrapped(
    positions: Floats, periods: Floats, corners: Ints, anchors: Ints
) -> tuple[Floats, Ints, Ints]:
    """Replace each corner that lies across a seam from its anchor by a copy beyond the seam.

    Returns the positions with the copies last, the new corners, and for each position its original.

    >>> unwrapped(np.array([[9.0], [1]]), np.array([10]), np.array([0, 1]), np.array([0, 0]))
    (array([[ 9.],
           [ 1.],
           [11.]]), array([0, 2]), array([0, 1, 1]))
    """
    originals = np.arange(len(positions))
    if not periods.any():
        return positions, corners, originals
    turns = _turns(positions, periods, anchors, corners)
    far = turns.any(axis=1)
    copies, which = np.unique(np.c_[corners[far], turns[far]], axis=0, return_inverse=True)
    corners = corners.astype(np.int64)
    corners[far] = len(positions) + which
    beyond = positions[copies[:, 0]] + copies[:, 1:] * periods
    return np.concatenate([positions, beyond]), corners, np.append(originals, copies[:, 0])


def _turns(positions: Floats, periods: Floats, anchors: Ints, corners: Ints) -> Ints:
    """By how many periods along each axis a corner must move to be nearest to its anchor."""
    gaps = positions[anchors] - positions[corners]
    return np.asarray(np.round(gaps / np.where(periods > 0, periods, np.inf)), np.int64)
