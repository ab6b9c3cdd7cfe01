"""What is drawn of a run: its vertices, edges and triangles, thinned if there are too many."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from stratspine.pipeline.construct.coning import identify
from stratspine.pipeline.construct.landmarks import Metric
from stratspine.pipeline.construct.metric import Cloud
from stratspine.pipeline.drawing.layout import Layout, lay_out
from stratspine.pipeline.drawing.portrait import Portrait
from stratspine.pipeline.drawing.wrapping import crossing
from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.columns import ids_in, rows_of
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.filtered import Filtered
from stratspine.pipeline.model.layered import Layered
from stratspine.pipeline.record.found import Found
from stratspine.pipeline.record.stored import StoredRun
from stratspine.warehouse import Warehouse

MOST_SIMPLICES = 80_000
"""A browser redraws this many fast enough to follow the slider."""
MOST_LANDMARKS = 5000
PASSING_PHASE = "expand"


@dataclass(frozen=True)
class Scene:
    layered: Layered
    """The drawn complex, of dimension at most 2. It holds the simplices of every version."""
    positions: Floats
    """For each drawn vertex, two or three coordinates within about [-1, 1]."""
    spans: Ints
    """Rows of a drawn simplex, a version that adds it, and the first later one without it."""
    images: Ints
    """For each simplex of the run, the one that is drawn for it, or -1."""
    notes: list[str]
    strata: Ints
    """For each drawn vertex its stratum, or -1."""

    @classmethod
    def of(
        cls, stored: StoredRun, layout: Layout, strata: Ints, most: int = MOST_SIMPLICES
    ) -> "Scene":
        """`layout` and `strata` have an entry for each vertex. Thinning keeps strata apart."""
        dims = stored.layered.complex.dims()
        lifetimes = stored.record.tables["lifetimes"]
        ends = lifetimes["removed_in"].fill_null(len(stored.history.rounds) + 1)
        spans = np.column_stack([lifetimes["simplex_id"], lifetimes["added_in"], ends])
        # What a contraction adds only to take it away again is never shown.
        passing = np.array(
            [False, *(each.phase == PASSING_PHASE for each in stored.history.rounds)]
        )
        fleeting = passing[spans[:, 1]] & (spans[:, 2] == spans[:, 1] + 1)
        solid = dims[spans[~fleeting, 0]].max() > 2
        notes = ["Simplices above dimension 2 show as their triangles."] * bool(solid)
        torn = _torn(stored.layered.complex, layout)
        notes += ["Simplices that cross the sides of the box are left out."] * bool(torn.any())
        drawn = (dims <= 2) & ~torn
        scene = cls(
            stored.layered.subcomplex(dims <= 2),
            layout.positions,
            spans[drawn[spans[:, 0]] & ~fleeting],
            np.where(drawn, np.arange(len(dims)), -1),
            notes,
            strata,
        )
        vertices, landmarks = len(scene.positions), 2 * MOST_LANDMARKS
        while len(scene.spans) > most and landmarks > 1:
            landmarks = (min(landmarks, len(scene.positions)) + 1) // 2
            scene = scene._merged(landmarks)
        if len(scene.positions) == vertices:
            return scene
        thinned = (
            f"The view is thinned: {vertices:,} vertices are merged into "
            f"{len(scene.positions):,}. The f-vectors and Betti numbers are those of the whole run."
        )
        return replace(scene, notes=[thinned, *scene.notes])

    def at(self, version: int) -> Mask:
        """For each drawn simplex, whether it shows in this version."""
        ids, begins, ends = self.spans.T
        shown = np.zeros(len(self.layered.complex), dtype=bool)
        shown[ids[(begins <= version) & (version < ends)]] = True
        return shown

    def _merged(self, landmarks: int) -> "Scene":
        """Merge the vertices that share a stratum and a nearest landmark.

        The image of a surface under such a map is a coarser surface, whereas a sample of its
        triangles would be confetti. An image shows from the first of its simplices to the last.
        """
        complex_, codims = self.layered.complex, self.layered.codims
        metric = Metric(Cloud(self.positions), None)
        nearest, _ = metric.farthest_points(np.empty(0, np.int32), landmarks)
        keys = np.column_stack([nearest, codims, self.strata])
        _, one_of_each, key = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        into = one_of_each[key]
        first, group = np.unique(into, return_inverse=True)
        positions = np.zeros((len(first), self.positions.shape[1]))
        np.add.at(positions, group, self.positions / np.bincount(group)[group, None])

        merged = identify(Filtered(complex_), into).complex
        labels = complex_.vertices[into]
        image = np.concatenate([merged.ids(labels[rows]) for rows in complex_.simplices])
        ids, begins, ends = self.spans[image[self.spans[:, 0]] >= 0].T
        spans = np.tile([0, ends.max(), 0], (len(merged), 1))
        spans[:, 0] = np.arange(len(merged))
        np.minimum.at(spans[:, 1], image[ids], begins)
        np.maximum.at(spans[:, 2], image[ids], ends)
        images = np.append(image, -1)[self.images]
        layered, strata = Layered(merged, codims[first]), self.strata[first]
        return Scene(layered, positions, spans, images, self.notes, strata)


def _torn(complex_: Complex, layout: Layout) -> Mask:
    """The edges that cross a seam, and the triangles that have one."""
    torn = np.zeros(len(complex_), dtype=bool)
    if layout.periods.any():
        for rows, marks in zip(complex_.simplices[1:3], complex_.split(torn)[1:3], strict=True):
            for pair in combinations(range(rows.shape[1]), 2):
                marks |= crossing(layout.positions, layout.periods, rows[:, pair])
    return torn


@dataclass(frozen=True)
class Views:
    """The input and the complex of one run, in one frame."""

    found: Found
    portrait: Portrait
    scene: Scene
    notes: list[str]
    """Those that concern both."""

    @classmethod
    def of(cls, warehouse: Warehouse, stored: StoredRun, played: StoredRun) -> "Views":
        """`played` is the run itself, or the run after its ancestors."""
        found = Found.load(warehouse, stored.record.run["run_id"], stored.at(0))
        tables, complex_ = found.tables, played.layered.complex
        layout = lay_out(tables, complex_, found.geometry).normalised()
        points = tables["points"]
        strata = ids_in(points["stratum_id"])[rows_of(points, complex_.vertices)]
        portrait = Portrait.of(tables, played.at(0).complex, layout, found.exact)
        return cls(found, portrait, Scene.of(played, layout, strata), layout.notes)
