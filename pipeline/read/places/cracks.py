"""Where a mesh stays open after welding, though it was probably meant to be closed."""

from collections.abc import Sequence

import numpy as np

from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.numbering import unique_rows
from stratspine.pipeline.read.places.seams import CLEARANCE, faces

STRAIGHT = 1e-4
"""The share of an edge's length by which a vertex that lies on it may miss it."""
NARROW = 1e-2
"""The share of the edges beside it below which a gap is a crack."""


def about_cracks(ids: Ints, coords: Floats, facets: Sequence[Ints], tolerance: float) -> list[str]:
    """Warnings of gaps and T-junctions along the border. `ids` are those of the rows."""
    rims = [block if block.shape[1] == 2 else _border(block) for block in facets]
    edges = unique_rows(np.concatenate([faces(rim, 2) for rim in rims]), len(coords))[0]
    if not len(edges := edges[edges[:, 0] != edges[:, 1]]):
        return []
    unit = np.abs(coords).max() or 1.0
    border, warnings = Border(coords / unit, edges), []
    if len(gaps := unit * border.gaps()):
        warnings.append(
            f"Vertices on the mesh's border that nearly meet another: {len(gaps):,}. If those "
            f"gaps are errors, close them with --weld-tolerance {2 * gaps.max():.2g}"
        )
    if len(found := ids[_open(border.junctions(tolerance / unit), facets, len(coords))]):
        vertex, start, end = found[0]
        warnings.append(
            f"The mesh has T-junctions ({len(np.unique(found[:, 0])):,}), where it stays open: "
            f"vertex {vertex} lies on the edge from {start} to {end}, which does not have it. "
            "Split such edges in a mesh editor, or export a conforming mesh."
        )
    return warnings


class Border:
    def __init__(self, coords: Floats, edges: Ints) -> None:
        from scipy.spatial import KDTree

        self.coords, self.edges, self.vertices = coords, edges, np.unique(edges)
        self.tree = KDTree(coords[self.vertices])

    def gaps(self) -> Floats:
        """From each vertex to the nearest, where that is far less than the edges at both."""
        lengths = np.linalg.norm(np.subtract(*self.coords[self.edges.T]), axis=1)
        shortest = np.full(len(self.coords), np.inf)
        np.minimum.at(shortest, self.edges, lengths[:, None])
        gaps, pairs = self.tree.query(self.tree.data, 2)
        return np.asarray(gaps[gaps[:, 1] < NARROW * shortest[self.vertices[pairs]].min(axis=1), 1])

    def junctions(self, tolerance: float) -> Ints:
        """Rows of a vertex and the ends of an edge within which it lies."""
        parts = np.array_split(self.edges, len(self.edges) // 100_000 + 1)
        return np.concatenate([self._within(part, tolerance) for part in parts])

    def _within(self, edges: Ints, tolerance: float) -> Ints:
        """Whatever lies within an edge is nearer to its middle than its ends are."""
        starts, ends = self.coords[edges.T]
        middles, lengths = (starts + ends) / 2, np.linalg.norm(ends - starts, axis=1, keepdims=True)
        near = self.vertices[self.tree.query(middles, min(4, len(self.vertices)))[1]]
        along, offsets = (
            (ends - starts) / lengths.clip(1e-300),
            self.coords[near] - middles[:, None],
        )
        ahead = np.einsum("ekd,ed->ek", offsets, along)
        aside = np.linalg.norm(offsets - ahead[..., None] * along[:, None], axis=2)
        slack = np.maximum(STRAIGHT * lengths, tolerance)
        inside = np.abs(ahead) < lengths / 2 - np.maximum(NARROW * lengths, CLEARANCE * slack)
        rows, which = np.nonzero(inside & (aside < slack))
        return np.column_stack([near[rows, which], edges[rows]])


def _open(junctions: Ints, facets: Sequence[Ints], count: int) -> Ints:
    """The corner of a flat triangle lies on its far side too, but leaves no gap."""
    around = [block[np.isin(block, junctions[:, 0]).any(axis=1)] for block in facets]
    triangles = np.concatenate([np.sort(junctions), *(faces(block, 3) for block in around)])
    place = unique_rows(triangles, count)[1]
    return np.asarray(junctions[~np.isin(place[: len(junctions)], place[len(junctions) :])])


def _border(simplices: Ints) -> Ints:
    """The sides that only one of these simplices has. A degenerate or repeated one has none."""
    ordered, bound = np.sort(simplices, axis=1), int(simplices.max(initial=0)) + 1
    whole = unique_rows(ordered[np.diff(ordered).all(axis=1)], bound)[0]
    sides, place = unique_rows(faces(whole, max(1, whole.shape[1] - 1)), bound)
    return sides.compress(np.bincount(place) == 1, axis=0)
