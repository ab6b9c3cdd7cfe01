"""Give every point its piece: the regular stratum that it was sampled from.

A ball or a tube takes the points near the singular set away from their sheets. Each goes back to
the sheet of the nearest point that kept one. A tube may lie to one side of its curve, so a point in
it is first moved straight away from the curve, to about the tube's wall.
"""

import numpy as np

from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.stratify.geometry.centrelines import Lines
from stratspine.pipeline.stratify.geometry.places import Places, thinned
from stratspine.pipeline.stratify.geometry.stratified import Stratified

MOST_SITES = 100_000
"""So many points outline the sheets finely enough, beside the vertices at their edges."""
WALL = 1.5
"""The nearest point outside a tube is on its thinnest side. This multiple is beyond all sides."""


def pieces_of(space: Stratified, places: Places | None, creases: Lines | None = None) -> Ints:
    """-1 for an outlier, and for a retracted point if there is no telling where it lies."""
    strata = space.of_points
    pieces = np.where(np.append(space.regular, False)[strata], strata, -1)
    outer, inner = _contacts(space)
    if space.exact or places is None:
        return _along_edges(space, pieces, outer, inner)
    lost = np.flatnonzero((pieces < 0) & (strata >= 0))
    if len(lost) and (pieces >= 0).any():
        sites = np.union1d(thinned(np.flatnonzero(pieces >= 0), MOST_SITES), outer)
        if creases:
            nearest = places.nearest_to(_pushed_out(places, creases, lost, strata, sites), sites)
        else:
            nearest = places.nearest(lost, sites)
        pieces[lost] = pieces[nearest[:, 0]]
        _keep_to_borders(space, places, pieces, lost, sites)
    return pieces


def _pushed_out(places: Places, creases: Lines, rows: Ints, strata: Ints, sites: Ints) -> Floats:
    """The coordinates of these points, but at the wall for those in the tube of a curve."""
    coords, strata = places.values[rows], strata[rows]
    in_tube = np.flatnonzero(np.isin(strata, creases.strata))
    positions, segments = creases.project(coords, in_tube, strata[in_tube])
    beyond = places.values[places.nearest_to(creases.corners, sites)[:, 0]]
    walls = WALL * np.linalg.norm(beyond - creases.corners, axis=1)
    away = coords[in_tube] - creases.feet(positions, segments)
    heights = np.linalg.norm(away, axis=1).clip(min=1e-150)
    coords[in_tube] += away * (walls[segments] / heights - 1).clip(min=0)[:, None]
    return coords


def _contacts(space: Stratified) -> tuple[Ints, Ints]:
    """The rows of the regular and of the singular end of each edge that has both."""
    edges = space.complex.edges
    regular = space.regular[space.of_vertices][edges]
    mixed = regular[:, 0] != regular[:, 1]
    ends, regular = space.rows[edges[mixed]], regular[mixed]
    return ends[regular], ends[~regular]


def _along_edges(space: Stratified, pieces: Ints, outer: Ints, inner: Ints) -> Ints:
    """A singular vertex lies on several pieces, and takes the first that it has an edge to."""
    none = len(space.dims)
    first = np.full(len(pieces), none)
    np.minimum.at(first, inner, pieces[outer])
    if space.exact:  # A welded copy goes with its vertex, and one deep in a stratum with that.
        sheets, borders = space.borders[space.regular[space.borders[:, 0]]].T
        beside = np.full(none + 1, none)
        np.minimum.at(beside, borders, sheets)
        first = first[space.stand_ins]
        first = np.where(first < none, first, beside[space.of_points])
    return np.where(first < none, first, pieces)


def _keep_to_borders(
    space: Stratified, places: Places, pieces: Ints, lost: Ints, sites: Ints
) -> None:
    """Where the nearest sheet only passes by a point's stratum, take the nearest that meets it."""
    count, strata = len(space.dims), space.of_points
    sheets, borders = space.borders.astype(np.int64).T
    pairs = pieces[lost].astype(np.int64) * count + strata[lost]
    astray = lost[~np.isin(pairs, sheets * count + borders)]
    for stratum in np.unique(strata[astray]):
        rows = astray[strata[astray] == stratum]
        own = sites[np.isin(strata[sites], sheets[borders == stratum])]
        pieces[rows] = strata[places.nearest(rows, own)[:, 0]] if len(own) else -1
