from itertools import product

import pytest

from stratspine import run
from stratspine.pipeline.runtime.scratch import scratch_database
from stratspine.warehouse.resources import Resources
from tests import naive
from tests.complexes import random_divided, run_facets, simplices_of
from tests.warehouses import kept_open


def test_the_one_rule_equals_the_papers_conditions_on_every_small_pair():
    labellings = [codims for size in (2, 3, 4) for codims in product([0, 1, 2, 4], repeat=size)]
    with scratch_database(Resources()) as scratch:
        text = "select is_admissible(c[2:], c) from unnest(?) as t (c)"
        ours = [admissible for (admissible,) in scratch.execute(text, [labellings]).fetchall()]
    for codims, admissible in zip(labellings, ours, strict=True):
        p, singular = frozenset(range(len(codims))), {v: k for v, k in enumerate(codims) if k}
        assert admissible == naive.is_layered(p - {0}, p, singular)


@pytest.mark.parametrize("seed", range(5))
def test_the_macros_follow_the_definitions_at_every_version(seed, warehouse):
    facets, codims = random_divided(seed, strata=2)
    run([[0], [1], [2]], warehouse, radius=1)
    result = run_facets(facets, warehouse, singular=codims)
    complex_ = naive.closure(facets)
    with kept_open(warehouse):
        by_id = simplices_of(warehouse.complex_at(2, 0))
        for version in range(result.rounds + 1):
            gone = warehouse.query("from collapses where run_id = 2 and version = ?", [version])
            complex_ -= {
                by_id[i] for column in ("face_id", "coface_id") for i in gone[column].to_pylist()
            }
            at, principal, free = (
                warehouse.query(f"from {macro}(2, {version})")
                for macro in ("complex_at", "principal_simplices", "free_faces")
            )
            assert set(simplices_of(at)) == complex_
            assert at["layer"].to_pylist() == [naive.layer(s, codims) for s in simplices_of(at)]
            assert set(simplices_of(principal)) == {
                p for p in complex_ if naive.is_principal(complex_, p)
            }
            assert {
                (by_id[s], by_id[p], *rest) for s, p, *rest in map(dict.values, free.to_pylist())
            } == {
                (s, p, naive.layer(p, codims), naive.is_layered(s, p, codims))
                for s, p in naive.free_pairs(complex_)
            }
        assert set(simplices_of(warehouse.query("from spine(2)"))) == complex_


def test_every_relation_and_macro_has_a_comment(examples):
    comments = examples.query(
        "select table_name as name, comment from duckdb_tables() union all "
        "select view_name, comment from duckdb_views() where not internal union all "
        "select function_name, comment from duckdb_functions() where not internal"
    ).to_pylist()
    assert {"runs", "moves", "spine", "free_faces"} <= {row["name"] for row in comments}
    assert [row["name"] for row in comments if not row["comment"]] == []
