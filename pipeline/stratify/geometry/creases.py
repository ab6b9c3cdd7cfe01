"""Move the points that were detected on a singular curve to where its sheets meet.

A detected point is only near the curve. The tangent planes of the sheets around it all pass through
the curve, so the place that is nearest to them all is on it.
"""

from dataclasses import replace

import numpy as np

from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.stratify.geometry.centrelines import Lines
from stratspine.pipeline.stratify.geometry.places import Places, thinned

PATCH = 6
"""Points to which a tangent plane is fitted, for each of its dimensions."""
PLANES = 24
"""The nearest so many have a say on a place."""
ALIKE = 2
"""So many successive marks share most of their planes, and so err alike."""
MOST_AT_RIM = 5000
"""Of a tube's points, so many show where it ends."""
ROUNDS = 2
STEPS = 20
"""Where the sheets meet at a small angle, these few leave a point nearly where it was."""


def on_crease(places: Places, marks: Ints, tube: Ints, dim: int) -> Floats:
    """A place for each of the `marks`, from the points of a tube in sheets of this dimension."""
    found, probes = places.values[marks], thinned(tube, len(tube) // 3)
    if len(probes) < max(PLANES, PATCH * dim) or found.shape[1] <= dim:
        return found
    patches = places.values[places.nearest(probes, tube, PATCH * dim)]
    centres = patches.mean(axis=1)
    _, spreads, axes = np.linalg.svd(patches - centres[:, None], full_matrices=False)
    # A patch that takes in two sheets is thick, and its plane is worth little.
    squares = spreads[:, dim] ** 2
    errors = (squares + np.median(squares)).clip(min=1e-150)
    for _ in range(ROUNDS):
        near = np.searchsorted(probes, places.nearest_to(found, probes, PLANES))
        shares = errors[near].min(axis=1, keepdims=True) / errors[near]
        found = _nearest_to_planes(found, centres[near], axes[:, :dim][near], shares)
    return found


def to_the_rim(lines: Lines, free: Mask, coords: Floats, tubes: list[Ints]) -> Lines:
    """Carry these ends, two for each line, on to where the points along the curve stop.

    None is detected at the very rim. An end stays if its tube is full, for then the space goes on.
    """
    corners = lines.corners.copy()
    for line, end in np.argwhere(free):
        first, last = lines.firsts[line], lines.lasts[line]
        rows = thinned(tubes[stratum := lines.strata[first]], MOST_AT_RIM)
        positions, segments = lines.project(coords, rows, np.full(len(rows), stratum))
        heights = np.linalg.norm(coords[rows] - lines.feet(positions, segments), axis=1)
        beyond = positions - lines.lengths[stratum] if end else -positions
        radius = np.quantile(heights, 0.9)
        if (step := beyond[heights <= radius / 2].max(initial=0)) < radius:
            outwards = lines.directions[last - 1] if end else -lines.directions[first]
            corners[last if end else first] += step * outwards
    return replace(lines, corners=corners)


def _nearest_to_planes(starts: Floats, centres: Floats, axes: Floats, shares: Floats) -> Floats:
    """Step from each start to the weighted mean of its feet on its own planes."""
    found, shares = starts, shares / shares.sum(axis=1, keepdims=True)
    for _ in range(STEPS):
        within = np.einsum("mpad,mpd->mpa", axes, found[:, None] - centres)
        found = np.einsum("mp,mpd->md", shares, centres + np.einsum("mpad,mpa->mpd", axes, within))
    return found
