"""Edge collapse under a filtration: an edge stays out for as long as it is dominated.

This is the backward algorithm of Glisse and Pritam, held to steps that are layered, so that it
keeps the barcode of every perversity. docs/complexes.md has the proof.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from stratspine.pipeline.construct.domination import dense, sparse
from stratspine.pipeline.construct.domination.work import NEVER, WORTH_A_PASS, Work
from stratspine.pipeline.construct.graphs import Graph
from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.progress import Progress, silent
from stratspine.pipeline.runtime.compiled import WORTH_COMPILING, compiled, for_size

DENSE = 0.05
"""From this share of all pairs, rows of a matrix are faster than lists, and not much larger."""
SPANS = 50_000
"""The kernel returns after logging so many, so that a run reports and can be interrupted."""


@dataclass(frozen=True)
class Delays:
    """In order, each span of radii for which an edge is left out, and its dominating vertex."""

    triangles: Ints
    """Rows (low end, high end, dominating vertex)."""
    spans: Floats
    """Rows (from, to). The edge had entered at the first, and now enters at the second."""

    def table(self, vertices: Ints) -> pa.Table:
        """The rows of `edge_delays`, given the ids of the graph's vertices."""
        names = ("low_vertex", "high_vertex", "dominating_vertex", "from_radius", "to_radius")
        columns = dict(zip(names, (*vertices[self.triangles.T], *self.spans.T), strict=True))
        return pa.table({"step": np.arange(1, len(self.spans) + 1, dtype=np.int32)} | columns)


def delay_edges(
    graph: Graph,
    regular: Mask,
    merged: Mask | None = None,
    *,
    filtered: bool = True,
    progress: Progress = silent,
) -> tuple[Graph, Delays]:
    """A sparser graph, to whose flag complex this one's collapses at every radius, and the log.

    The same holds of the two images under any map that identifies only `merged` vertices, and
    leaves the others as `regular` as they were. Unless `filtered`, it holds at the last radius
    alone, more edges go, and every span is from 0 to infinity.
    """
    alone = np.ones(graph.n, dtype=bool) if merged is None else ~merged
    radii, ranks = np.unique(graph.radii, return_inverse=True)
    edges, ranks = graph.edges.astype(np.int32), ranks.astype(np.int32)
    logs = [np.empty((0, 5), np.int32)]
    while len(edges):
        order = np.argsort(ranks, kind="stable")
        times = ranks[order] * np.int32(filtered)
        a, b = (ends := edges[order]).T
        may_wait = alone[a] & alone[b] & (regular[a] | regular[b])
        logs += _one_pass(Work(ends, times, may_wait, regular & alone), progress)
        ranks[order] = times if filtered else np.maximum(times, ranks[order])
        stays = ranks < NEVER
        edges, ranks = edges[stays], ranks[stays]
        if stays.mean() > 1 - WORTH_A_PASS:
            break
    log = np.concatenate(logs)
    spans = np.append(radii if filtered else 0, np.inf).take(log[:, 3:], mode="clip")
    return Graph(graph.n, edges, radii[ranks]), Delays(log[:, :3], spans)


def _one_pass(work: Work, progress: Progress) -> list[Ints]:
    """Delay each edge once, and return the log."""
    n, left, logs = len(work.may_dominate), len(work.edges), []
    degrees = np.bincount(work.edges.ravel(), minlength=n)
    effort = int(degrees @ degrees) // 8
    delay: Callable[..., tuple[int, int]]
    if 2 * left >= DENSE * n * n and effort > WORTH_COMPILING:
        delay = compiled(dense.delay)
        room: tuple[object, Ints] = dense.matrix_of(work), np.empty((2, n), np.int32)
    else:
        delay = for_size(effort, sparse.delay)
        room = sparse.Neighbours.with_room(degrees), np.empty((n, 3), np.int32)
    while left:
        progress(f"edge collapse: {left:,} edges to go")
        log = np.empty((SPANS + n, 5), np.int32)
        left, spans = delay(work, left, log, *room)
        logs.append(log[:spans])
    return logs
