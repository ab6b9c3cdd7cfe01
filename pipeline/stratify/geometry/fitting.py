"""Turn routes into lines: as they are in a mesh, and fitted to their points in a sample."""

from dataclasses import replace

import numpy as np

from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.stratify.geometry.centrelines import Lines, centred, distances_along
from stratspine.pipeline.stratify.geometry.creases import ALIKE, on_crease, to_the_rim
from stratspine.pipeline.stratify.geometry.places import Places, thinned
from stratspine.pipeline.stratify.geometry.routes import Routes
from stratspine.pipeline.stratify.geometry.stratified import Observed, Stratified

MOST_FITTED = 200_000
"""Points to which lines are fitted, in all. One line takes between these many of them:"""
FITTED_EACH = 300, 5000
TUBE_POINTS = 400
"""For each vertex of a singular curve. Among more, a patch would be lost in the noise."""


def crease_lines(
    space: Stratified, observed: Observed, places: Places, routes: Routes, marks: list[Ints]
) -> Lines | None:
    """The lines of the singular curves. What the user marked is taken to be on them."""
    if not (observed.detected and len(routes.rows) and places.has_coords) or space.exact:
        return arc_lines(space, observed, places, routes, marks)
    retracted = observed.sampled & ~space.regular[space.of_points]
    tubes, samples = space.rows_by_stratum(space.of_points, retracted), []
    for id_, stations in zip(*np.unique(routes.strata, return_counts=True), strict=True):
        tube, dim = thinned(tubes[id_], TUBE_POINTS * stations), space.dim_around(id_)
        samples.append(on_crease(places, thinned(marks[id_], FITTED_EACH[0]), tube, dim))
    lines = _through(space, places, routes, samples, ALIKE)
    free = ~_pinned(space, routes) & ~routes.closed[lines.strata[lines.firsts], None]
    return _on_surface(to_the_rim(lines, free, places.values, tubes), observed)


def arc_lines(
    space: Stratified, observed: Observed, places: Places, routes: Routes, members: list[Ints]
) -> Lines | None:
    if not (len(routes.rows) and places.has_coords):
        return None
    if space.exact:
        return Lines(places.values[routes.rows], routes.strata, routes.closed)
    ids = np.unique(routes.strata)
    most = int(np.clip(MOST_FITTED // len(ids), *FITTED_EACH))
    samples = [places.values[thinned(members[id_], most)] for id_ in ids]
    return _on_surface(_through(space, places, routes, samples), observed)


def _on_surface(lines: Lines, observed: Observed) -> Lines:
    return replace(lines, corners=observed.on_surface(lines.corners))


def _through(
    space: Stratified, places: Places, routes: Routes, samples: list[Floats], least: int = 1
) -> Lines:
    """Each route, moved to the middle of its sample. Its ends on other strata stay."""
    lines = Lines(places.values[routes.rows], routes.strata, routes.closed)
    ids, ends = routes.strata[lines.firsts], np.column_stack([lines.firsts, lines.lasts])
    # A curve with next to no points of its own, as after subdivision, has its route's.
    samples = [
        sample if len(sample) > 2 else lines.corners[first : last + 1]
        for sample, (first, last) in zip(samples, ends, strict=True)
    ]
    strata = np.repeat(ids, list(map(len, samples)))
    return centred(lines, _pinned(space, routes), np.concatenate(samples), strata, least)


def _pinned(space: Stratified, routes: Routes) -> Mask:
    """For each route, whether it begins and whether it ends on another stratum."""
    ids, firsts, sizes = np.unique(routes.strata, return_index=True, return_counts=True)
    ends = routes.rows[np.column_stack([firsts, firsts + sizes - 1])]
    return np.asarray(space.of_points[ends] != ids[:, None])


def along_routes(routes: Routes, places: Places, rows: Ints, strata: Ints) -> tuple[Floats, Floats]:
    """From distances alone: the points' positions, and each stratum's length."""
    steps = places.between(routes.rows[:-1], routes.rows[1:]).clip(min=1e-150)
    stops = distances_along(steps, routes.strata)
    positions, lengths = np.empty(len(rows)), np.full(len(routes.closed), np.nan)
    for stratum in np.unique(routes.strata):
        route, own = np.flatnonzero(routes.strata == stratum), strata == stratum
        gaps = places.between(rows[own, None], routes.rows[route])
        at = (gaps[:, :-1] + gaps[:, 1:] - steps[route[:-1]]).argmin(axis=1)
        behind, ahead = np.take_along_axis(gaps, np.c_[at, at + 1], axis=1).T
        step = steps[route[at]]
        positions[own] = stops[route[at]] + (step + (behind**2 - ahead**2) / step) / 2
        lengths[stratum] = stops[route[-1]]
    return positions, lengths
