"""Edge collapse at a few radii, against GUDHI's persistence of the whole Rips complex."""

import gudhi
import numpy as np
import pytest

from stratspine.pipeline.construct import peeling
from stratspine.pipeline.construct.graphs import rips_graph
from stratspine.pipeline.runtime.compiled import compiled


def bars(graph, radii):
    tree = gudhi.SimplexTree()
    for vertex in range(graph.n):
        tree.insert([vertex])
    for edge, radius in zip(graph.edges.tolist(), radii.tolist(), strict=True):
        tree.insert(edge, radius)
    tree.expansion(3)
    return sorted(bar for bar in tree.persistence(2, persistence_dim_max=True) if bar[0] < 3)


@pytest.mark.parametrize("is_compiled", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_the_bars_between_the_radii_stay(seed, is_compiled, monkeypatch):
    monkeypatch.setattr(peeling, "for_size", lambda _, k: compiled(k) if is_compiled else k)
    graph = rips_graph(np.random.default_rng(seed).random((140, 3)), 0.17)
    radii = np.array([0.08, 0.11, 0.13, 0.17])
    sparser, _ = peeling.peeled(graph, np.zeros(graph.n, int), radii)
    assert len(sparser.edges) < 0.7 * len(graph.edges)
    assert bars(sparser, sparser.radii) == bars(graph, radii[np.searchsorted(radii, graph.radii)])


def test_only_a_vertex_of_an_edges_own_layer_dominates_it():
    rng = np.random.default_rng(0)
    graph, codims = rips_graph(rng.random((80, 2)), 0.2), rng.integers(3, size=80)
    one, other, by = codims[peeling.peeled(graph, codims, np.array([0.2]))[1].triangles.T]
    assert (by == np.minimum(one, other)).all()
    assert (one == other)[by > 0].all()
    assert set(by) == {0, 1, 2}
