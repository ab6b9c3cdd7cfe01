"""Where to draw each vertex, point and corner of a curve, in the plane or in space."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array

from stratspine.pipeline.drawing.graph_layout import graph_layout, principal_components
from stratspine.pipeline.drawing.wrapping import crossing, recentred
from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.columns import coords_in, rows_of
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.geometry import Geometry

FLAT_GRAPH = 0.995
"""A graph is drawn flat if a plane holds this share of its variance: the rest is thickness."""


@dataclass(frozen=True)
class Layout:
    positions: Floats
    """Two or three coordinates for each vertex of the complex."""
    cloud: Floats
    """The same for each row of `points`, merged or not; NaN for one that has no place."""
    corners: Floats
    """The same for each row of `curve_points`."""
    notes: list[str]
    """How these differ from the input's own coordinates."""
    periods: Floats = field(default_factory=lambda: np.zeros(1))
    """For each axis, or for all: the length after which it begins again, or 0."""

    def normalised(self) -> "Layout":
        """To within [-1, 1]. A graphics card's single precision would flatten a survey."""
        frame = np.concatenate([self.positions, self.corners])
        centre = frame.min(axis=0) / 2 + frame.max(axis=0) / 2
        unit = np.abs(frame - centre).max() or 1
        positions, cloud, corners = (
            (each - centre) / unit for each in (self.positions, self.cloud, self.corners)
        )
        return Layout(positions, cloud, corners, self.notes, self.periods / unit)


def lay_out(
    tables: dict[str, pa.Table],
    complex_: Complex,
    geometry: Geometry,
    *,
    own_axes: bool = False,
) -> Layout:
    """From the rows of `points`, and of `curve_points` and `strata` if there are any.

    It is a layout to look at, unless it is to keep to the user's `own_axes` where it can.
    """
    points = tables["points"]
    rows = rows_of(points, complex_.vertices)
    dim = max(tables["strata"]["dim"].to_pylist()) if tables.get("strata") else complex_.dim
    given = coords_in(points["coords"])
    if given is None or np.isnan(given[rows, 0]).all():
        positions = graph_layout(_adjacency(complex_), dim=2 if dim < 2 else 3)
        cloud = np.full((len(points), positions.shape[1]), np.nan)
        cloud[rows] = positions
        note = "The input has no coordinates, so positions are a graph layout."
        return Layout(positions, cloud, cloud[:0], [note])

    known, notes = ~np.isnan(given[:, 0]), []
    corners = coords_in(tables["curve_points"]["coords"]) if "curve_points" in tables else None
    coords = given[known] if corners is None else np.concatenate([given[known], corners])
    periods, edges = np.array(geometry.periods or [0.0]), rows[complex_.edges]
    if geometry.periods and not own_axes:
        coords = recentred(coords, periods)
    edges = (np.cumsum(known) - 1)[edges[known[edges].all(axis=1)]]
    if _is_embedded(geometry, coords, edges, own_axes):
        coords, periods = geometry.embed(coords), np.zeros(1)
        notes.append("Positions are on the sphere or the circles on which distances are measured.")
    if not (own_axes or periods.any()):
        coords = _flattened(coords, FLAT_GRAPH if dim < 2 else 1 - 1e-12)
    if (width := coords.shape[1]) > 3:
        coords, share = principal_components(coords, 3)
        notes.append(
            f"Positions are the first 3 principal components of {width} coordinates, "
            f"which hold {share:.0%} of the variance."
        )
    if coords.shape[1] == 1:
        coords, periods = np.pad(coords, [(0, 0), (0, 1)]), np.pad(periods, (0, 1))
    cloud = np.zeros((len(points), coords.shape[1]))
    cloud[known], corners = np.split(coords, [known.sum()])
    positions = cloud[rows]
    if not known[rows].all():
        _place_beside_neighbours(positions, known[rows], _adjacency(complex_))
        notes.append("Vertices that expansions added have no coordinates, so theirs are made up.")
    cloud[~known] = np.nan
    return Layout(positions, cloud, corners, notes, periods)


def viewpoint(positions: Floats, singular: Floats) -> Floats:
    """A unit vector to the eye: from above, across the longest side, and on the singular set's."""
    level = positions[:, :2] - positions[:, :2].mean(axis=0)
    across = np.linalg.eigh(level.T @ level)[1][:, 0]
    towards = singular[:, :2].mean(axis=0) - positions[:, :2].mean(axis=0) if len(singular) else 1
    x, y = across if np.sum(across * towards) >= 0 else -across
    azimuth, elevation = np.arctan2(y, x) - np.radians(25), np.radians(32)
    return np.array(
        [*np.cos(elevation) * np.array([np.cos(azimuth), np.sin(azimuth)]), np.sin(elevation)]
    )


def _is_embedded(geometry: Geometry, coords: Floats, edges: Ints, own_axes: bool) -> bool:
    """A globe, a circle or a cylinder shows what crosses a seam whole. Other boxes stay boxes."""
    if geometry.is_flat or coords.shape[1] > 3:
        return not geometry.is_flat
    if own_axes or geometry.metric == "cosine":
        return not own_axes
    fits = geometry.embed(coords[:1]).shape[1] <= 3
    return fits and bool(crossing(coords, np.array(geometry.periods), edges).any())


def _flattened(coords: Floats, enough: float) -> Floats:
    """In a plane, if one holds `enough` of the variance. Two of the user's own axes are best."""
    if coords.shape[1] < 3:
        return coords
    variances = np.var((coords - coords[0]) / (np.abs(coords - coords[0]).max() or 1), axis=0)
    widest = np.sort(np.argsort(-variances, kind="stable")[:2])
    if variances[widest].sum() >= enough * variances.sum():
        return coords[:, widest]
    flat, share = principal_components(coords, 2)
    return flat if share >= enough else coords


def _adjacency(complex_: Complex) -> csr_array:
    edges = complex_.edges
    both_ways = np.concatenate([edges, edges[:, ::-1]]).T
    return csr_array((np.ones(2 * len(edges)), tuple(both_ways)), (len(complex_.vertices),) * 2)


def _place_beside_neighbours(positions: Floats, known: Mask, graph: csr_array) -> None:
    """Work outwards from the known vertices, a short step in a random direction each time."""
    rng, placed = np.random.default_rng(0), known.copy()
    step = (np.ptp(positions[known], axis=0).max() or 1) / 12
    centre = positions[known].mean(axis=0)
    while not placed.all():
        waiting = np.flatnonzero(~placed)
        counts = graph[waiting] @ placed
        if counts.any():
            rows = waiting[counts > 0]
            anchors = graph[rows] @ positions / counts[counts > 0, None]
        else:  # Collapses have removed every vertex with coordinates from this component.
            rows, anchors = waiting[:1], centre[None]
        offsets = rng.normal(size=anchors.shape)
        positions[rows] = anchors + step * offsets / np.linalg.norm(offsets, axis=1, keepdims=True)
        placed[rows] = True
