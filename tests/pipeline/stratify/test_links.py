import random
from itertools import combinations

import numpy as np
import pytest

from stratspine import LimitError
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.limits import Limits
from stratspine.pipeline.model.lists import blocks_by_size
from stratspine.pipeline.stratify import links as module
from stratspine.pipeline.stratify.exact import stratification
from tests.complexes import run_facets


def complex_of(facets):
    return Complex.generated_by(blocks_by_size([list(facet) for facet in facets]), Limits())


@pytest.mark.parametrize("seed", range(12))
def test_links_that_are_recognised_have_the_homology_that_reduction_finds(seed, monkeypatch):
    rng = random.Random(seed)
    facets = [sorted(rng.sample(range(9), rng.randint(1, 6))) for _ in range(rng.randint(1, 6))]
    hollow = combinations(range(6, 12), rng.randint(3, 5))
    complex_ = complex_of([*facets, *hollow])
    for dim in range(complex_.dim - 1):
        faces = complex_.facets[dim + 1].ravel()
        order = np.argsort(faces, kind="stable")
        added = complex_.simplices[dim + 1].ravel()[order]
        for rows, without in ((np.arange(complex_.f_vector[dim]), None), (faces[order], added)):
            found = []
            for least in (0, 99):
                monkeypatch.setattr(module, "WORTH_RECOGNISING", least)
                links = module.links(complex_, dim, rows, Limits(), without)
                found.append((links.betti.tolist(), links.spherical.tolist()))
            assert found[0] == found[1]


@pytest.mark.parametrize("size", [16, 15], ids=["solid", "hollow"])
def test_the_largest_simplex_is_a_manifold_and_needs_no_link_listed(size):
    complex_ = complex_of(combinations(range(16), size))
    found = stratification(complex_, Limits(max_simplices=1))
    assert (found.dims, found.codims.any()) == ([], False)
    assert found.boundary.sum() == (2**16 - 2 if size == 16 else 0)


def test_the_advice_for_a_simplex_beyond_the_limits_works():
    with pytest.raises(LimitError, match=r"with --max-dim 2\. Drop --singular auto as well"):
        run_facets([range(40)], singular="auto")
    assert run_facets([range(40)], max_dim=2).homology[:2] == [1, 0]
