"""The pieces, positions, measures and curves of a stratified space."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.lists import list_column
from stratspine.pipeline.stratify.geometry.centrelines import Lines
from stratspine.pipeline.stratify.geometry.fitting import along_routes, arc_lines, crease_lines
from stratspine.pipeline.stratify.geometry.measures import exact_measures, sampled_measure
from stratspine.pipeline.stratify.geometry.pieces import pieces_of
from stratspine.pipeline.stratify.geometry.places import Places
from stratspine.pipeline.stratify.geometry.routes import routes_of
from stratspine.pipeline.stratify.geometry.stratified import Observed, Stratified


@dataclass(frozen=True)
class Description:
    """NaN and -1 stand for null."""

    pieces: Ints
    positions: Floats
    measures: Floats
    curve_points: pa.Table | None = None


def pieces_alone(space: Stratified, places: Places | None) -> Description:
    unknown = np.full(len(space.of_points), np.nan), np.full(len(space.dims), np.nan)
    return Description(pieces_of(space, places), *unknown)


def described(space: Stratified, observed: Observed) -> Description:
    """Singular curves come first, since they part the pieces, whose points then give the rest."""
    if (places := observed.places) is None:
        return pieces_alone(space, places)
    places = replace(places, values=observed.on_surface(places.values))
    routes = routes_of(space, places)
    marks = space.rows_by_stratum(space.of_points, observed.sampled & observed.marked)
    creases = crease_lines(space, observed, places, routes.of(~space.regular), marks)
    pieces = pieces_of(space, places, creases)
    members = space.rows_by_stratum(pieces, observed.sampled)
    arcs = arc_lines(space, observed, places, routes.of(space.regular), members)
    lines = [each for each in (arcs, creases) if each]

    positions = np.full(len(pieces), np.nan)
    on_arcs = np.flatnonzero(np.isin(pieces, routes.strata))
    if places.has_coords:
        measures = np.fmax.reduce([np.full(len(marks), np.nan), *(each.lengths for each in lines)])
        along = arcs.project(places.values, on_arcs, pieces[on_arcs])[0] if arcs else positions[:0]
    else:
        along, measures = along_routes(routes, places, on_arcs, pieces[on_arcs])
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
