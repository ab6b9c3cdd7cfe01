"""Step 3, for a sample of dimension 1: its arcs and junctions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra, minimum_spanning_tree

from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.stratify.auto.constants import CLOSE, GAP, MINORITY, SHORT, SLICE
from stratspine.pipeline.stratify.auto.net import Net
from stratspine.pipeline.stratify.auto.pruning import pruned, settled
from stratspine.pipeline.stratify.auto.reeb import ARM, Skeleton

SLACK = 1 + 1e-6
"""Keeps rounding from deciding on an edge that is exactly as long as a reach."""


@dataclass(frozen=True)
class Network:
    net: Net
    radius: float
    skeleton: Skeleton
    reaches: Floats
    """Two landmarks are joined if each is within the other's reach, which is at least two radii."""
    slices: Floats
    """At each landmark, the length of a slice."""
    near_misses: Ints
    """The landmarks at which an end is all but joined to something."""

    @cached_property
    def bulges(self) -> Ints:
        """The landmarks that lie too far from the middle of their slice to belong to a curve."""
        return np.flatnonzero(self.skeleton.offsets(self.skeleton.middles) > SHORT * self.slices)

    @property
    def is_slender(self) -> bool:
        """Whether its arcs are long, and no slice is a large share of it."""
        skeleton = self.skeleton
        is_long = len(skeleton) > ARM * (1 + len(skeleton.junctions))
        return is_long and np.bincount(skeleton.node_of).max() < 2 * MINORITY * len(self.net)


def network(net: Net, thickness: float, radius: float | None = None) -> Network:
    """Near landmarks are joined. Wider gaps are bridged only where the graph would else end."""
    metric, masses, around = net.metric, net.masses.astype(float), _Surroundings(net, thickness)
    least = max(SLICE * thickness, 2.2 * net.gap, float(around.spacing.min()) / 2)
    radius = radius or float(f"{max(least, 1e-9 * net.size) / 2:g}")
    slices = np.maximum(2 * radius, SLACK * around.spacing)
    reaches = slices.copy()

    def traced(bridges: Ints) -> Skeleton:
        for end in bridges:
            np.maximum.at(reaches, end, SLACK * metric.between(*bridges))
        one, other = metric.mutual_pairs(reaches).T
        lengths = 2 * metric.between(one, other) / (slices[one] + slices[other])
        upper = csr_array((lengths.clip(1e-9, 1 / SLACK), (one, other)), (len(net),) * 2)
        return pruned(Skeleton.sliced(metric, upper + upper.T, masses, around.close), net.expected)

    skeleton = traced(around.spanning_tree())
    bridges, misses = around.beyond_ends(skeleton)
    while bridges.size:  # The new slices may show other ends.
        skeleton = traced(bridges)
        bridges, misses = around.beyond_ends(skeleton)
    return Network(net, radius, pruned(settled(skeleton)), reaches, slices, misses)


@dataclass(frozen=True)
class _Surroundings:
    """The nearest landmarks of each, and which distances between them chance explains."""

    net: Net
    thickness: float

    @cached_property
    def spacing(self) -> Floats:
        """It is measured on three times the points, to even out chance."""
        second = self._distances[:, min(2, len(self.net) - 1)]
        return np.maximum(self._holding(3 * self.net.expected) / 3, second)

    @cached_property
    def close(self) -> Ints:
        """Two rows of landmarks whose balls of one spacing meet."""
        reach = self._holding(3 * self.net.expected) * 2 / 3
        is_close = self._distances <= np.minimum(reach[:, None], reach[self._near])
        return np.array([is_close.nonzero()[0], self._near[is_close]])

    def spanning_tree(self) -> Ints:
        possible = (self._excess <= 1) & (self._distances > 0)
        lengths, ends = self._distances[possible], (possible.nonzero()[0], self._near[possible])
        graph = csr_array((lengths / self.net.size, ends), (len(self.net),) * 2)
        return np.array(minimum_spanning_tree(graph).nonzero())

    def beyond_ends(self, skeleton: Skeleton) -> tuple[Ints, Ints]:
        """Bridges from ends to parts of the graph that are otherwise far, and the near misses."""
        bridges, misses, paths = [], [], skeleton.paths.copy()
        paths.data = self.net.metric.between(*paths.nonzero())
        # The two sides of a gap may be one node, and so pass for one end.
        tips = np.flatnonzero(skeleton.degrees[skeleton.node_of] < 2)
        count, end = connected_components(paths[tips][:, tips])
        for own in (tips[end == number] for number in range(count)):
            away = dijkstra(
                paths, indices=own, limit=SHORT * self._chance[own].max(), min_only=True
            )
            is_far = np.isinf(away[self._near[own]])
            excess = np.where(is_far, self._excess[own], np.inf)
            if excess.min() <= 1:
                lengths = np.where(excess <= 1, self._distances[own], np.inf)
                row, column = np.unravel_index(lengths.argmin(), lengths.shape)
                bridges.append((own[row], self._near[own[row], column]))
            elif excess.min() <= CLOSE:
                misses.append(own[0])
        return np.array(bridges, np.int64).reshape(-1, 2).T, np.array(misses, np.int64)

    @cached_property
    def _excess(self) -> Floats:
        return self._distances / np.maximum(self._chance[:, None], self._chance[self._near])

    @cached_property
    def _chance(self) -> Floats:
        """The widest gap that chance leaves. In a lattice it leaves none."""
        usual = np.maximum(self.spacing, self._holding(self.net.expected))
        usual = (
            GAP * np.clip(np.median(usual), usual, CLOSE * usual) * (not self.net.grains.is_lattice)
        )
        return np.asarray(usual.clip(min=max(self.thickness, 1e-300)))

    def _holding(self, count: int) -> Floats:
        """For each landmark, the radius of a ball that holds so many points of a curve."""
        held = np.cumsum(self.net.masses[self._near], axis=1)
        last = np.arange(len(held)), np.minimum(np.sum(held <= count, axis=1), held.shape[1] - 1)
        return self._distances[last] * count / held[last]  # type: ignore[no-any-return]

    @property
    def _distances(self) -> Floats:
        return self._neighbours[0]

    @property
    def _near(self) -> Ints:
        return self._neighbours[1]

    @cached_property
    def _neighbours(self) -> tuple[Floats, Ints]:
        n = len(self.net)
        return self.net.metric.neighbours(np.arange(n), min(n, 4 * self.net.expected + 1))
