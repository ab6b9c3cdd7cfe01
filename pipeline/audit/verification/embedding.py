"""The points as a run measured them: on a sphere or on circles, and welded."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from stratspine.pipeline.audit.verification.faults import Fault, require_equal
from stratspine.pipeline.model.arrays import Floats, Ints, Mask

EARTH_RADIUS = 6371.0088


def check_geometry(geometry: Mapping[str, Any], parameters: Mapping[str, Any], dim: int) -> None:
    """It must be the one that the options ask for."""
    metric, period = parameters.get("metric", "euclidean"), parameters.get("period", [])
    period = period * (dim if len(period) == 1 else 1) if any(period) else []
    require_equal("the metric of the construction", geometry.get("metric", "euclidean"), metric)
    require_equal("the period of the construction", geometry.get("period", []), period)
    if "weld_tolerance" in parameters and geometry.keys() == {"weld_tolerance"}:
        require_equal("its tolerance", geometry["weld_tolerance"], parameters["weld_tolerance"])
    if len(period) not in (0, dim) or (metric == "geographic" and dim != 2):
        raise Fault(f"its geometry does not fit points with {dim} coordinates")


def measured(
    given: Floats, geometry: Mapping[str, Any], added: Mask, corners: Ints, sizes: Ints
) -> Floats:
    """The `added` points are barycentres, each of so many of the `corners` in turn.

    One lies within its sphere or circle, and only its direction from the centre is stored.
    """
    coords, own = embedded(given, geometry), np.flatnonzero(~added)
    if tolerance := geometry.get("weld_tolerance"):
        coords[own] = _welded(coords[own], tolerance)
    if not added.any():
        return coords
    centres, start = np.add.reduceat(coords[corners], np.cumsum(sizes) - sizes) / sizes[:, None], 0
    for part, radius in _factors(given[:1], geometry):
        axes = slice(start, start := start + part.shape[1])
        if radius:
            coords[added, axes] *= np.linalg.norm(centres[:, axes], axis=1)[:, None] / radius
    return coords


def embedded(given: Floats, geometry: Mapping[str, Any]) -> Floats:
    return np.hstack([part for part, _ in _factors(given, geometry)])


def _factors(given: Floats, geometry: Mapping[str, Any]) -> list[tuple[Floats, float]]:
    """The space is a product of spheres, each with its radius, and of lines, with 0."""
    if geometry.get("metric") == "cosine":
        lengths = np.hypot.reduce(given, axis=1, initial=0)
        return [(given / np.where(lengths > 0, lengths, 1)[:, None], 1)]
    if geometry.get("metric") == "geographic":
        east, north = (given[:, ::-1] if geometry.get("latitude_first") else given).T
        east, north = _circle(east, 360), _circle(north, 360)
        return [(EARTH_RADIUS * np.hstack([east * north[:, :1], north[:, 1:]]), EARTH_RADIUS)]
    periods = geometry.get("period", [0] * given.shape[1])
    radii = np.divide(periods, 2 * np.pi)
    return [
        (_circle(axis, period) * radius if period else axis[:, None], radius)
        for axis, period, radius in zip(given.T, periods, radii, strict=True)
    ]


def _circle(values: Floats, period: float) -> Floats:
    turned = np.exp(1j * (np.mod(values, period) * (2 * np.pi / period)))
    return np.column_stack([turned.real, turned.imag])


def _welded(coords: Floats, tolerance: float) -> Floats:
    """Each point at the first that a chain of steps within the tolerance joins it to."""
    distinct, place = np.unique(coords, axis=0, return_inverse=True)
    unit = np.abs(distinct).max() or 1.0
    pairs = KDTree(distinct / unit).query_pairs(tolerance / unit, output_type="ndarray")
    graph = coo_array((np.ones(len(pairs)), pairs.T), shape=(len(distinct),) * 2)
    chains = connected_components(graph, directed=False)[1][place.ravel()]
    return np.asarray(coords[np.unique(chains, return_index=True)[1][chains]])
