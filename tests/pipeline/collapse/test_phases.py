import random
from itertools import groupby

import duckdb
import pytest

from stratspine import Result, sample, sql
from stratspine.pipeline.collapse import phases
from tests import naive
from tests.complexes import path, random_divided, record_of, source_of, steps_of, suspension
from tests.data import case


def replay(facets, codims, record):
    """Take the logged steps by the literal definitions, and return the spine."""
    complex_ = naive.closure(facets)
    for step in steps_of(record):
        s, p = step["s"], step["p"]
        assert step["kind"] == naive.layer(p, codims)
        assert naive.is_free(complex_, s, p)
        assert naive.is_layered(s, p, codims)
        complex_ -= {s, p}
    assert not [pair for pair in naive.free_pairs(complex_) if naive.is_layered(*pair, codims)]
    return complex_


@pytest.mark.parametrize("strata", [1, 3])
@pytest.mark.parametrize("seed", range(40))
def test_layered_steps_reach_a_spine_with_the_same_intersection_homology(seed, strata):
    facets, codims = random_divided(seed, strata)
    record = record_of(source_of(facets), singular=codims, seed=seed if seed % 2 else None)
    spine, result = replay(facets, codims, record), Result.of(record)
    top = len(result.f_vector) - 1
    assert result.spine_f_vector == naive.f_vector(spine)
    assert result.betti_rows() == naive.all_betti(naive.closure(facets), codims, top)
    assert result.betti_rows() == naive.all_betti(spine, codims, top)


@pytest.mark.parametrize("seed", range(10))
def test_a_round_takes_the_least_admissible_free_face_of_each_principal_simplex(seed):
    facets, codims = random_divided(seed)
    complex_ = naive.closure(facets)
    steps = steps_of(record_of(source_of(facets), singular=codims))
    assert [kind for kind, _ in groupby(step["kind"] for step in steps)] in [
        [phase for i, phase in enumerate(["S", "C", "IM", "C"]) if bits >> i & 1]
        for bits in range(16)
    ]
    for (_, kind), round_ in groupby(steps, lambda step: (step["version"], step["kind"])):
        wanted = {}
        for s, p in sorted(naive.free_pairs(complex_), key=lambda pair: sorted(pair[0])):
            if naive.layer(p, codims) == kind and naive.is_layered(s, p, codims):
                wanted.setdefault(p, s)
        assert {step["p"]: step["s"] for step in round_} == wanted
        complex_ -= {*wanted, *wanted.values()}


def test_threads_do_not_change_the_history():
    points = sample("pinched-torus", 8000)
    digests = {record_of(points, radius=0.2, threads=n).run["digest"] for n in (1, 2, 7)}
    assert len(digests) == 1


@pytest.mark.parametrize("refusals", [1, 1000])
def test_rounds_that_spill_give_the_same_history(refusals, monkeypatch):
    monkeypatch.setattr(phases, "DEEP", 12)
    points, execute, left = sample("cone", 200), sql.execute, iter(range(refusals))
    roomy = record_of(points, radius=0.4, seed=1)
    latest = {}

    def cramped(connection, name, /, **values):
        latest.update(values)
        if name == "collapse/rounds" and latest["phase"] == "C" and next(left, None) is not None:
            raise duckdb.OutOfMemoryException
        execute(connection, name, **values)

    monkeypatch.setattr(sql, "execute", cramped)
    assert record_of(points, radius=0.4, seed=1).run["digest"] == roomy.run["digest"]
    assert (len(roomy.tables["versions"]) > 12, next(left, None) != 0) == (True, True)


@pytest.mark.parametrize("seed", range(6))
def test_bulk_rounds_give_the_same_history(seed, monkeypatch):
    facets, codims = random_divided(seed, strata=2)
    keyed = record_of(source_of(facets), singular=codims)
    monkeypatch.setattr(phases, "BULK", 0)
    monkeypatch.setattr(phases, "AT_ONCE", seed % 2 * 1000)
    monkeypatch.setattr(phases, "BULK_SHARE", seed / 20)
    assert record_of(source_of(facets), singular=codims).run["digest"] == keyed.run["digest"]


def test_a_seed_changes_the_spine_but_not_its_homology():
    results = [
        Result.of(record_of(case("cone.csv"), radius=0.35, codim=2, seed=n)) for n in range(4)
    ]
    assert len({(*result.spine_f_vector, result.rounds) for result in results}) > 1
    assert all(result.betti["minus-one"] == [1, 1, 0, 0] for result in results)


def random_thin(seed):
    """A tree with a loop, a strip of triangles, or the cone or suspension of a path."""
    rng = random.Random(seed)
    tree = [[max(0, i - rng.choice([1] * 6 + [9])), i] for i in range(1, 45)]
    shapes = [
        [*tree, [3, 20]],
        [[i, i + 1, i + 2] for i in range(30)],
        [[*e, 99] for e in tree[:25]],
    ]
    facets = [*shapes, suspension(path(15), 98, 99)][seed % 4]
    names = rng.sample(range(100), 100)
    return [[names[v] for v in facet] for facet in facets], {names[facets[-1][-1]]: 2}


@pytest.mark.parametrize("seed", range(24))
def test_chained_rounds_replay_step_by_step(seed, monkeypatch):
    monkeypatch.setattr(phases, "DEEP", 1)
    monkeypatch.setattr(phases, "LONG_CHAIN", 2)
    facets, codims = random_thin(seed)
    record = record_of(source_of(facets), singular=codims)
    replay(facets, codims, record)
    assert True in record.tables["versions"]["chained"].to_pylist()


def test_a_long_path_beside_a_circle_takes_few_rounds():
    circle = [[-i, -(i % 50) - 1] for i in range(1, 51)]
    result = Result.of(record_of(source_of(path(20_000) + circle)))
    assert (result.spine_f_vector, result.rounds) == ([51, 50], phases.DEEP + 1)
