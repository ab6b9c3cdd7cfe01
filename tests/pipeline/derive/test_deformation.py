import random

import pytest

from stratspine import InputError, deform, verify
from tests import naive
from tests.complexes import random_divided, run_facets, simplices_of
from tests.warehouses import kept_open


def legal_expansions(complex_, codims, new_vertex):
    vertices = set().union(*complex_)
    for p in {s | {v} for s in complex_ for v in vertices} - complex_:
        missing = [face for face in naive.boundary([p]) if face not in complex_]
        if len(missing) == 1 and naive.is_layered(missing[0], p, codims):
            yield missing[0], p
    yield frozenset({new_vertex}), frozenset({new_vertex, min(vertices)})


def random_moves(complex_, codims, rng, count):
    """Legal moves by the naive definitions, applied in place."""
    for step in range(count):
        collapses = [pair for pair in naive.free_pairs(complex_) if naive.is_layered(*pair, codims)]
        verb = "collapse" if collapses and rng.random() < 0.4 else "expand"
        choices = (
            collapses if verb == "collapse" else legal_expansions(complex_, codims, 100 + step)
        )
        s, p = rng.choice(sorted(choices, key=lambda pair: [*map(sorted, pair)]))
        if s == {100 + step} and min(p) in codims:
            codims[100 + step] = codims[min(p)]
        complex_ ^= {s, p}
        yield verb, s, p


@pytest.mark.parametrize("seed", range(12))
def test_random_expansions_and_collapses_keep_intersection_homology(seed, warehouse):
    facets, codims = random_divided(seed, strata=1 + seed % 3)
    parent = run_facets(facets, warehouse, singular=codims)
    complex_ = naive.closure(facets)
    moves = list(random_moves(complex_, codims, random.Random(seed), 25))
    derived = deform(warehouse, 1, moves, version=0, spine=seed % 2 == 0)
    with kept_open(warehouse):
        assert set(simplices_of(warehouse.complex_at(2, 25))) == complex_
        assert naive.all_betti(complex_, codims, len(parent.homology) - 1) == parent.betti_rows()
        assert derived.betti_rows() == parent.betti_rows()
        assert verify(warehouse, 2).fault is None


@pytest.mark.parametrize("seed", range(15))
def test_the_reduction_for_one_perversity_keeps_its_homology(seed, warehouse):
    facets, codims = random_divided(seed, strata=1 + seed % 2)
    name, perversity = list(naive.PERVERSITIES.items())[seed % 5]
    parent = run_facets(facets, warehouse, singular=codims)
    derived = deform(warehouse, 1, perversity=name)
    with kept_open(warehouse):
        reduced = set(simplices_of(warehouse.spine(2)))
        assert verify(warehouse, 2).fault is None
    assert naive.betti(reduced, codims, perversity, len(parent.homology) - 1) == parent.betti[name]
    assert derived.betti == {name: parent.betti[name]}
    for s, p in naive.free_pairs(reduced):
        allowable = {
            t: naive.is_allowable(t, codims, perversity) for t in naive.boundary([p]) | {p}
        }
        assert allowable[s]
        assert not all(allowable.values())


def test_one_perversity_can_go_further_than_the_layered_spine(examples):
    assert deform(examples, "tetrahedron", perversity="zero").spine_f_vector == [1]


def test_the_ordinary_spine_of_the_cone_is_a_point_and_says_what_it_loses(examples):
    ordinary = deform(examples, "cone", perversity="ordinary")
    assert (ordinary.spine_f_vector, ordinary.betti) == ([1], {})
    assert "does not preserve intersection homology" in ordinary.warnings[0]
    assert verify(examples, ordinary.run_id).ok


def test_a_seed_collapses_again_from_the_input(examples):
    first, again, other = (deform(examples, "cone", seed=seed) for seed in (1, 1, 2))
    assert first.f_vector == [34, 114, 111, 30]
    assert first.digest == again.digest
    assert not examples.complex_at(5, 2)["vertices"].equals(examples.complex_at(7, 2)["vertices"])
    assert first.betti == other.betti


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("collapse 1,2,3 0,1,2,3", r"line 1.*\(iv\) fails: the singular face \[0, 1\]"),
        ("collapse 2,3 1,2,3", r"\(ii\) fails.*\[0, 1, 2, 3\] contains it"),
        ("collapse 0,1,2 0,1,2,3\ncollapse 0,3 0,2,3", r"line 2.*\(iii\) fails.*\[0, 1, 3\]"),
        ("collapse 0,1,2 0,1,2,3\n# again\ncollapse 0,1,2 0,1,2,3", "line 3.*not in the complex"),
        ("collapse 1 1,2,3", "one more vertex"),
        ("expand 0,1,2 0,1,2,3", "already in the complex"),
        ("expand 2,7 2,3,7", r"other face \[3, 7\] is not in"),
        ("expand 7 2,7\nexpand 0,7 0,2,7\nexpand 8 0,8\nexpand 2,8 0,2,8\nsquash 1 1,2", "no move"),
        ("expand 7 2,7\nexpand 8 0,8\nexpand 0,7 0,2,7\nexpand 7,8 0,7,8", r"line 4.*\(iv\)"),
        ("collapse 1,x 1,2", "cannot read"),
        ("# nothing", "holds no move"),
    ],
)
def test_an_illegal_move_is_refused_with_its_condition(examples, tmp_path, lines, message):
    (tmp_path / "moves.txt").write_text(lines)
    with pytest.raises(InputError, match=message):
        deform(examples, "tetrahedron", tmp_path / "moves.txt", version=0)
    assert len(examples.runs()) == 4


def test_a_simplex_that_returns_is_stored_once_with_two_lifetimes(examples):
    deform(
        examples, 4, [(verb, [0, 1, 2], [0, 1, 2, 3]) for verb in ("collapse", "expand")], version=0
    )
    lives = examples.query(
        "select added_in, removed_in from lifetimes natural join simplices "
        "where run_id = 5 and dim = 3 order by added_in"
    )
    assert [tuple(row.values()) for row in lives.to_pylist()] == [(0, 1), (2, None)]
