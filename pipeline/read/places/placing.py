"""From the coordinates that the user gave to those that the stages measure with."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.geometry import Geometry
from stratspine.pipeline.model.reading import ReadOptions
from stratspine.pipeline.model.source import Source
from stratspine.pipeline.read.places.copies import NOISE, first_copies
from stratspine.pipeline.read.places.cracks import about_cracks
from stratspine.pipeline.read.places.curvature import geometry_for, unheeded
from stratspine.pipeline.read.places.seams import welds


def placed(source: Source, options: ReadOptions) -> Source:
    """The source in its geometry, with points that are to be one at exactly one place."""
    geometry, warnings = geometry_for(source, options), unheeded(source, options)
    if source.coords is None or source.given is not None:
        return source
    facets = [np.searchsorted(source.vertices, block) for block in source.facets or ()]
    coords, first, tolerance = copies(source.coords, geometry, facets, options)
    if first is not None:
        moved = (coords != coords[first]).any(axis=1)
        if geometry.is_flat and moved.any():
            warnings.append(_about_welds(coords[moved] - coords[first[moved]], options))
        if facets and not options.no_weld:
            welded = [first[block] for block in facets]
            warnings += about_cracks(source.vertices, coords, welded, tolerance)
        if moved.any() or not geometry.is_flat:
            geometry = replace(geometry, weld_tolerance=tolerance)
            source = replace(source, coords=coords[first], given=source.coords, geometry=geometry)
    return replace(source, warnings=(*source.warnings, *warnings))


def copies(
    given: Floats, geometry: Geometry, facets: Sequence[Ints], options: ReadOptions
) -> tuple[Floats, Ints | None, float]:
    """The embedded points, each one's first copy if that was looked for, and the tolerance."""
    coords, tolerance = geometry.embed(given), options.weld_tolerance
    noise = NOISE * geometry.radius
    if tolerance is None and facets and not options.no_weld:
        first, tolerance = welds(coords, facets)
        if tolerance >= noise:
            return coords, first, tolerance
    if tolerance is None and geometry.is_flat:
        return coords, None, 0.0
    tolerance = max(tolerance or 0.0, noise)
    return coords, first_copies(coords, tolerance), tolerance


def _about_welds(shifts: Floats, options: ReadOptions) -> str:
    reason = "only by rounding" if options.weld_tolerance is None else "within the tolerance"
    return (
        f"Vertices that differ from an earlier one {reason}, by up to {np.abs(shifts).max():.2g}, "
        f"and are welded to it: {len(shifts):,}. --weld-tolerance sets the distance."
    )
