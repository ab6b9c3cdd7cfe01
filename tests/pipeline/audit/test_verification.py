import pytest

from stratspine import deform, run, sample, verify
from stratspine.pipeline.collapse import phases
from tests.complexes import path, random_divided, run_facets
from tests.data import case
from tests.pipeline.audit.tampering import tamper
from tests.warehouses import kept_open

CONE = "run_id = 1"
TETRAHEDRON = "run_id = 4"

# In the tetrahedron, simplices 10 to 13 are [0,1,2], [0,1,3], [0,2,3] and [1,2,3].
TAMPERINGS = {
    "dropped step": (1, f"delete from collapses where {CONE} and step = 7", "step 7 .*missing"),
    "dropped and renumbered": (
        4,
        f"delete from collapses where {TETRAHEDRON} and step = 1;"
        f"update collapses set step = step - 1 where {TETRAHEDRON}",
        r"step 1 .*\(ii\) fails",
    ),
    "dropped last step": (
        4,
        f"delete from collapses where {TETRAHEDRON} and step = 4",
        "not a spine",
    ),
    "reordered steps": (
        4,
        f"update collapses set step = 7 - step, version = 5 - version "
        f"where {TETRAHEDRON} and step > 2",
        r"step 3 .*\(ii\) fails",
    ),
    "reordered within a round": (
        1,
        f"update collapses set step = 3 - step where {CONE} and step <= 2",
        "digest of version 1",
    ),
    "added step": (
        4,
        "insert into collapses values (4, 3, 5, 'C', 2, 9)",
        "step 5 .*not both present",
    ),
    "only (iv) broken": (
        4,
        f"update collapses set face_id = 13 where {TETRAHEDRON} and step = 1",
        r"step 1 .*\(iv\) fails",
    ),
    "face that is not free": (
        4,
        f"update collapses set face_id = 9 where {TETRAHEDRON} and step = 2",
        r"step 2 .*\(iii\) fails",
    ),
    "unrelated pair": (
        1,
        f"update collapses set face_id = 1 where {CONE} and step = 3",
        "step 3 .*facet",
    ),
    "unknown simplex": (
        1,
        f"update collapses set face_id = -4 where {CONE} and step = 3",
        "step 3 names",
    ),
    "changed kind": (
        1,
        f"update collapses set kind = 'S' where {CONE} and step = 2",
        r"step 2 .*\(i\)",
    ),
    "changed simplex": (
        1,
        f"update simplices set vertices = [vertices[1], 33] where {CONE} and simplex_id = 60",
        r"simplex 6[01] ",
    ),
    "strange vertex": (
        4,
        f"update simplices set vertices = [2, null] where {TETRAHEDRON} and simplex_id = 9",
        "simplex 9 .*unknown vertex",
    ),
    "dropped simplex": (
        1,
        f"delete from simplices where {CONE} and simplex_id = 50",
        "simplex 50 is",
    ),
    "changed layer": (
        1,
        f"update simplices set layer = 'S' where {CONE} and simplex_id = 5",
        "layer of simplex 5 ",
    ),
    "dropped incidence": (
        1,
        f"delete from incidences where {CONE} and coface_id = 99",
        "simplex 99 .*incidences",
    ),
    "changed incidence": (
        4,
        f"update incidences set face_id = 1 where {TETRAHEDRON} and face_id = 2 and coface_id = 9",
        "incidences of simplex 9 ",
    ),
    "changed version": (
        1,
        f"update versions set simplices = 9 where {CONE} and version = 2",
        "version 2 has",
    ),
    "dropped version": (
        1,
        f"delete from versions where {CONE} and version = 2",
        "version 2 is missing",
    ),
    "changed lifetime": (
        4,
        f"update lifetimes set removed_in = 2 where {TETRAHEDRON} and simplex_id = 14",
        "lifetime of simplex 14 ",
    ),
    "changed Betti number": (
        3,
        "update betti set rank = 5 where run_id = 3 and perversity = 'zero' and degree = 1",
        r"perversity zero are stored as \[1, 5, 1, 0\] but are \[1, 0, 1, 0\]",
    ),
    "dropped perversity": (3, "delete from betti where perversity = 'top'", "perversity top"),
    "changed summary": (1, "update runs set pseudomanifold = true", "pseudomanifold is stored"),
    "changed parameters": (
        1,
        """update runs set parameters = '{"radius":1}'""",
        "digest of version 0",
    ),
    "moved point": (
        1,
        "update points set coords = [9, 9, 9] where vertex = 3",
        "digest of version 0",
    ),
    "changed digest": (1, "update runs set digest = 'abc'", "digest of the run"),
    "no rows at all": (1, "delete from simplices", "no simplex"),
}


def fault(warehouse, run_id):
    """Raise the verdict's fault, for `pytest.raises` to match."""
    verdict = verify(warehouse, run_id)
    assert verdict.ok, verdict.fault


@pytest.mark.parametrize(("run_id", "statements", "named"), TAMPERINGS.values(), ids=TAMPERINGS)
def test_verify_names_each_tampering(examples, run_id, statements, named):
    tamper(examples, statements)
    with pytest.raises(AssertionError, match=named):
        fault(examples, run_id)


def test_untouched_runs_of_every_kind_verify(examples):
    cone = sample("cone", 150)
    run(cone, examples, radius=0.2, complex="alpha", cone_radius=0.4, persistence=True)
    run(cone, examples, radius=0.15, complex="rips", max_dim=2)
    run(cone, examples, radius=0.3, complex="witness", landmarks=40, edge_collapse=True)
    run([[0.0], [0.0]], examples, radius=1)
    run(case("wedge_of_spheres.facets"), examples, singular="skeleta", perversity="1:0,2:1")
    run_facets(path(3 * phases.DEEP), examples)
    for seed in range(6):
        facets, codims = random_divided(seed, strata=3)
        run_facets(facets, examples, singular=codims)
    with kept_open(examples):
        assert [verify(examples, run_id).fault for run_id in range(1, 17)] == [None] * 16


@pytest.mark.parametrize(
    ("statements", "named"),
    [
        ("update edge_collapses set dominating_vertex = 0 where step = 5", "edge collapse 5 "),
        ("delete from edge_collapses where step = 2", "edge collapse 2 "),
    ],
)
def test_verify_replays_edge_collapses(warehouse, statements, named):
    run(sample("cone", 100), warehouse, radius=0.2, edge_collapse=True)
    tamper(warehouse, statements)
    assert named in verify(warehouse, 1).fault


def test_a_derived_run_must_start_from_its_parents_version(examples):
    deform(examples, "cone", version=2, spine=True)
    tamper(examples, "update runs set parent_version = 3 where run_id = 5")
    assert verify(examples, 5).fault == "version 0 is not version 3 of run 1"


def test_an_illegal_expansion_is_named(examples):
    deform(examples, 4, [("expand", [2], [2, 3]), ("expand", [0, 2], [0, 2, 3])])
    tamper(examples, "update expansions set step = 3 - step, version = 3 - version")
    verdict = verify(examples, 5)
    assert (verdict.step, verdict.fault.endswith("a face of the second is missing")) == (1, True)
