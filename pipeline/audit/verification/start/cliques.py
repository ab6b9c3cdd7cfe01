"""Rips and witness complexes: the graph must be the points', and the complex its cliques."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from stratspine.pipeline.audit.verification.faults import Fault
from stratspine.pipeline.audit.verification.simplices import places
from stratspine.pipeline.audit.verification.start.claim import ROUNDING, Block, Claim, half_lengths
from stratspine.pipeline.audit.verification.start.edge_logs import Graphs
from stratspine.pipeline.audit.verification.subject import Subject
from stratspine.pipeline.model.arrays import Floats, Ints

CANDIDATES = 1 << 21
"""How many possible cliques are tested at a time."""


def check_flag_complex(subject: Subject, claim: Claim, logged: Graphs | None) -> None:
    rows, coords, shared = subject.built_on, subject.landmarks.coords, subject.hidden
    graph = None if coords is None else _true_graph(subject, coords, claim.limit)
    if graph is not None and claim.limit == np.inf:
        claim = replace(claim, limit=_enclosing_radius(subject, graph))
        within = graph.radii <= claim.limit * (1 + ROUNDING)
        graph = graph.take(within)
    if graph is not None and subject.has_view:
        graph = _image(graph, subject.image)

    if logged:
        if graph is not None:
            _compare_graphs(claim, logged.before, graph)
        graph = logged.after
    elif graph is None and not shared.any():
        ids, edges = claim.simplices.of_dim(1)
        graph = Block(edges, np.zeros(len(ids)) if claim.radii is None else claim.radii[ids])

    if graph is not None:
        claim.refuse(claim.differences(_cliques(rows, graph, len(shared))))
    if coords is None:
        subject.unchecked.append("the edges against the distance matrix, which is not stored")
    else:
        subject.checked.append("version 0 against the points")


def _true_graph(subject: Subject, coords: Floats, limit: float) -> Block:
    rows, limit = subject.built_on, limit * (1 + ROUNDING)
    tree = KDTree(coords[rows])
    if subject.construction["complex"] != "witness":
        units = subject.landmarks.units
        if (units == 1).all():
            edges = rows[tree.query_pairs(2 * limit, output_type="ndarray")]
        else:
            balls = tree.query_ball_point(tree.data, 2 * limit * units[rows])
            edges = np.column_stack(
                [np.repeat(rows, [*map(len, balls)]), rows[np.concatenate(balls)]]
            )
            edges = edges[edges[:, 0] < edges[:, 1]]
        graph = Block(edges, half_lengths(coords, *edges.T)).in_units(units)
        return graph.take(graph.radii <= limit)
    witnesses = KDTree(coords[np.append(rows, np.flatnonzero(subject.merged_by("landmark")))])
    found = []
    for place, centre in enumerate(tree.data):
        later = np.array([i for i in tree.query_ball_point(centre, 2 * limit) if i > place], int)
        seen, radii = witnesses.query_ball_point(centre, limit), np.full(len(later), np.inf)
        for part in np.array_split(witnesses.data[seen], len(seen) * len(later) // CANDIDATES + 1):
            both = np.maximum(cdist(part, [centre]), cdist(part, tree.data[later]))
            radii = np.minimum(radii, both.min(axis=0, initial=np.inf))
        edges = np.column_stack([np.full(len(later), place), later])
        found.append((rows[edges[radii <= limit]], radii[radii <= limit]))
    return Block(*map(np.concatenate, zip(*found, strict=True)))


def _image(graph: Block, image: Ints) -> Block:
    """Each edge of the image enters with the first that maps onto it."""
    graph = graph.take(np.argsort(graph.radii, kind="stable"))
    ends = np.sort(image[graph.corners], axis=1)
    ends, first = np.unique(ends, axis=0, return_index=True)
    return Block(ends, graph.radii[first]).take(ends[:, 0] != ends[:, 1])


def _enclosing_radius(subject: Subject, graph: Block) -> float:
    """Once a regular vertex is joined to all, the complex is a cone, and no bar ends or begins."""
    reach, rows = np.zeros(len(subject.vertices)), subject.built_on
    for end in graph.corners.T:
        np.maximum.at(reach, end, graph.radii)
    least = reach[rows[~(subject.marked | subject.shared)[rows]]].min(initial=np.inf)
    return float(max(least, subject.construction["radius"] / subject.unit))


def _compare_graphs(claim: Claim, logged: Block, true: Block) -> None:
    """An edge that shrinks to a point in a cone or tube is dropped before the log begins."""
    ours, theirs = (
        graph.corners[:, 0].astype(np.int64) << 32 | graph.corners[:, 1] for graph in (true, logged)
    )
    needed = np.not_equal(*claim.image[true.corners.T])
    needed &= true.radii < claim.limit * (1 - ROUNDING)
    radii = np.append(true.radii, np.inf)[places(theirs, ours)]
    off = np.isinf(radii) if claim.radii is None else ~np.isclose(logged.radii, radii, ROUNDING, 0)
    wrong = {
        "is neither stored nor logged": true.corners[needed & (places(ours, theirs) < 0)],
        "is stored or logged, but the points do not give it so": logged.corners[off],
    }
    for complaint, edges in wrong.items():
        if len(edges):
            raise Fault(f"edge {claim.simplices.vertices[edges[0]].tolist()} {complaint}")


def _cliques(vertices: Ints, graph: Block, n: int) -> Iterator[Block]:
    """By dimension, without end. Each enters with the last of its edges."""
    yield Block(vertices[:, None], np.zeros(len(vertices)))
    numbers = np.arange(1, len(graph.radii) + 1, dtype=np.int32)
    upward = csr_array((numbers, tuple(graph.corners.T)), shape=(n, n))
    upward.sort_indices()
    block = graph
    while len(block.radii):
        yield block
        candidates = np.diff(upward.indptr)[block.corners[:, -1]].sum()
        parts = np.array_split(np.arange(len(block.radii)), candidates // CANDIDATES + 1)
        grown = [_grown(block.take(part), upward, graph) for part in parts]
        block = Block(*map(np.concatenate, zip(*grown, strict=True)))


def _grown(cliques: Block, upward: csr_array, graph: Block) -> Block:
    """Add to each clique every later neighbour of its last vertex that its others have too."""
    found = upward[cliques.corners[:, -1]].tocoo()
    clique, added = found.coords
    radii = np.maximum(cliques.radii[clique], graph.radii[found.data - 1])
    for corner in cliques.corners.T[:-1]:
        edge = upward[corner[clique], added] if len(clique) else clique
        joined = edge > 0
        clique, added = clique[joined], added[joined]
        radii = np.maximum(radii[joined], graph.radii[edge[joined] - 1])
    return Block(np.column_stack([cliques.corners[clique], added]), radii)
