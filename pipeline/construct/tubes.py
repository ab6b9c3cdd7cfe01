"""The vertex map that cones off singular points, and retracts a tube onto each singular curve.

A sample's edges bypass the singular set, which hides it from intersection homology. In the image
of the map, every path from one sheet to another passes through it.
"""

from typing import NamedTuple

import numpy as np
import scipy

from stratspine.pipeline.construct.landmarks import Metric
from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.placement import Placing
from stratspine.pipeline.model.points import Points
from stratspine.pipeline.model.recipe import Recipe

LEAST_BALL = 1.5
"""In tube radii, the least ball around a point: the curves that leave it must be apart."""
STATIONS = 2.0
"""In tube radii, how far a point of a curve may be from a station."""
LONGEST_EDGE = 1.2
"""In tube radii. Longer edges would leap across the tube."""


class VertexMap(NamedTuple):
    image: Ints
    coned: Ints
    """The image under coning off alone."""
    apexes: Ints
    """The singular vertices that are points, not parts of a curve."""
    radii: Floats
    """For each singular vertex, that of its ball or tube."""


def retracted(
    points: Points,
    distances: Floats | None,
    recipe: Recipe,
    placing: Placing | None = None,
    reaches: Floats | None = None,
) -> Points:
    """The points with those in a ball merged by `cone`, and those in a tube by `tube`."""
    rows = np.flatnonzero(points.kept)
    codims = points.codims[rows]
    if not codims.any():
        return points
    if points.coords is None and distances is None:
        flag = "--cone-radius" if recipe.cone_radius else "--tube-radius"
        raise InputError(f"{flag} needs points or distances. Drop it for a facet list.")
    metric = Metric.of(points, distances, placing)
    mapped = vertex_map(
        metric, codims, recipe.cone_radius, recipe.tube_radius, reaches, bool(placing)
    )
    if recipe.cone_radius:
        shared = mapped.apexes if reaches is None else mapped.apexes[reaches[mapped.apexes] == 0]
        _refuse_overlap(metric, shared, points.vertices[rows], recipe.cone_radius)
    image = mapped.image
    if tube := recipe.tube_radius:
        image = untangled(
            metric, mapped, codims, None if placing else min(recipe.radius or tube, tube)
        )
    for by, which in (("cone", image == mapped.coned), ("tube", image != mapped.coned)):
        points = points.merge(rows[which], rows[image[which]], by)
    return points


def vertex_map(
    metric: Metric,
    codims: Ints,
    cone_radius: float | None,
    tube_radius: float | None,
    reaches: Floats | None = None,
    in_view: bool = False,
) -> VertexMap:
    """A vertex with a reach has a ball or tube of that radius."""
    tube, own = tube_radius or 0, np.zeros(len(codims)) if reaches is None else reaches
    radii = np.where(own > 0, np.minimum(own, tube), tube)
    curves = on_curves(metric, codims, radii) if tube else np.zeros(len(codims), dtype=bool)
    apexes = np.flatnonzero((codims > 0) & ~curves)
    radii[apexes] = max(cone_radius or 0, LEAST_BALL * tube)
    radii = np.where(own > 0, own, radii)
    coned = cone_map(metric, apexes, radii[apexes])
    return VertexMap(
        _tube_map(metric, coned, apexes, np.flatnonzero(curves), radii, in_view),
        coned,
        apexes,
        radii,
    )


def on_curves(metric: Metric, codims: Ints, radii: Floats) -> Mask:
    """The singular points whose tube touches that of another of the same codimension."""
    curves = np.zeros(len(codims), dtype=bool)
    for codim in np.unique(codims[codims > 0]):
        marked = np.flatnonzero(codims == codim)
        if len(marked) > 1:
            curves[marked] = metric.neighbours(marked, 2, marked)[0][:, 1] <= 2 * radii[marked]
    # Branch points may be close, but each is nearer to its own curves.
    for codim in np.unique(codims[curves])[1:]:
        deep, shallow = np.flatnonzero(codims == codim), np.flatnonzero(curves & (codims < codim))
        curves[deep] &= metric.neighbours(deep, 1, shallow)[0][:, 0] > 2 * radii[deep]
    return curves


def cone_map(metric: Metric, apexes: Ints, radii: Floats) -> Ints:
    """For each point, the nearest apex whose ball holds it, or else itself."""
    image, gaps = np.arange(len(metric)), np.full(len(metric), np.inf)
    for apex, radius in zip(apexes.tolist(), radii.tolist(), strict=True):
        near, distances = metric.around(apex, radius)
        closer = distances < gaps[near]
        image[near[closer]], gaps[near[closer]] = apex, distances[closer]
    return image


def _tube_map(
    metric: Metric, coned: Ints, apexes: Ints, curves: Ints, radii: Floats, in_view: bool
) -> Ints:
    """Extend a cone map. A point's foot is the nearest of `curves`; it goes where its foot goes.

    Outside the balls, a foot goes to the nearest of a few evenly spread stations on its curve.
    In a view, even a small closed curve or surface has enough to show its loop or void.
    """
    image, in_ball = coned.copy(), np.isin(coned, apexes)
    if not len(curves):
        return image
    if len(feet := curves[~in_ball[curves]]):
        piece, clearance = (
            metric.among(feet).components(radii[feet].max()),
            np.full(len(feet), np.inf),
        )
        if in_ball.any():
            clearance = metric.neighbours(feet, 1, np.flatnonzero(in_ball))[0][:, 0]
        for number in range(piece.max() + 1):
            own, clear = feet[piece == number], clearance[piece == number]
            apart = STATIONS * float(np.median(radii[own]))
            if in_view and np.isinf(clear).all():
                apart = min(apart, metric.among(own).diameter / 3)
            sites = own[clear >= min(clear.max(), apart / 2)]
            spread, _ = metric.among(sites).farthest_points(own[:0], len(own), apart)
            image[own] = metric.neighbours(own, 1, sites[np.unique(spread)])[1][:, 0]
    rest = np.flatnonzero(~in_ball)
    heights, foot = metric.neighbours(rest, 1, curves)
    inside = heights[:, 0] <= radii[foot[:, 0]]
    image[rest[inside]] = image[foot[inside, 0]]
    return image


def untangled(metric: Metric, mapped: VertexMap, codims: Ints, radius: float | None) -> Ints:
    """Leave no edge that skips a station, since it would make the curve two-dimensional.

    Tubes touch beside a branch point and inside a sharp bend. There they go to the one between.
    A view gives no `radius`: the longest edges that suit the tubes count, beside points only.
    """
    image, marks = mapped.image.copy(), np.flatnonzero(codims)
    if not len(feet := np.setdiff1d(marks, mapped.apexes)) or not (radius or len(mapped.apexes)):
        return image

    def contacts(rows: Ints, reach: Floats) -> Ints:
        ends = rows[metric.among(rows).mutual_pairs(reach).T]
        return ends[:, image[ends[0]] != image[ends[1]]]

    def tube_radii(rows: Ints) -> Floats:
        return mapped.radii[metric.neighbours(rows, 1, feet)[1][:, 0]]

    steps = image[contacts(marks, tube_radii(marks))]
    both_ways = np.hstack([steps, steps[::-1]])
    along = scipy.sparse.csr_array(
        (np.ones(steps.size, dtype=bool), both_ways), shape=(len(image),) * 2
    )
    merged = np.flatnonzero(codims[image])
    edge = np.full(len(merged), 2 * radius) if radius else LONGEST_EDGE * tube_radii(merged)
    ends = contacts(merged, edge)
    ends = ends[:, ~np.isin(_keys(image[ends], len(image)), _keys(both_ways, len(image)))]
    pair, between = (along[image[ends[0]]] * along[image[ends[1]]]).nonzero()
    if radius is None:
        at_points = np.isin(between, mapped.apexes)
        pair, between = pair[at_points], between[at_points]
    for end in ends[:, pair]:
        moves = mapped.image[end] != end
        image[end[moves]] = between[moves]
    return image


def _keys(pairs: Ints, n: int) -> Ints:
    return np.asarray(pairs[0].astype(np.int64) * n + pairs[1])


def _refuse_overlap(metric: Metric, apexes: Ints, ids: Ints, cone_radius: float) -> None:
    if len(apexes) < 2:
        return
    distances, near = metric.neighbours(apexes, 2, apexes)
    closest = distances[:, 1].argmin()
    if (apart := distances[closest, 1]) <= 2 * cone_radius:
        one, other = np.sort(ids[near[closest]])
        raise InputError(
            f"The balls of radius {cone_radius:g} around singular vertices {one} and {other} "
            f"overlap: they are {apart:.4g} apart. Use a --cone-radius below "
            f"{apart / 2:.4g}, or mark only one of them. Coning off is for isolated points; "
            "give a curve a --tube-radius."
        )
