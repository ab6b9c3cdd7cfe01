"""Thin each piece of the blur to a point, a graph or a surface, and keep what its links confirm.

A piece's depth is its only scale: it has a length or a breadth if that is large beside its depth.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from stratspine.pipeline.construct.landmarks import Metric
from stratspine.pipeline.construct.tubes import LEAST_BALL
from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.threads import unlocked_property
from stratspine.pipeline.stratify.auto.blur import Blur, away_from
from stratspine.pipeline.stratify.auto.confirmation import (
    is_regular,
    least_pages,
    link_around,
    pages_at,
)
from stratspine.pipeline.stratify.auto.constants import (
    CLOSE,
    MINORITY,
    NEIGHBOURS,
    SHORT,
    SHORTEST,
    TUBES,
    WINDOW,
)
from stratspine.pipeline.stratify.auto.evidence import Betti
from stratspine.pipeline.stratify.auto.pruning import pruned, settled
from stratspine.pipeline.stratify.auto.reeb import ARM, Skeleton
from stratspine.pipeline.stratify.auto.thinning import central, members


@dataclass(frozen=True)
class Candidate:
    """A singular stratum, by the landmarks that mark it."""

    dim: int
    codim: int
    marks: Ints
    reaches: Floats
    """For each mark, the radius of the ball or tube that holds the blur there."""
    link: Betti = ()
    """Of an isolated point."""
    may_hide: bool = False
    """Whether its blur could hide a curve: it has a hole, or is large and meets a rim."""


def candidates(blur: Blur, rows: Ints) -> list[Candidate]:
    """The singular strata in the piece of the blur that has these landmarks."""
    piece = _Piece(blur, rows)
    if len(rows) < NEIGHBOURS / 2:
        return []
    point = list(piece.as_point()) if piece.is_compact else []
    if point and blur.survey.is_harmless(point[0].marks, point[0].reaches):
        return point
    if piece.is_broad:
        found = list(piece.as_ridge(2))
    else:  # A ring can be too tight for slices to show its hole.
        found = list(
            piece.as_ridge(1)
            if point and any(piece.betti[1:]) and not piece.skeleton.loops
            else piece.as_graph()
        )
    return (
        found
        or point
        or ([] if piece.is_compact or piece.skeleton.loops else list(piece.as_point()))
    )


def as_point(blur: Blur, rows: Ints) -> list[Candidate]:
    return list(_Piece(blur, rows).as_point())


@dataclass(frozen=True)
class _Piece:
    """Its landmarks are named by their position in `rows`."""

    blur: Blur
    rows: Ints

    @unlocked_property
    def metric(self) -> Metric:
        return self.blur.survey.net.metric.among(self.rows)

    @unlocked_property
    def paths(self) -> csr_array:
        return self.blur.survey.paths[self.rows][:, self.rows]

    @unlocked_property
    def depths(self) -> Floats:
        return self.blur.depths[self.rows]

    @unlocked_property
    def radii(self) -> Floats:
        """The length of one radius of the complex, at each landmark."""
        return self.blur.survey.least_radius * self.blur.survey.net.units[self.rows]

    @unlocked_property
    def widths(self) -> Floats:
        """The depth of the deepest ball within the piece that all but holds each landmark."""
        widths = np.full(len(self.rows), WINDOW)
        for depth in np.geomspace(WINDOW, max(WINDOW, self.depths.max()), 6)[1:] - 1e-9:
            widths[away_from(self.paths, self.depths >= depth) <= CLOSE * depth] = depth
        return widths

    @unlocked_property
    def is_compact(self) -> bool:
        far = away_from(self.paths, np.array([0])).argmax(axis=0, keepdims=True)
        return bool(away_from(self.paths, far).max() < (SHORT + 1) * self.widths.max())

    @unlocked_property
    def skeleton(self) -> Skeleton:
        sliced = Skeleton.sliced(self.metric, self.paths / WINDOW, self.depths**2)
        return settled(pruned(sliced, widths=self.widths / WINDOW / SHORTEST))

    @property
    def is_broad(self) -> bool:
        offsets = self.skeleton.offsets(self.skeleton.middles) / self.radii / self.widths
        return self.blur.survey.dim > 2 and bool(
            np.median(offsets) > SHORTEST or any(self.betti[2:])
        )

    def as_point(self) -> Iterator[Candidate]:
        blur, inner = self.blur, np.zeros(len(self.blur.inside), dtype=bool)
        inner[self.rows] = True
        link, collar = link_around(blur.survey, inner)
        collar &= ~blur.inside
        dim = self._dimension(
            [np.flatnonzero(collar & (blur.dims == dim)) for dim in np.unique(blur.dims[collar])]
        )
        if collar.any() and not is_regular(link, dim):
            is_large = inner.mean() > MINORITY and link[0] > sum(link[1:])
            may_hide = bool(is_large or sum(self.betti) > 1)
            centre = central(self.metric, members(self.rows * 0, self.depths.clip(min=WINDOW) ** 2))
            yield Candidate(
                0,
                dim,
                self.rows[centre],
                np.maximum(self.metric.distances(centre).max(), TUBES[0] * self.radii[centre]),
                link,
                may_hide,
            )

    @unlocked_property
    def betti(self) -> Betti:
        return self.blur.survey.betti_of(self.rows)

    def as_ridge(self, dim: int) -> Iterator[Candidate]:
        """One stratum of this dimension, all along its middle."""
        seeds = np.unique(
            self.metric.farthest_points(self.rows[:0], len(self.rows), self.radii.min())[0]
        )
        marks = np.unique(self._centred(np.unique(self._centred(seeds))))
        pages = [self._pages(mark) for mark in marks[:: len(marks) // 12 + 1]]
        if np.median([*map(len, pages)]) >= least_pages(codim := self.blur.survey.dim - dim):
            yield Candidate(
                dim, codim, self.rows[marks], self._reaches(marks, np.arange(len(self.rows)))
            )

    def as_graph(self) -> Iterator[Candidate]:
        skeleton, dims = self.skeleton, {}
        for arc in skeleton.arcs():
            pages = [self._pages(centre) for centre in skeleton.centres[arc[1:-1] or arc]]
            typical = sorted(pages, key=len)[-1 if len(arc) <= ARM else 2 * len(pages) // 3]
            if (dim := self._dimension(typical)) > 1 and len(typical) >= least_pages(dim - 1):
                dims[tuple(arc)] = dim
        if not dims:
            return
        own = skeleton.landmarks([*{node for arc in dims for node in arc}])
        dim, centres = max(dims.values()), self._centred(skeleton.centres)
        centres[skeleton.junctions] = skeleton.meetings[skeleton.junctions]
        arms = Counter(node for arc in dims for node in (arc[0], arc[-1]))
        ends = {node for node, count in arms.items() if count == 1}
        for way in [way for arc in dims for way in (arc, arc[::-1]) if way[0] in ends]:
            centres[way[0]] = self._tip(centres[way[0]], centres[way[: SHORT + 1][-1]])
        points = [node for node, count in arms.items() if count > 2]
        points += [node for node in ends if self._is_enclosed(centres[node])]
        lines = [self._threaded(centres[list(arc)]) for arc in dims]
        marks = np.unique(np.concatenate(lines))
        reaches = self._reaches(marks, own)
        if self.metric.among(marks).diameter < 2 * reaches.max() or len(marks) < SHORT:
            return
        for line in lines:
            line = np.setdiff1d(line, centres[points])
            if len(line):
                yield Candidate(1, dim - 1, self.rows[line], reaches[np.searchsorted(marks, line)])
        for point in centres[points, None]:
            ball = LEAST_BALL * reaches[np.searchsorted(marks, point)]
            yield Candidate(0, dim, self.rows[point], ball)

    def _dimension(self, sheets: list[Ints]) -> int:
        """That of the largest."""
        dims = self.blur.dims
        return max((int(np.median(dims[sheet])) for sheet in sheets), default=1)

    def _pages(self, centre: int) -> list[Ints]:
        """One edge may still join two just outside the blur, so a wider one is tried too."""
        blur = self.blur
        wider = away_from(blur.survey.paths, self.rows, 1) <= 1
        found = (
            pages_at(blur.survey, regular, self.rows[[centre]], width + margin)
            for margin, regular in enumerate((~blur.inside, ~blur.inside & ~wider))
            for width in sorted({self.depths[centre], self.widths[centre]})
        )
        return max(found, key=len)

    def _tip(self, end: int, behind: int) -> int:
        """Centring shortens a curve. Go straight on from its end, while the piece stays deep."""
        from_end, from_behind = self.metric.distances(np.array([end, behind]))
        is_near = from_end < CLOSE * self.widths[end] * self.radii[end]
        is_deep = self.depths >= self.depths[end] / CLOSE
        return int(np.where(is_near & is_deep, from_behind - from_end / SHORTEST, 0).argmax())

    def _is_enclosed(self, end: int) -> bool:
        """Whether a curve ends inside the space. On its boundary, the link has no class."""
        survey = self.blur.survey
        inner = np.isfinite(away_from(survey.paths, self.rows[[end]], CLOSE * self.widths[end]))
        return link_around(survey, inner)[0] != (1,)

    def _centred(self, landmarks: Ints) -> Ints:
        """For each, the one nearest the centroid, by depth, of the piece within its width."""
        limit = self.widths[landmarks]
        near = dijkstra(self.paths, indices=landmarks, limit=limit.max()) <= limit[:, None]
        return central(self.metric, csr_array(near * self.depths**2))

    def _threaded(self, centres: Ints) -> Ints:
        """Landmarks along these, in short steps that keep to the middle."""
        costs = csr_array(self.paths.power(2) / self.depths)
        before, line = dijkstra(costs, indices=centres[:-1], return_predecessors=True)[1], []
        for step, (start, end) in enumerate(pairwise(centres.tolist())):
            while end != start:
                line.append(end)
                end = before[step, end]
        return np.unique([centres[0], *line])

    def _reaches(self, marks: Ints, covered: Ints) -> Floats:
        """For each mark, how far the covered landmarks lie off the marks around it."""
        heights, feet = self.metric.neighbours(covered, 1, marks)
        reaches = np.zeros(len(self.rows))
        np.maximum.at(reaches, feet[:, 0], heights[:, 0])
        reaches = reaches.clip(max=CLOSE * self.widths * self.radii)[marks]
        around = (
            self.metric.among(marks).distances(np.arange(len(marks)))
            <= (self.widths * self.radii)[marks, None]
        )
        return np.maximum((around * reaches).max(axis=1), TUBES[0] * self.radii[marks])  # type: ignore[no-any-return]
