"""The flag complex of a graph: a simplex for every clique."""

from collections.abc import Iterator

import numpy as np
import scipy

from stratspine.pipeline.construct.graphs import Graph
from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.filtered import Filtered, by_longest_edge
from stratspine.pipeline.model.limits import Limits

CANDIDATES = 100_000
"""Possible cliques that are tested at a time, or one for each edge: SciPy reads them all anew."""


def flag_complex(graph: Graph, max_dim: int, limits: Limits = Limits()) -> Filtered:
    ones = np.ones(len(graph.edges), dtype=bool)
    adjacent = scipy.sparse.csr_array((ones, graph.edges.T), shape=(graph.n, graph.n))
    cliques = [np.arange(graph.n)[:, None], graph.edges]
    count = graph.n + len(graph.edges)
    while len(cliques) <= max_dim and len(cliques[-1]):
        parts = [np.empty((0, len(cliques) + 1), np.int32)]
        for part in _extensions(cliques[-1], adjacent):
            count += len(part)
            limits.check_simplices(count)
            parts.append(part)
        cliques.append(np.concatenate(parts))
    cut = any(len(part) for part in _extensions(cliques[-1], adjacent))
    complex_ = Complex.generated_by(cliques, limits)
    return Filtered(complex_, by_longest_edge(complex_, graph.radii), cut)


def _extensions(cliques: Ints, adjacent: "scipy.sparse.csr_array") -> Iterator[Ints]:
    """The cliques of one more vertex, in parts, in lexicographic order like the given ones.

    Each is the union of two that differ only in their last vertices, which are adjacent.
    """
    rows = np.arange(len(cliques))
    family_ends = np.flatnonzero((cliques[1:, :-1] != cliques[:-1, :-1]).any(axis=1))
    family_ends = np.append(family_ends, len(cliques) - 1)
    later_siblings = family_ends[np.searchsorted(family_ends, rows)] - rows
    batch = np.cumsum(later_siblings) // max(CANDIDATES, adjacent.nnz)
    for part in np.split(rows, np.flatnonzero(np.diff(batch)) + 1):
        counts = later_siblings[part]
        if not counts.any():
            continue
        elder = np.repeat(part, counts)
        younger = elder + 1 + np.arange(len(elder)) - np.repeat(np.cumsum(counts) - counts, counts)
        joined = adjacent[cliques[elder, -1], cliques[younger, -1]]
        yield np.column_stack([cliques[elder[joined]], cliques[younger[joined], -1]])
