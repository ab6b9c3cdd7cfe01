"""`--singular auto` on meshes and facet lists."""

import json
from collections import Counter
from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
import pytest

from stratspine import InputError, Result, run, strata, verify
from tests import naive
from tests.complexes import (
    random_divided,
    record_of,
    run_facets,
    simplices_of,
    source_of,
    suspension,
)
from tests.data import EXPECTED, case


def sphere(*vertices):
    return list(combinations(vertices, len(vertices) - 1))


def cone(apex, edges):
    return [[apex, *edge] for edge in edges]


BOOK = [[a, a + 1, page] for a in (0, 1) for page in (3, 4, 5)]
EIGHT = sphere(1, 2, 3) + sphere(1, 4, 5)
SHAPES = {
    # Each stratum as its dimension, its codimension and its Betti numbers.
    "book": (BOOK, {(2, 0, "100"): 3, (1, 1, "10"): 1}),
    "a sphere at the spine of a book": (
        BOOK + sphere(1, 6, 7, 8),
        {(2, 0, "100"): 4, (1, 1, "10"): 2, (0, 2, "1"): 1},
    ),
    "umbrella": (cone(0, EIGHT), {(2, 0, "100"): 2, (1, 1, "10"): 1, (0, 2, "1"): 1}),
    "a dumbbell for a link, with the ranks of a theta": (
        cone(0, [*sphere(1, 2, 3), (1, 4), *sphere(4, 5, 6)]),
        {(2, 0, "100"): 3, (1, 1, "10"): 2, (0, 2, "1"): 1},
    ),
    "membrane": (
        [*suspension(sphere(0, 1, 2), 3, 4), [0, 1, 2]],
        {(2, 0, "100"): 3, (1, 1, "11"): 1},
    ),
    "a whisker on a solid": (
        [[0, 1, 2, 3], [3, 4]],
        {(3, 0, "1000"): 1, (1, 0, "10"): 1, (0, 3, "1"): 1},
    ),
    "a fin on a solid": (
        [[0, 1, 2, 3], [2, 3, 4]],
        {(3, 0, "1000"): 1, (2, 0, "100"): 1, (1, 2, "10"): 1},
    ),
    "theta": ([[0, 1], [0, 2], [2, 1], [0, 3], [3, 1]], {(1, 0, "10"): 3, (0, 1, "1"): 2}),
    "a band with a lone point": (
        [[i, (i + 1) % 5, (i + 2) % 5] for i in range(5)] + [[9]],
        {(2, 0, "110"): 1, (0, 0, "1"): 1},
    ),
}


def kinds(result):
    return Counter((s["dim"], s["codim"], "".join(map(str, s["betti"]))) for s in result.strata)


def barycentric(facets):
    ids = {simplex: n for n, simplex in enumerate(naive.closure(facets))}
    orders = (order for facet in facets for order in permutations(facet))
    return [[ids[frozenset(order[: k + 1])] for k in range(len(order))] for order in orders]


@pytest.mark.parametrize(
    "known",
    [
        each
        for each in EXPECTED
        if any(word in each["file"] for word in ("wedge", "torus.f", "plane"))
    ],
    ids=lambda each: each["file"],
)
def test_known_spaces_get_their_groups_with_nothing_marked(known):
    result = run(case(known["file"]), singular="auto")
    assert (result.betti, result.f_vector) == (known["betti"], known["f_vector"])


@pytest.mark.parametrize("name", SHAPES)
def test_small_spaces_have_the_strata_that_one_sees(name, warehouse):
    facets, expected = SHAPES[name]
    assert kinds(run_facets(facets, warehouse, singular="auto")) == expected
    assert verify(warehouse, 1).fault is None


@pytest.mark.parametrize("seed", range(25))
def test_strata_and_groups_do_not_depend_on_the_triangulation(seed):
    facets = [facet[:4] for facet in random_divided(seed)[0]]
    coarse, fine = (run_facets(each, singular="auto") for each in (facets, barycentric(facets)))
    assert (kinds(coarse), coarse.betti) == (kinds(fine), fine.betti)
    assert coarse.homology == naive.betti(naive.closure(facets), {}, None, len(coarse.homology) - 1)
    assert fine.f_vector == naive.f_vector(naive.closure(barycentric(facets)))


@pytest.mark.parametrize("seed", range(15))
def test_a_vertex_is_regular_just_if_every_link_around_it_is_a_sphere_or_a_ball(seed):
    complex_ = naive.closure(facets := random_divided(seed + 50)[0])

    def looks_regular(simplex):
        link = {other - simplex for other in complex_ if simplex < other}
        top = max(map(len, link), default=1) - 1
        ranks = naive.betti(link, {}, None, top)
        return not link or (sum(ranks) == 1 or (sum(ranks) == 2 and ranks[top] == 1 + (top == 0)))

    singular = set().union(*(simplex for simplex in complex_ if not looks_regular(simplex)))
    points = record_of(source_of(facets), singular="auto").tables["points"].to_pylist()
    assert {p["vertex"] for p in points if p["singular"] and p["detected_as"]} == singular


def test_only_the_simplex_with_no_vertex_of_its_own_stratum_is_subdivided():
    record = record_of(source_of(SHAPES["membrane"][0]), singular="auto")
    assert record.tables["points"]["carrier"].to_pylist()[5:] == [[0, 1, 2]]
    assert frozenset({0, 1, 2}) not in simplices_of(record.tables["simplices"])
    assert Result.of(record).betti["minus-one"] == [3, 0, 0]


def test_a_soup_is_welded_before_its_strata_are_found(warehouse):
    corners = np.array(sphere(0, 1, 2, 3) + sphere(0, 4, 5, 6)).ravel()
    coords = np.random.default_rng(0).random((7, 3))[corners]
    soup = replace(source_of(np.arange(24).reshape(8, 3)), coords=coords)
    welded = run(soup, warehouse, singular="auto")
    assert (welded.betti["zero"], welded.warnings[0][:9]) == ([2, 0, 2], "Welded 17")
    assert [stratum["points"] for stratum in welded.strata] == [9, 9, 6]
    assert run(soup, singular="auto", no_weld=True).homology == [8, 0, 0]


def test_borders_and_each_points_stratum_are_stored(warehouse):
    run_facets(SHAPES["umbrella"][0], warehouse, singular="auto")
    assert strata(warehouse, 1)["borders"].to_pylist() == [[2, 3], [2, 3], [3], []]
    assert warehouse.load(1).tables["points"]["stratum_id"].to_pylist() == [3, 2, 0, 0, 1, 1]


def test_any_other_run_gets_its_strata_on_request(examples, cli):
    rows = json.loads(cli("strata", "pinched_torus", "--json").stdout)
    assert [list(row.values())[:6] for row in rows] == [
        [0, 2, 0, 542, [1, 1, 0], [1]],
        [1, 0, 2, 1, [1], []],
    ]
    assert Result.load(examples, "pinched_torus").strata[0]["points"] == 542
    assert verify(examples, "pinched_torus").fault is None


def test_a_cut_complex_is_refused():
    with pytest.raises(InputError, match="--max-dim cuts this complex"):
        run_facets([[0, 1, 2, 3]], singular="auto", max_dim=2)
