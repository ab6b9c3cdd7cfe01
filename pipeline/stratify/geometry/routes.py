"""Follow each stratum of dimension 1 through the complex, from end to end or once around.

All are followed at once: a sweep is one search for shortest paths, from a vertex of each.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.stratify.geometry.places import Places
from stratspine.pipeline.stratify.geometry.stratified import Stratified

WIDTH = 2
"""In its longest edges, how far a sampled curve reaches from its route, unless it branches."""


@dataclass(frozen=True)
class Routes:
    """An arc begins and ends on its borders, if it has any. A loop ends where it began."""

    rows: Ints
    """The rows of `points` that they pass, one route after another."""
    strata: Ints
    """For each of those, the stratum whose route it is."""
    closed: Mask
    """For each stratum."""

    def of(self, wanted: Mask) -> "Routes":
        """Those of some strata."""
        kept = wanted[self.strata]
        return Routes(self.rows[kept], self.strata[kept], self.closed)


@dataclass(frozen=True)
class _Sweep:
    depths: Floats
    parents: Ints

    def paths(self, ends: Ints) -> Ints:
        """The vertices on the way from these to their roots."""
        on_way = np.zeros(len(self.depths), dtype=bool)
        on_way[ends] = True
        ahead = np.where(self.parents < 0, np.arange(len(on_way)), self.parents)
        for _ in range(len(ahead).bit_length()):  # Each pass doubles the number of edges followed.
            on_way[ahead[on_way]] = True
            ahead = ahead[ahead]
        return np.flatnonzero(on_way)


class _Curves:
    """The edges within the strata of dimension 1. Arrays that `farthest` gives are by curve."""

    def __init__(self, space: Stratified, places: Places) -> None:
        self.space, self.places, strata = space, places, space.of_vertices
        self.vertices = np.flatnonzero(space.dims[strata] == 1)
        self.ids, self.curve = np.unique(strata[self.vertices], return_inverse=True)
        self.rows = space.rows[self.vertices]
        edges = space.complex.edges
        edges = edges[(space.dims[strata] == 1)[edges].any(axis=1)]
        within = np.equal(*strata[edges.T])
        one, other = np.searchsorted(self.vertices, edges[within].T)
        lengths = self._lengths(self.rows[one], self.rows[other])
        self.graph = scipy.sparse.csr_array((lengths, (one, other)), (len(self.rows),) * 2)
        self.edge_counts = np.bincount(self.curve[one], minlength=len(self.ids))
        self.width = np.zeros(len(self.ids))
        self.on_twig = np.zeros(len(self.rows), dtype=bool)
        """Of a loop. Edge collapse leaves trees that hang from it, which must not mislead."""
        if not space.exact:
            np.maximum.at(self.width, self.curve[one], WIDTH * lengths)
            looped = space.looped[self.ids][self.curve]
            self.on_twig = looped & _off_cycles(len(looped), one[looped[one]], other[looped[one]])
        # Deeper strata have higher numbers.
        leaving = np.take_along_axis(edges[~within], strata[edges[~within]].argsort(axis=1), 1)
        self.contacts = leaving[space.dims[strata[leaving[:, 0]]] == 1]

    def sweep(self, roots: Ints) -> _Sweep:
        depths, parents, _ = scipy.sparse.csgraph.dijkstra(
            self.graph, directed=False, indices=roots, return_predecessors=True, min_only=True
        )
        return _Sweep(depths, parents)

    def farthest(self, sweep: _Sweep) -> Ints:
        return _least(-sweep.depths * ~self.on_twig, self.curve)

    def strays(self, passed: Ints) -> Ints:
        """The vertices that lie beyond their curve's width from those that a route has passed."""
        far = np.flatnonzero(self.sweep(passed).depths > self.width[self.curve])
        if not len(far):
            return far
        # A twig may be long, and yet run beside the route.
        nearest = self.places.nearest(self.rows[far], self.rows[passed])[:, 0]
        return far[self.places.between(self.rows[far], nearest) > self.width[self.curve[far]]]

    def ends(self, start: _Sweep, finish: _Sweep) -> list[tuple[Ints, Ints]]:
        """For either end, the curves that meet a border there, and the row of its vertex."""
        own = np.searchsorted(self.vertices, self.contacts[:, 0])
        curve, border = self.curve[own], self.space.rows[self.contacts[:, 1]]
        steps, found = self._lengths(self.rows[own], border), []
        free = np.ones(len(own), dtype=bool)
        for here, there in ((start, finish), (finish, start)):
            depths = here.depths[own]
            near = np.flatnonzero(free & (depths <= there.depths[own].clip(max=self.width[curve])))
            best = near[_least((depths + steps)[near], curve[near])]
            free[best] = False
            found.append((curve[best], border[best]))
        return found

    def _lengths(self, one: Ints, other: Ints) -> Floats:
        """A mesh may have edges of no length, so there they are only counted."""
        return np.ones(len(one)) if self.space.exact else self.places.between(one, other)


def _off_cycles(size: int, one: Ints, other: Ints) -> Mask:
    """The vertices that go if leaves are taken off these edges for as long as there are any."""
    while True:
        degrees = np.bincount(one, minlength=size) + np.bincount(other, minlength=size)
        if (inner := np.minimum(degrees[one], degrees[other]) > 1).all():
            return np.asarray(degrees == 0)
        one, other = one[inner], other[inner]


def _least(values: Floats, groups: Ints) -> Ints:
    """For each of the groups, in order, the index of its least value."""
    order = np.lexsort((values, groups))
    return order[np.diff(groups[order], prepend=-1) > 0]


def routes_of(space: Stratified, places: Places) -> Routes:
    """A stratum that branches has none."""
    if not (space.dims == 1).any():
        return Routes(space.rows[:0], space.rows[:0], np.zeros(len(space.dims), dtype=bool))
    curves = _Curves(space, places)
    curve = curves.curve
    first = curves.farthest(curves.sweep(np.unique(curve, return_index=True)[1]))
    forth = curves.sweep(first)
    last = curves.farthest(forth)
    way = forth.paths(last)

    # The way back around a loop leads through the vertex that is farthest from the way there.
    off_way = curves.sweep(way)
    opposite = curves.farthest(off_way)
    closed = space.looped[curves.ids] & (4 * off_way.depths[opposite] > forth.depths[last])
    closed |= space.looped[curves.ids] & space.exact
    back = curves.sweep(opposite)
    down, up = back.paths(last[closed]), back.paths(first[closed])
    down, up = np.setdiff1d(down, last), np.setdiff1d(up, opposite)
    legs = [(way, forth.depths[way]), (down, -back.depths[down]), (up, back.depths[up])]

    passed = np.concatenate([vertices for vertices, _ in legs])
    if space.exact:
        simple = np.bincount(curve[passed]) == curves.edge_counts + 1
        simple &= np.bincount(curve) == curves.edge_counts + ~closed
    else:
        simple = np.bincount(curve[curves.strays(passed)], minlength=len(closed)) == 0

    before, after = (
        (ids[~closed[ids]], rows[~closed[ids]], np.zeros((~closed[ids]).sum()))
        for ids, rows in curves.ends(forth, curves.sweep(last))
    )
    stretches = [before, *((curve[at], curves.rows[at], key) for at, key in legs), after]
    owners, rows, keys = map(np.concatenate, zip(*stretches, strict=True))
    turns = np.repeat(np.arange(len(stretches)), [len(ids) for ids, _, _ in stretches])
    order = np.lexsort((keys, turns, owners))
    order = order[(simple & (np.bincount(owners) > 1))[owners[order]]]
    loops = np.isin(np.arange(len(space.dims)), curves.ids[closed])
    return Routes(rows[order], curves.ids[owners[order]], loops)
