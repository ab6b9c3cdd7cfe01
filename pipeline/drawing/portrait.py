"""What is drawn of the input itself: its points or faces by piece, and the singular set on them."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pyarrow as pa

from stratspine.pipeline.drawing.layout import Layout, viewpoint
from stratspine.pipeline.drawing.wrapping import unwrapped
from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.columns import ids_in, rows_of, stand_ins_of
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.cut_cells import simplices_of

FARTHEST = 1.6
MOST_DOTS = 15_000
MOST_TRIANGLES = 150_000
MOST_CORNERS = 30_000
"""Of curves, in all."""


@dataclass(frozen=True)
class Portrait:
    """Each mark is a row of its stratum, or -1, and then of indices into `positions`."""

    strata: pa.Table
    positions: Floats
    dots: Ints
    """The points of a sample, by piece. Their indices are their rows in `points`."""
    triangles: Ints
    segments: Ints
    """Of arcs and of singular curves."""
    spots: Ints
    """The strata of dimension 0."""
    notes: list[str]

    @classmethod
    def of(
        cls, tables: dict[str, pa.Table], start: Complex, layout: Layout, exact: bool
    ) -> "Portrait":
        """`start` is version 0. It is the space itself if that is `exact`."""
        points, placed = tables["points"], np.isfinite(layout.cloud[:, 0])
        strata, dims = ids_in(points["stratum_id"]), tables["strata"]["dim"].to_numpy()
        rows = rows_of(points, start.vertices)
        rows = np.where(placed[rows] & (strata[rows] >= 0), rows, -1)
        lines = _lines(tables["curve_points"], len(points))

        # A curve that has no line is drawn by its edges, and so is a singular sheet of a sample.
        unlined = (dims == 1) if exact else (tables["strata"]["codim"].to_numpy() > 0)
        unlined[lines[:, 0]] = False
        edges = _in_strata(rows[start.edges], strata)
        spots = _in_strata(rows[:, None], strata)
        spots = spots[dims[spots[:, 0]] == 0]
        shown = shown_points(layout.cloud)
        dots = np.column_stack([ids_in(points["piece_id"])[shown], shown])
        triangles = _faces(tables, start, rows, placed) if exact else np.empty((0, 4), np.int64)
        portrait = cls(
            tables["strata"],
            np.concatenate([layout.cloud, layout.corners]),
            dots[:0] if exact else dots,
            triangles,
            np.concatenate([lines, edges[unlined[edges[:, 0]]]]),
            spots,
            [f"{len(dots):,} of the points are shown."]
            * (not exact and int(placed.sum()) > len(dots)),
        )
        return portrait._unwrapped(layout.periods)._thinned()

    def used(self, dots: bool = True) -> Ints:
        """The positions that some mark has."""
        marks = [self.triangles, self.segments, self.spots] + [self.dots] * dots
        return np.unique(np.concatenate([each[:, 1:].ravel() for each in marks]))

    def viewpoint(self) -> Floats | None:
        """A unit vector to the eye, or None in the plane."""
        if self.positions.shape[1] == 2:
            return None
        marks = (each[self.singular[each[:, 0]], 1] for each in (self.segments, self.spots))
        return viewpoint(self.positions[self.used()], self.positions[np.concatenate([*marks])])

    def boldness(self) -> float:
        """From 1 down towards 0, as singular strata grow so many that they would bury the rest."""
        return min(1.0, 4 / float(np.sqrt(self.singular.sum() + 1)))

    @property
    def singular(self) -> Mask:
        """For each stratum."""
        return np.asarray(self.strata["codim"].to_numpy() > 0)

    def _unwrapped(self, periods: Floats) -> "Portrait":
        positions, triangles, segments = self.positions, self.triangles.copy(), self.segments.copy()
        for corners in (triangles[:, 1:], segments[:, 1:]):
            anchors = np.repeat(corners[:, 0], corners.shape[1])
            positions, moved, _ = unwrapped(positions, periods, corners.ravel(), anchors)
            corners[:] = moved.reshape(corners.shape)
        return replace(self, positions=positions, triangles=triangles, segments=segments)

    def _thinned(self) -> "Portrait":
        """Merge the corners of triangles in each box of a grid, as fine as leaves few enough."""
        triangles, box = self.triangles, 1 / 512
        used = np.unique(triangles[:, 1:])
        while len(triangles) > MOST_TRIANGLES:
            boxes = np.floor(self.positions[used] / box).astype(np.int64)
            keys = boxes @ 4096 ** np.arange(boxes.shape[1])
            _, first, which = np.unique(keys, return_index=True, return_inverse=True)
            merged = used[first][which][np.searchsorted(used, self.triangles[:, 1:])]
            whole = (merged != np.roll(merged, 1, axis=1)).all(axis=1)
            triangles, box = np.column_stack([self.triangles[:, 0], merged])[whole], 1.5 * box
        if triangles is self.triangles:
            return self
        note = f"The input's {len(self.triangles):,} triangles are merged into {len(triangles):,}."
        return replace(self, triangles=triangles, notes=[*self.notes, note])


def shown_points(cloud: Floats) -> Ints:
    """The rows to draw, of a normalised layout. A far outlier would dwarf the rest."""
    rows = np.flatnonzero((np.abs(cloud) < FARTHEST).all(axis=1))
    return np.sort(np.random.default_rng(0).permutation(rows)[:MOST_DOTS])


def _in_strata(simplices: Ints, strata: Ints) -> Ints:
    """Those whose vertices all have a place, each after the shallowest stratum of any."""
    simplices = simplices[(simplices >= 0).all(axis=1)]
    return np.column_stack([strata[simplices].min(axis=1), simplices])


def _lines(curve_points: pa.Table, first: int) -> Ints:
    """The segments between corners, which count on from `first`. Of too many, some are skipped."""
    strata = curve_points["stratum_id"].to_numpy()
    kept = (np.diff(strata, prepend=-1) != 0) | (np.diff(strata, append=-1) != 0)
    kept[:: len(strata) // MOST_CORNERS + 1] = True
    corners = np.flatnonzero(kept)
    segments = np.column_stack([strata[corners[1:]], first + corners[:-1], first + corners[1:]])
    return segments.compress(np.diff(strata[corners]) == 0, axis=0)


def _faces(tables: dict[str, pa.Table], start: Complex, rows: Ints, placed: Mask) -> Ints:
    """The triangles of the input's cells, or else of version 0, but for those inside a solid."""
    points, cells = tables["points"], tables["cells"]
    strata, stand_ins = ids_in(cells["stratum_id"]), stand_ins_of(points)
    if len(cells) and strata.min() >= 0 and placed[stand_ins].all():
        blocks = [
            np.column_stack([strata[owners], stand_ins[rows_of(points, block)]])
            for owners, block in simplices_of(cells)
        ]
    else:
        by_dim = zip(start.simplices, start.split(start.principal()), strict=True)
        blocks = [_in_strata(rows[each[own]], ids_in(points["stratum_id"])) for each, own in by_dim]
    sheets = [block for block in blocks if block.shape[1] == 4]
    solids = [_outside(block) for block in blocks if block.shape[1] > 4]
    return np.concatenate([np.empty((0, 4), np.int64), *sheets, *solids])


def _outside(solids: Ints) -> Ints:
    """The triangles of these simplices, but for those between two tetrahedra of one stratum."""
    ordered = np.column_stack([solids[:, 0], np.sort(solids[:, 1:], axis=1)])
    sides = [(0, *corners) for corners in combinations(range(1, solids.shape[1]), 3)]
    triangles, counts = np.unique(ordered[:, sides].reshape(-1, 4), axis=0, return_counts=True)
    outer = triangles[counts == 1]
    return np.asarray(outer if len(outer) and solids.shape[1] == 5 else triangles)
