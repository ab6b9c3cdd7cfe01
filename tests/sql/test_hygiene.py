"""Every macro gives the same rows however its caller spells the arguments, in every client."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from stratspine import deform, run, sql
from stratspine.warehouse.migrations import MACROS
from tests.data import case
from tests.warehouses import copy_of, kept_open

CLIENT = """
import duckdb, json, sys
db, answers = duckdb.connect(sys.argv[1], True, {"threads": 1}), {}
for query in json.load(sys.stdin):
    try:
        answers[query] = sorted(map(repr, db.sql(query).fetchall()))
    except duckdb.Error as error:
        answers[query] = str(error)
json.dump([duckdb.__version__, answers], sys.stdout)
"""
ARGUMENTS = {
    "run_id": ["4", "5", "6"],
    "run": ["4", "5", "6"],
    "run_name": ["'cone'", "'figure_eight'", "'none'"],
    "version": ["1", "0", "2"],
    "step": ["2", "0", "1"],
    "radii": ["[0.1]", "[0.0, 0.55]", "[1.0]"],
    "face_codims": ["[0]", "[0, 2]", "[2]"],
    "coface_codims": ["[0, 0]", "[0, 2, 2]", "[2, 2]"],
}
"""Three calls, by the name of the parameter."""

SOURCE = re.sub(r"--.*", "", "".join(map(sql.load, MACROS)))
DEFINITIONS = re.findall(r"replace macro (\w+)\((.*?)\) as( table)?(.*?);", SOURCE, re.S)


@pytest.fixture(scope="module")
def store(tmp_path_factory, demo_file):
    warehouse = copy_of(demo_file, tmp_path_factory.mktemp("macros"))
    run(case("figure_eight.csv"), warehouse, radius=0.6, persistence=True)
    deform(warehouse, 4, [("expand", [2], [2, 3]), ("expand", [0, 2], [0, 2, 3])])
    with kept_open(warehouse):
        yield warehouse


def answers(store, queries, client):
    environment = dict(os.environ)
    if client:
        if not (folder := Path(sys.prefix, f"duckdb-{client}")).exists():
            pytest.skip("`make test` installs the older clients")
        environment["PYTHONPATH"] = str(folder)
    command = [sys.executable, "-c", CLIENT, store.path]
    printed = subprocess.check_output(command, input=json.dumps(queries).encode(), env=environment)
    version, found = json.loads(printed)
    assert version.startswith(client)
    return found


def spellings(name, parameters, is_table, body):
    """A query with constant arguments, and others that must give the same rows."""
    calls = list(zip(*(ARGUMENTS[parameter] for parameter in parameters), strict=True))
    given = "(values " + ", ".join(f"({i}, {', '.join(c)})" for i, c in enumerate(calls)) + ")"

    def query(source, arguments):
        call = f"{name}({', '.join(arguments)})"
        if is_table:
            return f"select nth, result.* from {source}, {call} as result"
        return f"select nth, {call} from {source}"

    plain = " union all ".join(query(f"(select {i} as nth)", c) for i, c in enumerate(calls))
    # The bodies of the macros that this one calls can capture too.
    body += "".join(other for inner, _, _, other in DEFINITIONS if f"{inner}(" in body)
    qualified = set(re.findall(r"\b(?!main\b)([a-z]\w*)\.(\w+)", body))
    columns = {column for _, column in qualified} | set(re.findall(r"\bas (\w+)\b", body))
    names = ", ".join(parameters)
    others = [
        query(f"{given} as {alias} (nth, {names})", [f"{alias}.{p}" for p in parameters])
        for alias in sorted({alias for alias, _ in qualified} | {"caller"})
    ]
    ring = [f'"{column}"' for column in sorted(columns | set(parameters))]
    for bare in [parameters, *((ring * 2)[i : i + len(parameters)] for i in range(len(ring)))]:
        others.append(query(f"{given} as caller (nth, {', '.join(bare)})", bare))
    caller = f"{given} as caller (nth, {names})"
    others.append(query(caller, [f"{p} := {p}" for p in reversed(parameters)]))
    others.append(query(caller, [f"(select {p})" for p in parameters]))
    if parameters[0] in ("run", "run_id"):
        nested = "{0} + last_version({0}) - last_version({0})".format(parameters[0])
        others.append(query(caller, [nested, *parameters[1:]]))
    if relations := set(re.findall(r"(?:from|join) (?:main\.)?(\w+) as", body)):
        shadows = ", ".join(f"{relation} as (select 0)" for relation in sorted(relations))
        others.append(f"with {shadows} {query(caller, parameters)}")
    return plain, others


def test_the_macros_that_are_tried_are_all_that_a_warehouse_has(store):
    stored = store.query("select function_name from duckdb_functions() where not internal")
    assert {name for name, *_ in DEFINITIONS} == set(stored[0].to_pylist())


@pytest.mark.parametrize("client", ["", "1.4", "1.5"], ids=["current", "1.4", "1.5"])
def test_no_macro_captures_a_name_of_its_caller(store, client):
    cases = [spellings(name, names.split(", "), *rest) for name, names, *rest in DEFINITIONS]
    found = answers(store, [query for _, others in cases for query in others], client)
    wrong = {}
    for plain, others in cases:
        rows = store.query(plain)
        right = sorted(map(repr, zip(*(c.to_pylist() for c in rows.columns), strict=True)))
        assert right
        wrong |= {query: found[query] for query in others if found[query] != right}
    assert wrong == {}


@pytest.mark.parametrize("client", ["1.4", "1.5"])
def test_an_older_client_reads_every_table_and_view_alike(store, client):
    queries = [f"from {name}" for name in store.query("show tables")[0].to_pylist()]
    queries += [f"from {name}(1, 2)" for name in ("complex_at_step", "free_faces")]
    found = answers(store, queries, client)
    assert found == answers(store, queries, "")
    assert all(isinstance(rows, list) for rows in found.values())


def test_macros_take_columns_of_the_warehouses_own_relations(demo):
    def counts(source):
        return demo.query(f"select count(*) from {source}")[0].to_pylist()

    by_run = "runs s, complex_at(s.run_id, 0) group by s.run_id order by s.run_id"
    by_step = "moves m, complex_at_step(4, step) where m.run_id = 4 group by step order by step"
    assert counts(by_run) == [289, 37, 4825, 15]
    assert counts(by_step) == [13, 11, 9, 7]
    assert counts("complex_at('4', last_version(4) / 2)") == [13]


def test_a_betti_curve_counts_the_bars_alive_at_each_radius(warehouse):
    run([[0, 0], [2, 0], [2, 2], [0, 2]], warehouse, radius=2, persistence=True, complex="rips")
    text = "from betti_curve(1, [0.5, 1, 1.5]) where perversity = 'zero' order by degree, radius"
    assert warehouse.query(text)["rank"].to_pylist() == [4, 1, 1, 0, 1, 0] + [0] * 6
