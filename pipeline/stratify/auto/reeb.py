"""The graph along the middle of anything that is long and thin.

Distances from a far point cut it into slices, and the connected parts of the slices are the nodes
of its Reeb graph. Lengths are in slices, and no edge is longer than one.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from stratspine.pipeline.construct.landmarks import Metric
from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.stratify.auto.constants import SHORT
from stratspine.pipeline.stratify.auto.thinning import central, members
from stratspine.pipeline.stratify.strata import components

Chain = list[int]
"""Nodes, each next to the one before."""

NO_PAIRS = np.empty((2, 0), np.int64)
ARM = 2 * SHORT
"""How many nodes along an arm are well clear of its junction."""


@dataclass(frozen=True)
class Skeleton:
    metric: Metric
    paths: csr_array
    """Between landmarks, in both directions."""
    masses: Floats
    node_of: Ints

    @classmethod
    def sliced(
        cls, metric: Metric, paths: csr_array, masses: Floats, close: Ints = NO_PAIRS
    ) -> "Skeleton":
        """Parts of a slice are one node if they are connected through the two slices beside it.

        For that, the two rows of `close` count as edges too.
        """
        component = connected_components(paths)[1]
        starts = _far_points(paths, component)
        levels = dijkstra(paths, indices=starts, min_only=True).astype(np.int64)
        one, other = np.hstack([paths.nonzero(), close[:, np.equal(*component[close])]])
        node_of = np.zeros(len(levels), np.int64)
        for shift in range(3):
            block, place = np.divmod(levels + shift, 3)
            within = block[one] == block[other]
            part = components(len(levels), one[within], other[within])
            node_of[place == 1] = 3 * part[place == 1] + shift
        return cls(metric, paths, masses, np.unique(node_of, return_inverse=True)[1])

    def __len__(self) -> int:
        return int(self.node_of.max()) + 1

    def contracted(self, chains: list[Chain]) -> "Skeleton":
        """With the nodes of each chain made one."""
        pairs = np.array([(chain[0], node) for chain in chains for node in chain[1:]])
        if not len(pairs):
            return self
        return replace(self, node_of=components(len(self), *pairs.T)[self.node_of])

    @cached_property
    def graph(self) -> csr_array:
        """Nodes are joined if any of their landmarks are."""
        one, other = self.node_of[np.array(self.paths.nonzero())]
        apart = one != other
        return csr_array((apart[apart], (one[apart], other[apart])), (len(self),) * 2)

    @cached_property
    def degrees(self) -> Ints:
        return np.asarray(np.diff(self.graph.indptr))

    @cached_property
    def junctions(self) -> list[int]:
        return np.flatnonzero(self.degrees > 2).tolist()

    @property
    def loops(self) -> int:
        return int(self.graph.nnz // 2 - len(self) + connected_components(self.graph)[0])

    def arms(self, node: int, most: float = np.inf) -> list[Chain]:
        """From a node, each way up to an end or a junction, or back to itself."""
        arms = [[node, other] for other in self._around(node)]
        for arm in arms:
            while self.degrees[arm[-1]] == 2 and len(arm) <= most and arm[-1] != node:
                arm.append(sum(self._around(arm[-1])) - arm[-2])
        return [arm[1:] for arm in arms]

    def arcs(self) -> list[Chain]:
        """Each once, with its ends and junctions. A loop with neither begins anywhere."""
        component = connected_components(self.graph)[1]
        stops = self.degrees != 2
        firsts = np.unique(component, return_index=True)[1]
        stops[firsts[np.bincount(component, stops) == 0]] = True
        both_ways = (
            [stop, *arm] for stop in np.flatnonzero(stops).tolist() for arm in self.arms(stop)
        )
        return [arc for arc in both_ways if arc < arc[::-1]]

    def landmarks(self, nodes: Chain) -> Ints:
        starts, rows = self._members.indptr, self._members.indices
        return np.concatenate([rows[starts[node] : starts[node + 1]] for node in nodes])

    @cached_property
    def node_masses(self) -> Floats:
        return np.bincount(self.node_of, self.masses).astype(float)

    @cached_property
    def middles(self) -> Ints:
        """For each node, the landmark nearest to its centre of mass."""
        return central(self.metric, self._members)

    @cached_property
    def meetings(self) -> Ints:
        """The same, but for a junction the landmark at which its arms meet, in any node."""
        meetings = self.middles.copy()
        meetings[self.junctions] = [self._meeting(junction) for junction in self.junctions]
        return meetings

    @cached_property
    def centres(self) -> Ints:
        """For each node, its own landmark that is nearest to that."""
        order = np.argsort(self.offsets(self.meetings), kind="stable")
        return order[np.unique(self.node_of[order], return_index=True)[1]]

    def offsets(self, of_node: Ints) -> Floats:
        """How far each landmark is from the one that is given for its node."""
        return self.metric.between(np.arange(len(self.node_of)), of_node[self.node_of])

    def length(self, chain: Chain) -> float:
        return float(self.metric.between(self.middles[chain[:-1]], self.middles[chain[1:]]).sum())

    def branches(self, junction: int) -> Iterator[tuple[Chain, float]]:
        """Its short arms that end, each with how far it leads off the way between any others.

        Where the slicing begins or ends on a loop, both sides are one arm that leads nowhere.
        """
        arms = self.arms(junction, ARM)
        for branch in (arm for arm in arms if self.degrees[arm[-1]] == 1):
            others = [arm for arm in arms if arm is not branch]
            forks = {
                arm[-1] for arm in others if len(arm) <= SHORT and self.degrees[arm[-1]] > 2
            } - {junction}
            others += [
                [fork, *arm]
                for fork in sorted(forks)
                for arm in self.arms(fork, SHORT)
                if junction not in arm
            ]
            near, anchors, away = self._along([junction, *branch], others)
            one, other = np.array(list(combinations(range(len(others)), 2))).T
            own = away[:, np.isin(self.node_of[near], [junction, *branch])]
            detours = own[one] + own[other] - away[one, anchors[other], None]
            yield branch, float(detours.min(axis=0).max() / 2)

    def _meeting(self, junction: int) -> int:
        """Paths between any two arms pass through it, so its distances to them add up to least."""
        near, _, away = self._along([junction], self.arms(junction, ARM))
        total = away.sum(axis=0)
        best = near[total <= total.min() + 0.25]
        return int(best[central(self.metric.among(best), members(best * 0, self.masses[best]))[0]])

    def _along(self, middle: Chain, arms: list[Chain]) -> tuple[Ints, Ints, Floats]:
        """Their landmarks; among those, the far end of each arm; and the distances from each."""
        # Arms that meet again are cut short, so that no way leads round the other side.
        visits = Counter(node for arm in arms if arm[0] in self._around(middle[0]) for node in arm)
        arms = [
            arm[: len(arm) // 3 + 1] if visits[arm[-1]] > 1 and arm[0] != arm[-1] else arm
            for arm in arms
        ]
        # The parts of a junction may be connected only through the nodes beyond it.
        beyond = (self._around(arm[-1]) for arm in arms if self.degrees[arm[-1]] > 2)
        near = np.unique(
            self.landmarks([*middle, *(node for nodes in (*arms, *beyond) for node in nodes)])
        )
        anchors = np.searchsorted(near, self.middles[[arm[-1] for arm in arms]])
        away = dijkstra(self.paths[near][:, near], indices=anchors)
        return near, anchors, away.clip(max=len(near))

    def _around(self, node: int) -> list[int]:
        return self.graph.indices[slice(*self.graph.indptr[node : node + 2])].tolist()  # type: ignore[no-any-return]

    @cached_property
    def _members(self) -> csr_array:
        return members(self.node_of, self.masses)


def _far_points(paths: csr_array, component: Ints) -> Ints:
    away = dijkstra(paths, indices=np.unique(component, return_index=True)[1], min_only=True)
    order = np.argsort(-away.round(6), kind="stable")
    return order[np.unique(component[order], return_index=True)[1]]
