import pytest

from stratspine import InputError, complex_at_step, diff, fate, rounds, run
from stratspine.warehouse import WarehouseError
from tests import naive
from tests.complexes import simplices_of
from tests.data import case


def test_rounds_give_phase_collapses_and_what_remains(demo):
    rows = rounds(demo, "tetrahedron").select(["phase", "collapses", "f_vector"]).to_pylist()
    assert [tuple(row.values()) for row in rows] == [
        ("input", 0, [4, 6, 4, 1]),
        ("IM", 1, [4, 6, 3]),
        ("IM", 2, [4, 4, 1]),
        ("C", 1, [3, 3, 1]),
    ]


@pytest.mark.parametrize(
    ("simplex", "stays", "told"),
    [
        ("0,1,2", False, "version 1, step 1, as the free face of [0, 1, 2, 3]"),
        ([3, 2], False, "version 3, step 4, with its free face [2]"),
        ("3", True, "not free: it has 2 cofaces, [0, 3], [1, 3]"),
        ("[1, 3]", True, "(iv) fails: the singular face [0, 1] of [0, 1, 3]"),
        ("0 1 3", True, "It is principal"),
    ],
)
def test_a_simplex_tells_when_it_went_or_why_it_stays(demo, simplex, stays, told):
    found = fate(demo, "tetrahedron", simplex)
    assert found.stays == stays
    assert told in found.explanation[0]


def test_a_merged_point_tells_where_it_went(warehouse):
    run([[0, 0], [1, 0], [1, 0]], warehouse, radius=1)
    with pytest.raises(InputError, match=r"Point 2 was merged into 1 \(duplicate\)"):
        fate(warehouse, 1, [0, 2])


def test_each_step_is_a_complex_two_simplices_smaller(demo):
    for step in range(11):
        simplices = simplices_of(complex_at_step(demo, "figure_eight", step))
        assert len(simplices) == 37 - 2 * step
        assert naive.closure(simplices) == set(simplices)
    with pytest.raises(WarehouseError, match="no step 11"):
        complex_at_step(demo, "figure_eight", 11)


def test_diff_is_the_difference_of_two_versions(demo):
    early, late = (set(simplices_of(demo.complex_at("cone", version))) for version in (1, 4))
    forwards, backwards = diff(demo, "cone", 1, 4), diff(demo, "cone", 4, 1)
    assert set(simplices_of(forwards)) == set(simplices_of(backwards)) == early - late
    assert forwards["change"].unique().to_pylist() == ["removed"]
    assert backwards["change"].unique().to_pylist() == ["added"]


def test_diff_matches_two_runs_by_vertices_and_sees_layers(examples):
    run(case("tetrahedron.facets"), examples, singular=[0])
    changes = diff(examples, 4, 0, 0, other_run=5)
    assert changes["change"].unique().to_pylist() == ["relayered"]
    assert changes["vertices"].to_pylist() == [[1], [0, 1], [1, 2], [1, 3], [1, 2, 3]]
