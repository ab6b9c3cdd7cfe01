"""Edits that come with new digests and seals, which the checker must find by computing."""

import shutil
from itertools import product

import duckdb
import numpy as np
import pytest
from scipy.spatial.distance import cdist

from stratspine import compare, deform, homology_of, run, sample, strata, verify
from stratspine.warehouse import Warehouse
from stratspine.warehouse.record import ORDERS
from stratspine.warehouse.seals import seal
from tests.data import case
from tests.pipeline.audit.tampering import Forger

CLOUD = np.random.default_rng(0).random((60, 3))
RING = np.random.default_rng(1).normal(size=(40, 2))
RING *= (1 / np.linalg.norm(RING, axis=1) + np.linspace(0, 0.05, 40))[:, None]
LATTICE = np.array(list(product(range(4), repeat=3)), float)

RUNS = {
    "rips on delaunay": (CLOUD, {"radius": 0.16}),
    "alpha": (
        RING,
        {"radius": 0.5, "complex": "alpha", "persistence_to": "end", "cycles": True}
        | {"singular": {0: 1}},
    ),
    "cech": (CLOUD, {"radius": 0.2, "complex": "delaunay-cech", "persistence": True}),
    "lattice": (LATTICE, {"radius": 0.75}),
    "coned": (
        np.vstack([CLOUD, CLOUD[5:6]]),
        {"radius": 0.2, "complex": "rips", "singular": [0], "cone_radius": 0.4, "landmarks": 30},
    ),
    "witness": (CLOUD, {"radius": 0.3, "complex": "witness", "landmarks": 15}),
    "delayed": (
        RING,
        {"radius": 0.4, "edge_collapse": True, "persistence_to": "end", "cone_radius": 0.4}
        | {"singular": {0: 1}},
    ),
    "subdivided": (CLOUD[:12], {"radius": 0.3, "subdivide": True, "persistence": True}),
    "collapsed": (RING[:15], {"radius": 0.5, "edge_collapse": True}),
    "matrix": (cdist(RING, RING), {"radius": 0.3, "format": "distances"}),
    "graph": (sample("thick-tree", 400), {"singular": "auto"}),
    "local": (
        RING,
        {"radius": 0.3, "complex": "rips", "delay_edges": True, "uneven": True, "dim": 1}
        | {"singular": "0:1:0.5", "cone_radius": 0.1},
    ),
    "thinned": (
        CLOUD * [1, 1, 0.1],
        {"radius": 0.2, "complex": "alpha", "thickness": 0.2, "dim": 2},
    ),
    "given": (case("wedge_of_spheres.facets"), {"singular": "auto"}),
}


def radius(value):
    text = f"""'"radius":{value}'"""
    return (
        f"""update runs set parameters = regexp_replace(parameters, '"radius":[0-9.]+', {text}),"""
        f"""construction = regexp_replace(construction, '"radius":[0-9.]+', {text}) where $RUN"""
    )


MOVE = (
    "update points set coords = list_transform(coords, lambda x: x + {}) where $RUN and vertex = 7"
)
FINITE = "$RUN and perversity = 'zero' and degree = 0 and death < 'inf'"
LOOP = "$RUN and perversity = 'ordinary' and degree = 1"
FIRST = "rowid = (select min(rowid) from {0} where {1})"


def drop_first(table, where):
    return f"delete from {table} where {FIRST.format(table, where)}"


def set_first(table, change, where):
    return f"update {table} set {change} where {FIRST.format(table, where)}"


FORGERIES = [
    *(
        (name, edit, "the points|too long|every Delaunay|nearest landmark|logged")
        for name in ("rips on delaunay", "lattice", "witness", "coned")
        for edit in (MOVE.format(0.45), radius(RUNS[name][1]["radius"] * 0.6))
    ),
    *(
        (name, "update landmarks set unit = unit * 3 where $RUN", "not stored|nor logged")
        for name in ("graph", "local")
    ),
    ("thinned", "update landmarks set unit = 2 where $RUN", "none was asked for"),
    ("thinned", set_first("landmarks", "place = [9, 9, 9]", "$RUN"), "has moved farther"),
    ("thinned", drop_first("landmarks", "$RUN"), "rows of landmarks"),
    ("thinned", radius(0.1), "the points"),
    ("local", "update landmarks set reach = 0.2 where $RUN and reach > 0", "too far off"),
    ("local", "update landmarks set reach = 0.9 where $RUN and reach > 0", "is not merged"),
    ("rips on delaunay", radius(0.165), "is not stored, but the points"),
    ("cech", MOVE.format(0.001), "another filtration value"),
    ("alpha", MOVE.format(0.001), "another filtration value"),
    ("delayed", MOVE.format(0.001), "the points do not give it so"),
    ("alpha", radius(0.7), "enters before the radius"),
    ("alpha", "update runs set horizon = 9 where $RUN", "horizon is stored as 9"),
    ("alpha", "update runs set max_degree = 1 where $RUN", "max_degree"),
    ("alpha", set_first("later_simplices", "filtration = 9", "$RUN"), "filtration value"),
    ("alpha", "delete from later_simplices where $RUN and dim = 2", "is not stored"),
    ("cech", "update simplices set filtration = filtration * 0.99 where $RUN", "filtration value"),
    ("cech", "update simplices set filtration = null where $RUN", "filtration is missing"),
    ("alpha", drop_first("intervals", FINITE), r"bar \[0.0, .* zero, degree 0, is not stored"),
    ("alpha", set_first("intervals", "death = death / 2", FINITE), "does not give it"),
    ("alpha", "update intervals set birth = 1e-9 where $RUN and death = 'inf'", r"bar \["),
    ("alpha", set_first("intervals", "death_simplex_id = 3", FINITE), "wrong death simplex"),
    ("alpha", drop_first("cycles", LOOP), "in its boundary"),
    ("alpha", f"delete from cycles where {LOOP}", "no basis of the homology"),
    ("alpha", drop_first("cycles", "$RUN and degree = 0"), "no basis of the homology"),
    (
        "alpha",
        f"insert into cycles select * replace (1 as cycle_id) from cycles where {LOOP}",
        "no basis of the homology",
    ),
    (
        "alpha",
        "update cycles set simplex_id = 0 where $RUN and degree = 0 and perversity = 'zero'",
        "cannot hold simplex 0 ",
    ),
    ("alpha", drop_first("bar_cycles", LOOP), "in its boundary"),
    (
        "alpha",
        f"create temp table bar as select * from bar_cycles where {LOOP} limit 1;"
        f"delete from bar_cycles where {LOOP};"
        "insert into bar_cycles select bar.* replace (face_id as simplex_id) from bar join "
        "incidences using (run_id) where coface_id = (select max(simplex_id) from simplices "
        "where $RUN)",
        "does not die with its bar",
    ),
    ("given", drop_first("basis_chains", LOOP), "no basis of the intersection chains"),
    ("given", "update strata set betti = [1, 1] where $RUN", "homology of stratum 0"),
    ("given", "update strata set dim = 1 where $RUN", "stratum 0 has dimension 2"),
    ("given", "update strata set codim = 1 where $RUN", "does not have codimension 1"),
    ("given", "update strata set points = 9 where $RUN", "points, not 9"),
    ("given", drop_first("stratum_borders", "$RUN"), r"stratum_borders is wrong about \(0, 2\)"),
    (
        "given",
        "update points set stratum_id = 1 - stratum_id where $RUN and vertex in (1, 6)",
        "another stratum_id",
    ),
    ("coned", "update points set merged_by = null where $RUN", "merged_by that does not fit"),
    (
        "coned",
        set_first("points", "merged_by = 'duplicate'", "$RUN and merged_by = 'cone'"),
        "none",
    ),
    ("coned", "update points set merged_by = 'cone' where $RUN and vertex = 60", "a duplicate"),
    (
        "coned",
        "update runs set parameters = replace(parameters, ':0.4', ':0.6'),"
        "construction = replace(construction, ':0.4', ':0.6') where $RUN",
        "lies in a cone or tube, but is not merged",
    ),
    (
        "witness",
        "update points set complex_vertex = 0 where $RUN and merged_by = 'landmark'",
        "nearest landmark",
    ),
    (
        "delayed",
        "update edge_delays set dominating_vertex = 20 where $RUN and step = 1",
        "edge collapse 1 ",
    ),
    ("delayed", "update edge_delays set to_radius = 'inf' where $RUN", "edge collapse"),
    (
        "delayed",
        "delete from edge_delays where $RUN and step = 1;"
        "update edge_delays set step = step - 1 where $RUN",
        "neither stored nor logged",
    ),
    ("delayed", drop_first("merged_edges", "$RUN"), "edge"),
    ("subdivided", MOVE.format(0.01), "not the barycentre"),
    ("subdivided", radius(0.25) + "; update runs set horizon = 0.25 where $RUN", "do not give it"),
    ("model", "update points set model_vertex = vertex where $RUN", "model_vertex of point"),
]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    warehouse = Warehouse(tmp_path_factory.mktemp("forgeries") / "runs.duckdb")
    for name, (data, options) in RUNS.items():
        run(data, warehouse, name=name, **options)
    table = sample("cone", 30).append_column("note", [["x"] * 30])
    run(table, warehouse, name="annotated", radius=0.3, columns="x,y,z")
    homology_of(warehouse, "given", cycles=True, basis=True)
    strata(warehouse, "coned")
    deform(warehouse, "rips on delaunay", contract=True, name="model")
    compare(warehouse, ["alpha", "delayed", "cech"])
    return warehouse


@pytest.fixture(scope="module")
def connection(store):
    path = shutil.copy(store.path, store.path.with_name("copy.duckdb"))
    with duckdb.connect(path, config={"threads": 1}) as connection:
        yield connection


def forger(connection, name):
    [(run_id,)] = connection.execute("select run_id from runs where name = ?", [name]).fetchall()
    return Forger(connection, run_id)


def test_the_honest_runs_verify_and_say_what_is_not_checked(store):
    verdicts = {name: verify(store, name) for name in store.runs()["name"].to_pylist()}
    assert {name: each.fault for name, each in verdicts.items() if not each.ok} == {}
    doubts = {name: " ".join(each.unchecked) for name, each in verdicts.items()}
    assert "distance matrix, which is not stored" in doubts["matrix"]
    assert "version 0 against the input's cells" in verdicts["given"].checked
    assert [doubts[name] for name in ("rips on delaunay", "alpha", "delayed")] == [""] * 3
    assert {"version 0 against the points", "bars", "distances"} <= {*verdicts["alpha"].checked}


def test_covering_up_alone_is_no_fault(connection):
    assert forger(connection, "alpha").verdict("update runs set warnings = ['x']").ok


@pytest.mark.parametrize(("name", "statements", "named"), FORGERIES, ids=range(len(FORGERIES)))
def test_a_forgery_is_found_by_recomputation(connection, name, statements, named):
    with pytest.raises(AssertionError, match=named):
        assert (fault := forger(connection, name).verdict(statements).fault) is None, fault


EDITS = {
    "VARCHAR": "coalesce({0}, '') || 'x'",
    "JSON": "{0} || ' '",
    "BOOLEAN": "not {0}",
    "TIMESTAMP": "{0} + interval 1 second",
    "DOUBLE": "if(isfinite({0}), nextafter({0}, 1e300::double), 1)",
    "VARCHAR[]": "list_append({0}, 'x')",
    "BIGINT[][]": "list_append({0}, [1])",
    "[]": "list_append({0}, 1)",
    "": "coalesce({0}, 0) + 1",
}


@pytest.mark.parametrize("relation", [name for name in ORDERS if name != "labels"])
def test_a_change_to_any_cell_is_a_fault(connection, relation):
    """The smallest run that has rows there takes the edits."""
    [(run_id,)] = connection.sql(
        f"select run_id from simplices where run_id in (select run_id from {relation}) "
        "group by run_id order by count(*) limit 1"
    ).fetchall()
    edits = [drop_first(relation, "$RUN")] * (relation != "runs")
    for column, kind, *_ in connection.sql(f"describe {relation}").fetchall():
        if column != "run_id" and (relation, column) != ("runs", "name"):
            edit = EDITS.get(kind) or EDITS["[]" if "[]" in kind else ""]
            edits.append(set_first(relation, f'"{column}" = {edit.format(column)}', "$RUN"))
    assert [edit for edit in edits if Forger(connection, run_id).verdict(edit, False).ok] == []


def test_the_fault_names_a_column_that_nobody_could_recompute(connection):
    verdict = forger(connection, "given").verdict("update runs set warnings = ['x']", False)
    assert verdict.fault == "runs.warnings changed after the run was stored"


@pytest.mark.parametrize(
    ("edit", "named"),
    [
        ("distance = distance * 1.001 where metric = 'bottleneck'", "its bottleneck distance"),
        ("distance = distance * 0.999 where metric = 'bottleneck'", "its bottleneck distance"),
        ("distance = distance * 1.001 where metric = 'wasserstein'", "its wasserstein distance"),
        ("distance = 5 where other_id = 2", "not the same in both orders"),
    ],
)
def test_a_forged_distance_is_found(store, warehouse, edit, named):
    shutil.copy(store.path, warehouse.path)
    with duckdb.connect(warehouse.path) as connection:
        connection.execute(f"update distances set {edit}")
        seal(connection, [2], "distances")
    assert named in verify(warehouse, "alpha").fault
