"""Lines that follow the middle of the points of sampled curves.

This is Hastie and Stuetzle's principal curve: put the points in order along a line, replace the
line by their running mean, and repeat.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.threads import in_chunks

PASSES = 3
JITTER = 0.005
"""The share by which what is left of the noise may lengthen a line."""
LEAST_STEP = 3
"""In widths of the noise. With shorter segments a line could wind about within it."""
LOOP_CORNERS = 8
"""A loop keeps so many, or it would shrink to its centre."""


@dataclass(frozen=True)
class Lines:
    corners: Floats
    strata: Ints
    """For each corner, ascending. A line has at least two."""
    closed: Mask
    """For each stratum, whether its last corner repeats its first."""

    @cached_property
    def positions(self) -> Floats:
        return distances_along(np.linalg.norm(np.diff(self.corners, axis=0), axis=1), self.strata)

    @cached_property
    def lengths(self) -> Floats:
        """For each stratum; NaN if it has no line."""
        lengths = np.full(len(self.closed), np.nan)
        lengths[self.strata[self.lasts]] = self.positions[self.lasts]
        return lengths

    @cached_property
    def firsts(self) -> Ints:
        return np.flatnonzero(np.diff(self.strata, prepend=-1))

    @cached_property
    def lasts(self) -> Ints:
        return np.flatnonzero(np.diff(self.strata, append=-1))

    def project(self, coords: Floats, rows: Ints, strata: Ints) -> tuple[Floats, Ints]:
        """Each point's position along the line of its stratum, and the segment that it lies by.

        The position is outside the line for a point beyond its end.
        """
        sites, segment_of = self._sites()
        # One more coordinate sets the strata so far apart that a point finds its own.
        apart = 4 * np.linalg.norm(np.ptp(self.corners, axis=0)) + 4 * np.abs(self.corners).max()
        tree = scipy.spatial.KDTree(np.c_[sites, apart * self.strata[segment_of]])
        positions, segments = np.empty(len(rows)), np.empty(len(rows), np.int32)

        def place(part: slice) -> None:
            points = coords[rows[part]]
            segments[part] = at = segment_of[tree.query(np.c_[points, apart * strata[part]])[1]]
            ahead = np.einsum("ij,ij->i", points - self.corners[at], self.directions[at])
            positions[part] = self.positions[at] + ahead

        in_chunks(place, len(rows))
        return positions, segments

    def feet(self, positions: Floats, segments: Ints) -> Floats:
        """The places on the lines that `project` found."""
        ahead = positions - self.positions[segments]
        return self.corners[segments] + ahead[:, None] * self.directions[segments]

    @cached_property
    def directions(self) -> Floats:
        """For each corner but the very last, a unit vector towards the next."""
        steps = np.diff(self.corners, axis=0)
        return np.asarray(steps / np.linalg.norm(steps, axis=1, keepdims=True).clip(min=1e-300))

    def _sites(self) -> tuple[Floats, Ints]:
        """Points spread along the segments, more on the long ones, and the segment of each."""
        segments = np.flatnonzero(np.diff(self.strata) == 0)
        lengths, strata = np.diff(self.positions)[segments], self.strata[segments]
        usual = self.lengths[strata] / np.bincount(strata)[strata]
        counts = (2 * lengths / usual.clip(min=1e-300)).astype(np.int64) + 1
        which = np.repeat(np.arange(len(segments)), counts)
        ahead = (_ranks(which) + 0.5) * (lengths / counts)[which]
        at = segments[which]
        return self.corners[at] + ahead[:, None] * self.directions[at], at


def distances_along(steps: Floats, strata: Ints) -> Floats:
    """For each corner, the sum of the `steps` since its line began."""
    total = np.concatenate([[0], np.cumsum(steps * (np.diff(strata) == 0))])
    return np.asarray(total - total[np.searchsorted(strata, strata)])


def centred(lines: Lines, pinned: Mask, sample: Floats, strata: Ints, least: int) -> Lines:
    """The lines, moved to the middle of these points. Each must have some.

    `pinned` has a row for each line, which says whether its first and last corners must stay.
    A corner stands for at `least` so many points.
    """
    ends = np.column_stack([lines.firsts, lines.lasts])
    pins, pin_strata = lines.corners[ends[pinned]], lines.strata[ends[pinned]]
    points = np.concatenate([sample, pins])
    owners = np.concatenate([strata, pin_strata])
    beyond = np.broadcast_to([-np.inf, np.inf], ends.shape)[pinned]
    for _ in range(PASSES):
        positions, segments = lines.project(sample, np.arange(len(sample)), strata)
        noise = _noise(lines, sample, strata, positions, segments)
        order = np.lexsort((np.concatenate([positions, beyond]), owners))
        lines = _running_means(
            points[order], owners[order], _segments(lines, owners, noise, least), lines
        )
        lines.corners[np.column_stack([lines.firsts, lines.lasts])[pinned]] = pins
    return lines


class _Noise(NamedTuple):
    """For each stratum, the spread of its points across it."""

    whole: Floats
    width: Floats
    """Within a plane. In many dimensions that is much less."""


def _noise(lines: Lines, points: Floats, strata: Ints, positions: Floats, segments: Ints) -> _Noise:
    """Where the line is merely off, successive points stray alike, so only differences count."""
    order, count = np.lexsort((positions, strata)), len(lines.closed)
    across, strata = (points - lines.feet(positions, segments))[order], strata[order]
    steps = np.diff(across, axis=0) * (np.diff(strata) == 0)[:, None]
    squares = np.sum(steps**2, axis=1)
    pairs = np.bincount(strata, minlength=count) - 1
    whole = np.sqrt(np.bincount(strata[1:], squares, count) / (2 * pairs.clip(min=1)))
    # With noise in k directions, two steps that share no point have a squared cosine of 1/k.
    alike = np.bincount(strata[3:], np.sum(steps[2:] * steps[:-2], axis=1) ** 2, count)
    most = np.bincount(strata[3:], squares[2:] * squares[:-2], count)
    in_plane = np.divide(2 * alike, most, out=np.ones(count), where=most > 0).clip(max=1)
    return _Noise(whole, whole * np.sqrt(in_plane))


def _segments(lines: Lines, strata: Ints, noise: _Noise, least: int) -> Ints:
    """For each line, as many as its noise allows: without any, one between each two points."""
    ids = lines.strata[lines.firsts]
    closed, gaps = lines.closed[ids], np.bincount(strata)[ids] - ~lines.closed[ids]
    density = gaps / lines.lengths[ids].clip(min=1e-300)
    against_jitter = np.cbrt((noise.whole[ids] * density) ** 2 / (2 * JITTER))
    points_each = np.maximum(against_jitter, LEAST_STEP * noise.width[ids] * density)
    fewest = np.where(closed, np.minimum(LOOP_CORNERS, gaps), 1)
    return np.asarray(np.round(gaps / points_each.clip(min=least)).clip(min=fewest), np.int64)


def _running_means(points: Floats, strata: Ints, segments: Ints, old: Lines) -> Lines:
    """Each of the points, which are in order, is shared between the two corners beside it."""
    ids, line, sizes = np.unique(strata, return_inverse=True, return_counts=True)
    closed, lasts = old.closed[ids], np.cumsum(segments + 1) - 1
    firsts = lasts - segments
    places = firsts[line] + _ranks(line) * segments[line] / (sizes - ~closed).clip(min=1)[line]
    before = np.minimum(places.astype(np.int64), lasts[line] - 1)
    corner = np.arange(lasts[-1] + 1)
    corner[lasts[closed]] = firsts[closed]
    shares = np.concatenate([before + 1 - places, places - before])
    entries = corner[np.concatenate([before, before + 1])], np.tile(np.arange(len(points)), 2)
    weights = scipy.sparse.csr_array((shares, entries), (len(corner), len(points)))[corner]
    totals = weights.sum(axis=1)
    corners, means = weights @ points / totals[:, None], weights @ places / totals

    # The mean at an end has points on one side only, so it is carried on to where they stop.
    ends = np.concatenate([firsts[~closed], lasts[~closed]])
    inner = ends + np.repeat([1, -1], len(ends) // 2)
    overshoot = (ends - means[ends]) / (means[ends] - means[inner])
    corners[ends] += overshoot[:, None] * (corners[ends] - corners[inner])
    return Lines(corners, np.repeat(ids, segments + 1), old.closed)


def _ranks(groups: Ints) -> Ints:
    """For each of these ascending values, how many equal ones come before it."""
    return np.asarray(np.arange(len(groups)) - np.searchsorted(groups, groups))
