import json
import random
from itertools import combinations

import numpy as np
import pyarrow as pa
import pytest

from stratspine import Result, Retraction, deform, run, sample, verify
from stratspine.pipeline.derive.inheritance import with_model_vertices
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.history import History, Round
from tests import naive
from tests.complexes import random_divided, run_facets, simplices_of, suspension
from tests.warehouses import kept_open


def circle(n):
    return [[i, (i + 1) % n] for i in range(n)]


def torus(n):
    """An n by n grid with opposite sides glued."""
    at = np.arange(n * n).reshape(n, n)
    across = np.roll(at, (1, 1), (0, 1))
    return [
        triangle
        for axis in (0, 1)
        for triangle in np.stack([at, np.roll(at, 1, axis), across], -1).reshape(-1, 3).tolist()
    ]


def random_closed(seed):
    """Random spheres, glued at random and refined, so that collapses alone leave most of them."""
    rng = random.Random(seed)
    facets, codims = random_divided(seed, strata=1 + seed % 3)
    facets = sorted({face for cell in facets for face in combinations(sorted(cell), len(cell) - 1)})
    for new in range(10, 20):
        cell = rng.choice(facets)
        split = set(rng.sample(cell, min(len(cell), 2)))
        star = [facet for facet in facets if split <= set(facet)]
        facets = [facet for facet in facets if facet not in star]
        facets += [(*sorted(set(facet) - {end}), new) for facet in star for end in sorted(split)]
        if codim := min(codims.get(end, 0) for end in split):
            codims[new] = codim
    return facets, {v: k for v, k in codims.items() if any(v in facet for facet in facets)}


def random_dense(seed):
    """So many triangles that contraction jams until hollow ones are filled."""
    rng = random.Random(seed)
    n = rng.randint(9, 11)
    facets = [triangle for triangle in combinations(range(n), 3) if rng.random() < 0.42]
    facets += [rng.sample(range(n), 4) for _ in range(2)]
    return facets, {v: rng.randint(1, 3) for v in rng.sample(range(n), 1 + seed % 4)}


def can_contract(complex_, codims, gone, kept):
    """The link condition holds, and each collapse that it takes is layered."""
    star = [s for s in complex_ if gone in s and kept not in s]
    return all(
        (s | {kept} in complex_ or s - {gone} | {kept} not in complex_)
        and naive.is_layered(s, s | {kept}, codims)
        for s in star
    )


def model_vertices(warehouse, run_id):
    rows = warehouse.load(run_id, ["points"]).tables["points"]
    return dict(zip(rows["vertex"].to_pylist(), rows["model_vertex"].to_pylist(), strict=True))


@pytest.mark.parametrize(
    ("facets", "codims"), [*map(random_closed, range(4)), *map(random_dense, (3, 14))]
)
def test_contraction_keeps_every_perversity_and_leaves_no_move(facets, codims, warehouse):
    parent = run_facets(facets, warehouse, singular=codims)
    derived = deform(warehouse, 1, contract=True)
    with kept_open(warehouse):
        model, top = set(simplices_of(warehouse.spine(2))), len(parent.homology) - 1
        assert verify(warehouse, 2).fault is None
    assert len(model) < sum(parent.spine_f_vector)
    true = naive.all_betti(naive.closure(facets), codims, top)
    assert naive.all_betti(model, codims, top) == true == derived.betti_rows()
    assert not any(naive.is_layered(*pair, codims) for pair in naive.free_pairs(model))
    edges = [sorted(simplex) for simplex in model if len(simplex) == 2]
    assert not any(can_contract(model, codims, *edge[::way]) for edge in edges for way in (1, -1))


@pytest.mark.parametrize("space", ["figure-eight", "touching-spheres"])
def test_an_automatic_run_ends_in_a_small_model_to_which_every_point_leads(space, warehouse):
    parent = run(sample(space, 600), warehouse)
    model = deform(warehouse, 1, contract=True)
    assert sum(model.spine_f_vector) <= 60
    assert model.betti_rows() == parent.betti_rows()
    vertices = set().union(*simplices_of(warehouse.spine(2)))
    assert set(model_vertices(warehouse, 2).values()) == vertices


def test_a_singular_curve_is_contracted_only_where_no_sheet_meets_it(warehouse):
    discs, loop = suspension(circle(6), 6, 7), [[0, 10], [10, 11], [11, 12], [12, 13], [13, 0]]
    run_facets(discs + loop, warehouse, singular=[*range(6), *range(10, 14)], codim=1)
    assert deform(warehouse, 1, contract=True).spine_f_vector == [8 + 2, 18 + 3, 12]
    ordinary = deform(warehouse, 1, contract=True, perversity="ordinary")
    assert ordinary.spine_f_vector == [4 + 2, 6 + 3, 4]
    with kept_open(warehouse):
        assert verify(warehouse, 2).ok
        assert verify(warehouse, 3).ok


def test_a_sphere_of_dimension_four_ends_as_the_boundary_of_a_simplex(warehouse):
    run_facets(suspension(suspension(suspension(circle(5), 5, 6), 7, 8), 9, 10), warehouse)
    assert deform(warehouse, 1, contract=True).spine_f_vector == [6, 15, 20, 15, 6]


def test_a_dunce_hat_which_no_collapse_or_contraction_shrinks_is_filled_and_goes(warehouse):
    hat = "124 234 135 125 236 136 137 237 128 345 256 167 278 148 456 467 478"
    facets = [[*map(int, triangle)] for triangle in hat.split()]
    complex_ = naive.closure(facets)
    edges = [sorted(simplex) for simplex in complex_ if len(simplex) == 2]
    assert not naive.free_pairs(complex_)
    assert not any(can_contract(complex_, {}, *edge) for edge in edges)
    run_facets(facets, warehouse)
    assert deform(warehouse, 1, contract=True).spine_f_vector == [1]
    assert verify(warehouse, 2).fault is None


def test_ever_longer_edges_take_few_rounds_and_the_short_ones_go_first(warehouse):
    angles = 2 * np.pi * np.linspace(0, 1, 1000, endpoint=False) ** 2
    run(np.c_[np.cos(angles), np.sin(angles)], warehouse, radius=0.0065, complex="alpha")
    model = deform(warehouse, 1, contract=True)
    assert model.spine_f_vector == [3, 3]
    assert model.rounds / 2 <= 3 * np.log2(1000)
    sizes = warehouse.load(2, ["versions"]).tables["versions"]["simplices"].to_numpy()
    version = int(np.argmax(sizes < 100))
    left = sorted(set().union(*simplices_of(warehouse.complex_at(2, version))))
    assert np.diff([*angles[left], angles[left[0]] + 2 * np.pi]).max() < 3 * 2 * np.pi / len(left)


def test_the_history_is_the_same_at_any_thread_count(warehouse):
    run_facets(torus(12), warehouse, singular=[0], codim=2)
    one, four = (deform(warehouse, 1, contract=True, threads=threads) for threads in (1, 4))
    assert one.digest == four.digest


def test_a_point_leads_to_where_the_retractions_take_it(examples):
    """Through the input's collapses, a model, and a model of a version halfway down that."""
    halfway = deform(examples, "pinched_torus", contract=True).rounds // 2
    last = deform(examples, 5, version=halfway, contract=True, seed=1).run_id
    with kept_open(examples):
        maps = [
            Retraction(examples, 3),
            Retraction(examples, 5, halfway),
            Retraction(examples, last),
        ]
        points = examples.load(3, ["points"]).tables["points"]
        expected = {}
        for row in points.to_pylist():
            point = {row["complex_vertex"]: 1}
            for retract in maps:
                point = retract(point)
            [expected[row["vertex"]]] = point
        assert model_vertices(examples, last) == expected


def test_a_model_keeps_what_its_parent_knows_of_the_input(warehouse):
    parent = run_facets(
        suspension(circle(6), 6, 7) + suspension([[8, 9], [9, 10], [8, 10]], 7, 11),
        warehouse,
        singular="auto",
        label={"site": "north"},
    )
    model = deform(warehouse, 1, contract=True)
    assert (model.labels, len(model.strata)) == ({"site": "north"}, 3)
    assert Result.load(warehouse, 2).strata == parent.strata
    ours, theirs = (warehouse.load(run_id, ["points"]).tables["points"] for run_id in (2, 1))
    assert ours.drop_columns("model_vertex") == theirs.drop_columns("model_vertex")


def test_sql_can_sum_a_column_over_the_points_behind_each_vertex(warehouse):
    angles = np.linspace(0, 2 * np.pi, 30, endpoint=False)
    table = pa.table({"x": np.cos(angles), "y": np.sin(angles), "mass": np.arange(30.0)})
    run(table, warehouse, columns=["x", "y"], radius=0.35, landmarks=15)
    deform(warehouse, 1, contract=True)
    masses = warehouse.query(
        "select sum(number) from points join point_values using (run_id, vertex) "
        "where run_id = 2 and name = 'mass' and model_vertex is not null group by model_vertex"
    )[0].to_pylist()
    assert (len(masses), sum(masses)) == (3, sum(range(30)))


def test_a_point_that_is_in_no_simplex_leads_nowhere():
    """Vertex 0 collapses into 1, point 2 was merged into 0, and point 3 is an outlier."""
    edge = Complex.generated_by([np.array([[0, 1]])])
    history = History(
        np.ones(3, bool), (Round("C"),), *np.array([[1], [0], [2]]), np.zeros(1, bool)
    )
    none = pa.nulls(4, pa.int64())
    points = pa.table({"vertex": range(4), "complex_vertex": [0, 1, 0, 3], "model_vertex": none})
    before = pa.table({"vertex": none[:0], "neighbour": none[:0]})
    led = with_model_vertices(points, before, edge, history)
    assert led["model_vertex"].to_pylist() == [1, 1, 1, None]


def test_a_model_of_a_cut_complex_says_what_blocks_it_and_the_remedy_works(warehouse):
    angles = np.linspace(0, 2 * np.pi, 20, endpoint=False)
    ring = {"data": np.c_[np.cos(angles), np.sin(angles)], "complex": "rips", "radius": 0.5}
    run(**ring, warehouse=warehouse, max_dim=2)
    [warning] = [text for text in deform(warehouse, 1, contract=True).warnings if "model" in text]
    assert "--max-dim cut the complex at dimension 2" in warning
    model = deform(warehouse, run(**ring, warehouse=warehouse, max_dim=3).run_id, contract=True)
    assert (model.spine_f_vector, model.warnings) == ([3, 3], [])


def test_the_command_contracts_and_a_model_has_nothing_left_to_do(cli, examples):
    first = json.loads(cli("deform", "figure_eight", "--contract", "--json").stdout)
    assert (first["name"], first["spine_f_vector"]) == ("figure_eight-model", [5, 6])
    assert deform(examples, first["run_id"], contract=True).rounds == 0
    assert deform(examples, "tetrahedron", contract=True, perversity="ordinary").spine_f_vector == [
        1
    ]
