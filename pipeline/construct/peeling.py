"""Edge collapse at a few radii, which is many times faster than at all of them.

At each radius the graph sheds its dominated edges, but for those that stayed at the one before. So
what stays is nested, and has the same homology and the same maps between those radii.
"""

import numpy as np

from stratspine.pipeline.construct.domination.bits import Rows, peel
from stratspine.pipeline.construct.edge_delay import Delays
from stratspine.pipeline.construct.graphs import Graph
from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.filtered import SLACK
from stratspine.pipeline.runtime.compiled import for_size

MOST_VERTICES = 40_000
"""There is a bit for each pair."""
BANDS = 16
"""Edges whose lengths differ by less than one part in so many are taken in any order."""


def peeled(graph: Graph, codims: Ints, radii: Floats) -> tuple[Graph, Delays]:
    """The edges that stay, each entering at one of the ascending radii, and the log of the last.

    A regular vertex may dominate an edge with a regular end. An edge within a singular stratum
    needs a vertex of that, and so the stratum becomes thin too.
    """
    vertex = _nearby_together(graph)
    edges = np.argsort(vertex)[graph.edges]
    layer_of = np.unique(np.append(0, codims), return_inverse=True)[1][1:]
    rows, (one, other) = Rows.without_edges(edges, layer_of[vertex]), layer_of[graph.edges.T]
    layers = np.where((one == other) | (one * other == 0), np.minimum(one, other), -1)

    # Long edges go first. Among those of about one length, near ones share the processor's cache.
    level = np.searchsorted(radii * SLACK, graph.radii)
    band = level * (BANDS + 1) + (graph.radii / radii[-1] * BANDS).astype(np.int64)
    order = np.argsort(band * graph.n + edges[:, 0], kind="stable")
    arrivals = np.split(order, np.bincount(level, minlength=len(radii)).cumsum())

    kernel = for_size(20 * len(radii) * len(edges), peel)
    room, by = np.empty((rows.bits.shape[1] + 1, 3), np.int64), edges[:, 0].copy()
    enters, out, gone = np.full(len(edges), np.inf), order[:0], order[:0]
    for radius, new in zip(radii.tolist(), arrivals, strict=False):
        tried = np.append(out, new)
        own_by, log = by[tried], np.empty(len(tried), np.int64)
        gone = tried[log[: kernel(rows, edges[tried], layers[tried], own_by, log, room)]]
        by[tried], enters[tried], enters[gone] = own_by, radius, np.inf
        out = tried[np.isinf(enters[tried])]
    stay = np.isfinite(enters)
    triangles = np.column_stack([graph.edges[gone], vertex[by[gone]]])
    delays = Delays(triangles, np.tile([0, np.inf], (len(gone), 1)))
    return Graph(graph.n, graph.edges[stay], enters[stay]), delays


def _nearby_together(graph: Graph) -> Ints:
    """An order of the vertices in which neighbours share words: by their first neighbour along
    any edge, then along the shorter ones, and so on.
    """
    keys = []
    if not len(graph.edges):
        return np.arange(graph.n)
    for share in (1 / 32, 1 / 6, 1):
        low, high = graph.edges[graph.radii <= np.quantile(graph.radii[::10], share)].T
        keys.append(np.arange(graph.n, dtype=low.dtype))
        np.minimum.at(keys[-1], high, low)
    return np.lexsort([keys[0], keys[1][keys[0]], keys[2][keys[1][keys[0]]]])
