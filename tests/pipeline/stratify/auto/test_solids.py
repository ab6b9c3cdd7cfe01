"""Spaces of three dimensions, against the exact strata of small triangulations."""

import pytest

from benchmarks.solids import SOLIDS
from benchmarks.spaces import findings
from stratspine import run, verify


@pytest.mark.parametrize(
    ("name", "size"),
    [("three-sphere", 1500), ("cone-on-a-torus", 4000), ("ball-with-a-brim", 8000)],
)
def test_every_perversity_and_stratum_is_that_of_the_triangulation(name, size, warehouse):
    result = run(
        SOLIDS[name].sample("noise", 0)[::-1][:: SOLIDS[name].size // size],
        warehouse,
        singular="auto",
    )
    assert findings(result) == findings(SOLIDS[name].truth)
    assert len(result.homology) >= 4
    assert verify(warehouse, result.run_id).ok


@pytest.mark.parametrize("name", ["crossing-three-spheres", "suspended-projective-plane"])
def test_a_surface_where_solids_cross_and_a_tip_that_is_all_but_flat_are_found(name):
    space = SOLIDS[name]
    assert findings(run(space.sample("clean", 0), singular="auto")) == findings(space.truth)


def test_too_few_points_for_that_are_not_called_stable():
    result = run(SOLIDS["crossing-three-spheres"].sample("clean", 0)[::30], singular="auto")
    assert not result.construction["chosen"]["stable"]
    assert "minus-one" in result.doubted()
