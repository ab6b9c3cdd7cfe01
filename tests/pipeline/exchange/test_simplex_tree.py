import sys

import gudhi
import numpy as np
import pytest

from stratspine import InputError, pipeline

POINTS = np.random.default_rng(0).random((30, 2))


def filtration(tree):
    return {tuple(simplex): value for simplex, value in tree.get_simplices()}


def rips_tree():
    return gudhi.RipsComplex(points=POINTS, max_edge_length=0.25).create_simplex_tree(10)


def test_gudhi_finds_the_pinched_torus_in_the_spine(demo):
    tree = pipeline.to_simplex_tree(demo, "pinched_torus")
    tree.compute_persistence(homology_coeff_field=2, persistence_dim_max=True)
    assert (tree.num_simplices(), tree.betti_numbers()) == (543 + 1626 + 1084, [1, 1, 1])


def test_a_tree_carries_the_stored_radii(warehouse):
    pipeline.run(POINTS, warehouse, complex="rips", radius=0.125, max_dim=10, persistence=True)
    radii = {simplex: length / 2 for simplex, length in filtration(rips_tree()).items()}
    assert filtration(pipeline.to_simplex_tree(warehouse, 1, 0)) == pytest.approx(radii)


def test_a_tree_goes_through_a_run_and_comes_back_the_same(warehouse):
    pipeline.run(pipeline.from_simplex_tree(rips_tree(), POINTS), warehouse)
    back = pipeline.to_simplex_tree(warehouse, "simplex_tree", 0)
    assert filtration(back).keys() == filtration(rips_tree()).keys()
    assert warehouse.load(1).tables["points"]["coords"].to_pylist() == POINTS.tolist()


def test_an_empty_tree_and_too_few_points_are_refused():
    with pytest.raises(InputError, match="empty"):
        pipeline.from_simplex_tree(gudhi.SimplexTree())
    with pytest.raises(InputError, match="vertex 29, but there are 5 points"):
        pipeline.from_simplex_tree(rips_tree(), POINTS[:5])


def test_an_id_that_gudhi_would_wrap_around_is_refused(warehouse):
    pipeline.run([[0, 2**32]], warehouse, format="facets")
    with pytest.raises(InputError, match=f"vertex {2**32}"):
        pipeline.to_simplex_tree(warehouse, 1, 0)


def test_without_gudhi_the_error_says_how_to_install_it(demo, monkeypatch):
    monkeypatch.setitem(sys.modules, "gudhi", None)
    with pytest.raises(InputError, match=r"pip install '\.\[gudhi\]'"):
        pipeline.to_simplex_tree(demo, 1)
