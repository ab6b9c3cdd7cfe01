import numpy as np
import pytest

from stratspine import InputError, Retraction, Warehouse, deform
from tests import naive
from tests.complexes import random_divided, record_of, simplices_of, source_of
from tests.warehouses import kept_open

SPACES = [random_divided(seed, strata=1 + seed % 3) for seed in range(10)]


@pytest.fixture(scope="module")
def spaces(tmp_path_factory):
    warehouse = Warehouse(tmp_path_factory.mktemp("spaces") / "spaces.duckdb")
    warehouse.publish([record_of(source_of(facets), singular=codims) for facets, codims in SPACES])
    with kept_open(warehouse):
        yield warehouse


@pytest.mark.parametrize("seed", range(len(SPACES)))
def test_each_point_lands_on_the_spine_in_its_own_stratum(seed, spaces):
    facets, codims = SPACES[seed]
    retract, spine = Retraction(spaces, seed + 1), simplices_of(spaces.spine(seed + 1))
    rng = np.random.default_rng(seed)
    for simplex in sorted(map(sorted, naive.closure(facets))):
        for weights in (rng.dirichlet(np.ones(len(simplex))), [1 / len(simplex)] * len(simplex)):
            point = dict(zip(simplex, weights, strict=True))
            image = retract(point)
            assert frozenset(image) in spine
            assert sum(image.values()) == pytest.approx(1)
            assert min(codims.get(v, 0) for v in image) == min(codims.get(v, 0) for v in point)
            assert (image == point) == (frozenset(simplex) in spine)


def test_one_collapse_follows_the_papers_formula(demo):
    # The free face [0, 1, 2] loses its least weight three times over, to vertex 3.
    image = Retraction(demo, "tetrahedron", version=1)({0: 0.4, 1: 0.3, 2: 0.1, 3: 0.2})
    assert image == pytest.approx({0: 0.3, 1: 0.2, 3: 0.5})


def test_an_expansion_moves_nothing_back(examples):
    deform(
        examples, 4, [(verb, [0, 1, 2], [0, 1, 2, 3]) for verb in ("collapse", "expand")], version=0
    )
    assert Retraction(examples, 5)({0: 0.5, 1: 0.25, 2: 0.25}) == {0: 0.25, 3: 0.75}


def test_a_point_has_a_position_only_in_a_cloud(demo):
    assert Retraction(demo, "cone").position({0: 1}).tolist() == [0, 0, 1]
    with pytest.raises(InputError, match="no coordinates"):
        Retraction(demo, "tetrahedron").position({0: 1})


@pytest.mark.parametrize("point", [{0: 0.5}, {0: 1.5, 1: -0.5}, {0: 0.5, 99: 0.5}, {}])
def test_what_is_no_point_of_the_complex_is_refused(demo, point):
    with pytest.raises(InputError, match=r"no point|not a simplex"):
        Retraction(demo, "tetrahedron")(point)
