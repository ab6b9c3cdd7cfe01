from collections import defaultdict

import pytest

from stratspine import homology_of, verify
from tests import naive
from tests.complexes import random_divided, run_facets, simplices_of
from tests.warehouses import kept_open


def stored(warehouse, relation, number):
    """The chains by perversity and degree."""
    rows = warehouse.query(
        f"select perversity, degree, list(vertices) as chain from {relation} "
        f"join simplices using (run_id, simplex_id) group by perversity, degree, {number}"
    )
    chains = defaultdict(list)
    for row in rows.to_pylist():
        chains[row["perversity"], row["degree"]].append(set(map(frozenset, row["chain"])))
    return chains


@pytest.mark.parametrize("seed", range(10))
def test_stored_cycles_and_bases_are_what_the_definitions_ask(seed, warehouse):
    facets, codims = random_divided(seed + 100, strata=1 + seed % 2)
    result = run_facets(facets, warehouse, singular=codims)
    found = homology_of(warehouse, 1, 0 if seed % 3 else None, cycles=True, basis=True)
    with kept_open(warehouse):
        complex_ = set(simplices_of(warehouse.complex_at(1, found.version)))
        cycles = stored(warehouse, "cycles", "cycle_id")
        bases = stored(warehouse, "basis_chains", "chain_id")
    assert found.betti == result.betti
    for name, perversity in naive.PERVERSITIES.items():
        for degree, rank in enumerate(result.betti[name]):
            chains, above = (
                naive.intersection_chains(complex_, codims, perversity, d)
                for d in (degree, degree + 1)
            )
            basis, classes = bases[name, degree], cycles[name, degree]
            assert len(basis) == naive.rank(basis) == naive.rank(basis + chains) == len(chains)
            assert len(classes) == rank
            for cycle in classes:
                assert cycle <= complex_
                assert all(naive.is_allowable(s, codims, perversity) for s in cycle)
                assert not naive.boundary(cycle)
            boundaries = [naive.boundary(chain) for chain in above]
            assert naive.rank(boundaries + classes) == naive.rank(boundaries) + rank


def test_another_codimension_needs_no_new_collapse_and_changes_nothing_stored(examples):
    found = homology_of(examples, "cone", 0, perversity="zero", codim=3)
    assert (found.codim, found.betti) == (3, {"zero": [1, 1, 0, 0]})
    assert verify(examples, "cone").ok


def test_asking_twice_stores_the_cycles_once(examples):
    for _ in range(2):
        homology_of(examples, "pinched_torus", perversity="zero", cycles=True)
    text = "select count(*) from cycles where perversity = 'zero' and degree = 2"
    assert examples.query(text)[0].to_pylist() == [
        len(examples.query("from spine(3) where dim = 2"))
    ]
