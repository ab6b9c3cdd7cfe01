"""Replay the log of edges that left a flag complex, or were made to enter it later.

An edge ab may be absent at a radius if a regular common neighbour w *dominates* it there: w is
adjacent to every other common neighbour. One end must be regular, and none of the three merged.
In a run with a view, all three may instead have one codimension.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array

from stratspine.pipeline.audit.verification.faults import Fault, columns, refuse
from stratspine.pipeline.audit.verification.moves.hashes import EDGE_LOGS
from stratspine.pipeline.audit.verification.simplices import places
from stratspine.pipeline.audit.verification.start.carriers import undivided
from stratspine.pipeline.audit.verification.start.claim import Block, Claim
from stratspine.pipeline.audit.verification.subject import Subject
from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.runtime.compiled import for_size

_FAILURES = (
    "it does not enter where the log says",
    "{w} is not a common neighbour",
    "{w} is not adjacent to every other common neighbour",
)


class Graphs(NamedTuple):
    """Before the log and after it. Without persistence, every radius in them is 0."""

    before: Block
    after: Block


def replay_edge_log(subject: Subject) -> Graphs | None:
    if not any(len(subject.tables[log]) for log in EDGE_LOGS):
        return None
    steps, trios, spans = _log(subject)
    after, n = _remaining(subject, undivided(subject)), len(subject.vertices)
    a, b, w = trios.T

    def name(i: int) -> str:
        return f"edge collapse {i + 1} (edge {subject.vertices[trios[i, :2]].tolist()})"

    codims = subject.points["codim"].to_numpy() * subject.marked
    within = subject.has_view & (codims[a] == codims[w]) & (codims[b] == codims[w])
    wrong = {
        "a step is missing or repeated here": steps != np.arange(len(steps)) + 1,
        "it does not name three vertices": (trios < 0).any(axis=1) | (a >= b) | (w == a) | (w == b),
        "its span of radii is empty": ~(spans[:, 0] < spans[:, 1]),
        "one of its vertices is merged": subject.hidden[trios].any(axis=1),
        "both its ends are singular": subject.marked[a] & subject.marked[b] & ~within,
        "the dominating vertex is singular": subject.marked[w] & ~within,
    }
    for reason, fails in wrong.items():
        if fails.any():
            raise Fault(f"{name(int(fails.argmax()))}: {reason}")

    # An edge's first mention gives its radius before the log.
    edges = np.concatenate([trios[:, :2], after.corners]).astype(np.int64)
    _, first, edge = np.unique(
        edges[:, 0] * n + edges[:, 1], return_index=True, return_inverse=True
    )
    before = Block(edges[first], np.append(spans[:, 0], after.radii)[first])
    ends = tuple(np.concatenate([before.corners, before.corners[:, ::-1]]).T)
    around = csr_array((np.tile(np.arange(len(first)), 2), ends), shape=(n, n))
    around.sort_indices()
    starts, others, numbers = (x.astype(int) for x in (around.indptr, around.indices, around.data))
    radii, work = before.radii.copy(), int(np.diff(around.indptr)[a].sum())
    replay = for_size(work, _replay)
    step, failure = replay(starts, others, numbers, radii, edge[: len(steps)], trios, spans)
    if step >= 0:
        raise Fault(f"{name(step)}: {_FAILURES[failure].format(w=subject.vertices[w[step]])}")

    stored = np.full(len(first), np.inf)
    stored[edge[len(steps) :]] = after.radii
    refuse(
        stored != radii,
        lambda i: f"the log leaves edge {subject.vertices[edges[first[i]]].tolist()} otherwise",
    )
    subject.checked.append("edge collapses")
    return Graphs(before, after)


def _log(subject: Subject) -> tuple[Ints, Ints, Floats]:
    """The steps; the rows of their two ends and dominating vertex; and their spans of radii."""
    log = subject.tables["edge_delays"]
    if len(log):
        if len(subject.tables["edge_collapses"]):
            raise Fault("it has both edge_collapses and edge_delays")
        spans = np.column_stack(columns(log, "from_radius", "to_radius")) / subject.unit
    else:
        log = subject.tables["edge_collapses"]
        spans = np.tile([0, np.inf], (len(log), 1))
    trios = _rows(subject, log, "low_vertex", "high_vertex", "dominating_vertex")
    return log["step"].to_numpy(), trios, spans


def _remaining(subject: Subject, claim: Claim) -> Block:
    """The stored edges. Those at merged vertices are taken from before the merge."""
    (ids, edges), hidden = claim.simplices.of_dim(1), subject.tables["merged_edges"]
    radii = np.zeros(len(ids)) if claim.radii is None else claim.radii[ids]
    shared = subject.hidden
    shown, ends = ~shared[edges].any(axis=1), _rows(subject, hidden, "low_vertex", "high_vertex")
    if (ends < 0).any() or not shared[ends].any(axis=1).all():
        raise Fault("merged_edges has an edge with no merged end")
    return Block(
        np.concatenate([edges[shown], ends]),
        np.append(radii[shown], hidden["radius"].to_numpy() / subject.unit),
    )


def _rows(subject: Subject, table: pa.Table, *names: str) -> Ints:
    return np.column_stack([places(table[name], subject.vertices) for name in names]).astype(int)


def _replay(
    starts: Ints, others: Ints, edges: Ints, radii: Floats, logged: Ints, trios: Ints, spans: Floats
) -> tuple[int, int]:
    """Change the `radii` step by step. Returns the first bad step, or -1, and its failure."""
    for step in range(len(logged)):
        a, b, w = trios[step, 0], trios[step, 1], trios[step, 2]
        begin, end = spans[step, 0], spans[step, 1]
        if radii[logged[step]] != begin:
            return step, 0
        at_b, at_w, dominates = starts[b], starts[w], False
        for at_a in range(starts[a], starts[a + 1]):
            if radii[edges[at_a]] >= end:
                continue
            x = others[at_a]
            while at_b < starts[b + 1] and others[at_b] < x:
                at_b += 1
            if at_b == starts[b + 1] or others[at_b] != x or radii[edges[at_b]] >= end:
                continue
            common_from = max(radii[edges[at_a]], radii[edges[at_b]], begin)
            if x == w:
                dominates = common_from == begin
                continue
            while at_w < starts[w + 1] and others[at_w] < x:
                at_w += 1
            if at_w == starts[w + 1] or others[at_w] != x or radii[edges[at_w]] > common_from:
                return step, 2
        if not dominates:
            return step, 1
        radii[logged[step]] = end
    return -1, 0
