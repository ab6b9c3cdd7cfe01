"""Short loops that generate the homology of degree 1.

A cocycle tells whether a loop goes round its hole an odd number of times, so the cocycles together
name a loop's class. Each edge closes a loop in a tree of shortest paths, and a shortest basis can
be picked greedily among those (Dey, Sun and Wang). Only some of the trees are tried here.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from stratspine.pipeline.model.arrays import Floats, Ints

MOST_LOOPS = 256
"""Every edge carries a bit for each class, so more classes than this keep unshortened cycles."""
ROOTS = 24
"""Trees in each of two passes, or one for each class if that is more."""


class _Loop(NamedTuple):
    length: float
    class_: int
    """Bit i is the value of cocycle i."""
    edges: Ints


def shortest_basis(ends: Ints, lengths: Floats, cocycles: Sequence[Ints]) -> list[Ints]:
    """As many independent loops as `cocycles`, shortest first. Edges are rows of `ends`."""
    return _Graph.of(ends, lengths, cocycles).search(cocycles, None) if cocycles else []


def shortest_of_class(ends: Ints, lengths: Floats, cocycles: Sequence[Ints]) -> list[Ints]:
    """A loop on which the first cocycle is odd and the others are even, if one is found."""
    return _Graph.of(ends, lengths, cocycles).search(cocycles[:1], 1)


class _Echelon:
    """Independent vectors over Z/2, as integers, by their highest bit."""

    def __init__(self) -> None:
        self.rows: dict[int, int] = {}

    def add(self, vector: int) -> bool:
        """Whether the vector was independent of those before it."""
        while (top := vector.bit_length()) in self.rows:
            vector ^= self.rows[top]
        if vector:
            self.rows[top] = vector
        return bool(vector)


@dataclass(frozen=True)
class _Graph:
    ends: Ints
    lengths: Floats
    bits: Ints
    """For each edge, the values of the cocycles on it, packed into words."""
    weights: "scipy.sparse.csr_array"
    numbers: "scipy.sparse.csr_array"
    """One more than the row of the edge between two vertices."""

    @classmethod
    def of(cls, ends: Ints, lengths: Floats, cocycles: Sequence[Ints]) -> "_Graph":
        bits = np.zeros((len(ends), len(cocycles) // 64 + 1), "<i8")
        for place, edges in enumerate(cocycles):
            bits[edges, place // 64] |= np.int64(1) << place % 64
        # A slight length for every edge keeps coincident vertices joined.
        lengths = lengths + 1e-9 * (lengths.max() or 1)
        both_ways, shape = tuple(np.concatenate([ends, ends[:, ::-1]]).T), (ends.max() + 1,) * 2
        weights, numbers = (
            scipy.sparse.csr_array((np.tile(values, 2), both_ways), shape)
            for values in (lengths, np.arange(1, len(ends) + 1))
        )
        return cls(ends, lengths, bits, weights, numbers)

    def search(self, crossed: Sequence[Ints], only: int | None) -> list[Ints]:
        """Independent loops, perhaps `only` of one class, that use each of these sets of edges."""
        best: list[_Loop] = []
        for _ in range(
            2
        ):  # The second pass starts on the loops, which slide to where they are tight.
            best += [loop for root in self._roots(crossed) for loop in self._through(root, only)]
            best.sort(key=lambda loop: loop.length)
            echelon = _Echelon()
            best = [loop for loop in best if echelon.add(loop.class_)]
            crossed = [loop.edges for loop in best]
        return list(crossed)

    def _roots(self, places: Sequence[Ints]) -> list[int]:
        rng, component = (
            np.random.default_rng(0),
            scipy.sparse.csgraph.connected_components(self.weights)[1],
        )
        roots = set[int]()
        for edges in places:
            vertices = rng.permutation(self.ends[edges, 0])
            one_in_each = np.unique(component[vertices], return_index=True)[1]
            roots.update(vertices[one_in_each].tolist(), vertices[: ROOTS // len(places)].tolist())
        return sorted(roots)

    def _through(self, root: int, only: int | None) -> Iterator[_Loop]:
        """The shortest independent loops that one edge closes in this root's tree."""
        distances, parents = scipy.sparse.csgraph.dijkstra(
            self.weights, indices=root, return_predecessors=True
        )
        children = np.flatnonzero(parents >= 0)
        way_up = np.zeros(len(parents), np.int64)
        way_up[children] = self.numbers[children, parents[children]] - 1
        # The class of each path from the root, summed in strides that double.
        paths = np.where(parents[:, None] >= 0, self.bits[way_up], 0)
        above = np.where(parents >= 0, parents, root)
        while (above != root).any():
            paths, above = paths ^ paths[above], above[above]

        one, other = self.ends.T
        classes = paths[one] ^ paths[other] ^ self.bits
        wanted = classes.any(axis=1)
        if only:
            wanted = (classes[:, 0] == only) & ~classes[:, 1:].any(axis=1)
        closing = np.flatnonzero(wanted & np.isfinite(distances[one]))
        around = distances[one[closing]] + distances[other[closing]] + self.lengths[closing]
        closing = closing[np.argsort(around, kind="stable")]
        echelon = _Echelon()
        as_bytes = classes[closing].view(f"V{classes.shape[1] * 8}").ravel()
        for edge in closing[np.sort(np.unique(as_bytes, return_index=True)[1])]:
            if echelon.add(class_ := int.from_bytes(classes[edge].tobytes(), "little")):
                walked = [vertex for end in self.ends[edge] for vertex in _ancestry(parents, end)]
                edges = _odd(np.append(way_up[walked], edge))
                yield _Loop(float(self.lengths[edges].sum()), class_, edges)


def _ancestry(parents: Ints, vertex: int) -> Iterator[int]:
    while parents[vertex] >= 0:
        yield vertex
        vertex = parents[vertex]


def _odd(edges: Ints) -> Ints:
    distinct, counts = np.unique(edges, return_counts=True)
    return np.asarray(distinct[counts % 2 == 1])
