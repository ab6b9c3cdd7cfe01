"""Add to a run's strata all that says where they lie, as rows."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.columns import id_column, number_column, with_columns
from stratspine.pipeline.model.geometry import Geometry
from stratspine.pipeline.model.lists import list_column
from stratspine.pipeline.stratify.geometry.centrelines import Lines, centred, distances_along
from stratspine.pipeline.stratify.geometry.creases import ALIKE, on_crease
from stratspine.pipeline.stratify.geometry.measures import exact_measures, sampled_measure
from stratspine.pipeline.stratify.geometry.pieces import pieces_of
from stratspine.pipeline.stratify.geometry.places import Places, thinned
from stratspine.pipeline.stratify.geometry.routes import Routes, routes_of
from stratspine.pipeline.stratify.geometry.stratified import Stratified

MOST_FITTED = 200_000
"""Points to which lines are fitted, in all. One line takes between these many of them:"""
FITTED_EACH = 300, 5000
TUBE_POINTS = 400
"""For each vertex of a singular curve. Among more, a patch would be lost in the noise."""


@dataclass(frozen=True)
class Observed:
    """What is known of the rows of `points`, apart from the complex."""

    places: Places | None
    marked: Mask
    detected: bool
    """Whether the run found the marked points itself."""
    sampled: Mask
    """False for a duplicate, and for a point that the run added."""
    geometry: Geometry
    """How the user's coordinates became those of `places`."""


@dataclass(frozen=True)
class Description:
    """NaN and -1 stand for null."""

    pieces: Ints
    positions: Floats
    measures: Floats
    curve_points: pa.Table | None = None

    def added_to(self, tables: dict[str, pa.Table]) -> dict[str, pa.Table]:
        of_points = {"piece_id": id_column(self.pieces), "position": number_column(self.positions)}
        more = {
            "points": with_columns(tables["points"], pa.table(of_points)),
            "strata": with_columns(
                tables["strata"], pa.table({"measure": number_column(self.measures)})
            ),
        }
        if self.curve_points is not None:
            more["curve_points"] = self.curve_points
        return tables | more


def pieces_alone(space: Stratified, places: Places | None) -> Description:
    unknown = np.full(len(space.of_points), np.nan), np.full(len(space.dims), np.nan)
    return Description(pieces_of(space, places), *unknown)


def described(space: Stratified, observed: Observed) -> Description:
    """Singular curves come first, since they part the pieces, whose points then give the rest."""
    if (places := observed.places) is None:
        return pieces_alone(space, places)
    routes = routes_of(space, places)
    marks = space.rows_by_stratum(space.of_points, observed.sampled & observed.marked)
    creases = _creases(space, observed, places, routes.of(~space.regular), marks)
    pieces = pieces_of(space, places, creases)
    members = space.rows_by_stratum(pieces, observed.sampled)
    arcs = _arcs(space, places, routes.of(space.regular), members)
    lines = [each for each in (arcs, creases) if each]

    positions = np.full(len(pieces), np.nan)
    on_arcs = np.flatnonzero(np.isin(pieces, routes.strata))
    if places.has_coords:
        measures = np.fmax.reduce([np.full(len(marks), np.nan), *(each.lengths for each in lines)])
        along = arcs.project(places.values, on_arcs, pieces[on_arcs])[0] if arcs else positions[:0]
    else:
        along, measures = _along_routes(routes, places, on_arcs, pieces[on_arcs])
    length, closed = measures[pieces[on_arcs]], routes.closed[pieces[on_arcs]]
    positions[on_arcs] = np.where(closed, along % length.clip(min=1e-300), along).clip(0, length)

    if space.exact:
        measures = np.where(space.dims > 0, exact_measures(space, places.values), np.nan)
    for id_ in np.flatnonzero(np.isnan(measures) & (space.dims > 0)):
        rows = members[id_] if space.regular[id_] else marks[id_]
        measures[id_] = sampled_measure(places, rows, int(space.dims[id_]), len(rows) / len(pieces))
    with np.errstate(over="ignore"):
        measures = measures * places.unit ** space.dims.astype(float)
    corners = _curve_points(space, lines, places, observed) if places.has_coords else None
    return Description(pieces, positions * places.unit, measures, corners)


def _creases(
    space: Stratified, observed: Observed, places: Places, routes: Routes, marks: list[Ints]
) -> Lines | None:
    """The lines of the singular curves. What the user marked is taken to be on them."""
    if not (observed.detected and len(routes.rows) and places.has_coords) or space.exact:
        return _arcs(space, places, routes, marks)
    retracted = observed.sampled & ~space.regular[space.of_points]
    tubes, samples = space.rows_by_stratum(space.of_points, retracted), []
    for id_, stations in zip(*np.unique(routes.strata, return_counts=True), strict=True):
        tube, dim = thinned(tubes[id_], TUBE_POINTS * stations), space.dim_around(id_)
        samples.append(on_crease(places, thinned(marks[id_], FITTED_EACH[0]), tube, dim))
    return _through(space, places, routes, samples, ALIKE)


def _arcs(space: Stratified, places: Places, routes: Routes, members: list[Ints]) -> Lines | None:
    if not (len(routes.rows) and places.has_coords):
        return None
    if space.exact:
        return Lines(places.values[routes.rows], routes.strata, routes.closed)
    ids = np.unique(routes.strata)
    most = int(np.clip(MOST_FITTED // len(ids), *FITTED_EACH))
    samples = [places.values[thinned(members[id_], most)] for id_ in ids]
    return _through(space, places, routes, samples)


def _through(
    space: Stratified, places: Places, routes: Routes, samples: list[Floats], least: int = 1
) -> Lines:
    """Each route, moved to the middle of its sample. Its ends on other strata stay."""
    lines = Lines(places.values[routes.rows], routes.strata, routes.closed)
    ids, ends = routes.strata[lines.firsts], np.column_stack([lines.firsts, lines.lasts])
    pinned = space.of_points[routes.rows[ends]] != ids[:, None]
    # A curve with next to no points of its own, as after subdivision, has its route's.
    samples = [
        sample if len(sample) > 2 else lines.corners[first : last + 1]
        for sample, (first, last) in zip(samples, ends, strict=True)
    ]
    strata = np.repeat(ids, list(map(len, samples)))
    return centred(lines, pinned, np.concatenate(samples), strata, least)


def _along_routes(
    routes: Routes, places: Places, rows: Ints, strata: Ints
) -> tuple[Floats, Floats]:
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


def _curve_points(
    space: Stratified, lines: list[Lines], places: Places, observed: Observed
) -> pa.Table:
    ids, first = np.unique(space.of_vertices, return_index=True)
    ids, first = ids[space.dims[ids] == 0], first[space.dims[ids] == 0]
    parts = [(ids, np.zeros(len(ids)), places.values[space.rows[first]])]
    parts += [(each.strata, each.positions, each.corners) for each in lines]
    strata, positions, corners = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(strata, kind="stable")
    return pa.table(
        {
            "stratum_id": strata[order].astype(np.int32),
            "position": positions[order] * places.unit,
            "coords": list_column([observed.geometry.restore(corners[order] * places.unit)]),
        }
    )
