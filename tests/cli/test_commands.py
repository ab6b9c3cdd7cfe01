import csv
import io
import json
import subprocess
import sys
from dataclasses import fields
from inspect import signature
from pathlib import Path

import duckdb
import pytest

from stratspine import Options, __version__
from stratspine.cli.options import run_options
from stratspine.pipeline.examples.samples import SPACES
from tests.data import case


def test_run_prints_one_json_object_that_show_repeats(cli):
    printed = cli("run", case("cone.csv"), "--radius", 0.35, "--json").stdout
    result = json.loads(printed)
    assert (result["run_id"], result["name"], result["codim"]) == (1, "cone", 2)
    assert (result["f_vector"], result["homology"]) == ([34, 114, 111, 30], [1, 0, 0, 0])
    assert list(result["betti"]) == ["minus-one", "zero", "lower-middle", "upper-middle", "top"]
    assert cli("show", "cone", "--json").stdout == printed


def test_the_summary_names_the_columns_and_warnings_go_to_stderr(cli):
    result = cli("run", "-", "--radius", 1, stdin="id,X,Y\n1,0,0\n2,1,0\n3,1,0\n")
    assert "columns X, Y" in result.stdout
    assert ("duplicate" in result.stdout, "duplicate" in result.stderr) == (False, True)


def test_the_summary_leads_with_the_answer_and_leaves_the_mechanics_to_show(cli):
    lines = cli("run", case("wedge_of_spheres.facets"), "--singular", "auto").stdout.splitlines()
    assert [" ".join(line.split()) for line in lines[4:6] + lines[9:12]] == [
        "2 sheets 2 0 1 0 0 7",
        "1 singular point 0 2 1 1",
        "ordinary 1 0 2",
        "minus-one 2 0 0",
        "zero, lower-middle, upper-middle, top 2 0 2",
    ]
    assert ("collapses" in "".join(lines), "collapses" in cli("show", 1).stdout) == (False, True)


def test_a_manifold_has_one_row_and_no_warning_of_a_flag_that_was_not_given(cli):
    result = cli("run", "-", "--radius", 9, "--complex", "rips", stdin="0\n1\n2\n4\n7\n")
    assert result.stdout.splitlines()[4].split() == ["all", "1", "0", "0"]
    assert "Warning" not in result.stderr


def test_rows_that_rest_on_a_doubtful_codimension_are_marked(cli):
    result = cli("run", case("tetrahedron.facets"), "--singular", "0,1,2,3")
    assert "set --codim" in result.stderr
    assert [" ? " in line for line in result.stdout.splitlines()[4:6]] == [False, True]


def test_every_option_of_the_api_is_a_flag():
    assert {*signature(run_options).parameters, "radius"} == {f.name for f in fields(Options)}


def test_the_environment_names_the_warehouse(cli, monkeypatch):
    monkeypatch.setenv("STRATSPINE_WAREHOUSE", "elsewhere.duckdb")
    cli("run", case("tetrahedron.facets"))
    assert [path.name for path in Path().iterdir()] == ["elsewhere.duckdb"]


@pytest.mark.parametrize(
    ("content", "flags", "told"),
    [
        (None, "--radius 1", "in.csv: no such file"),
        ("", "--radius 1", "in.csv"),
        ("x,y\n0,0\n1\n", "--radius 1", "in.csv, line 3"),
        ("x,y\n0,0\n1,oops\n", "--radius 1", "'oops'"),
        ("x,y\n0,0\n1,nan\n", "--radius 1", "line 3"),
        ("0,0\n1,1\n", "--radius 1 --singular 2", "no vertex 2"),
        ("0,0\n1,1\n", "--radius 1 --singular 0:0", "cannot read '0:0'"),
        ("0,0\n1,1\n", "--radius 1 --singular 0:2,1", "no codimension for vertex 1"),
        ("0,0\n1,1\n", "--radius 1 --singular 0:2 --codim 3", "contradicts"),
        ("0,0\n1,1\n", "--radius 0", "--radius must be a number above 0, not 0.0"),
        ("0,0\n1,1\n", "--radius nan", "--radius must be"),
        ("0,0\n1,1\n", "--radius 1 --perversity middle", "Unknown perversity 'middle'"),
        ("0,0\n1,1\n", "--radius 1 --complex cubical", "Unknown complex"),
        ("0,0\n1,1\n", "--radius 1 --edge-collapse --subdivide", "Drop one"),
        ("0,0\n1,1\n", "--radius 1 --memory-limit lots", "not a size"),
    ],
)
def test_bad_input_exits_2_and_leaves_the_warehouse_as_it_was(cli, examples, content, flags, told):
    if content is not None:
        Path("in.csv").write_text(content)
    before = examples.path.read_bytes()
    result = cli("run", "in.csv", *flags.split(), status=2)
    assert (result.stdout, examples.path.read_bytes() == before) == ("", True)
    assert told in result.stderr


def test_the_demo_agrees_with_the_truth_twice(cli):
    first, second = cli("demo").stdout, cli("demo").stdout
    assert (first, first.count(" yes\n")) == (second, 15)
    assert [row["run_id"] for row in json.loads(cli("runs", "--json").stdout)] == [*range(1, 9)]


@pytest.mark.parametrize("space", SPACES)
def test_a_sample_can_be_piped_into_a_run(cli, space):
    points = cli("sample", space, "--size", 50, "--noise", 0.01).stdout
    result = json.loads(cli("run", "-", "--radius", 0.3, "--json", stdin=points).stdout)
    assert (result["f_vector"][0], len(result["codims"])) == (50, 1)


def test_a_sample_replaces_no_file_unasked_and_no_database_at_all(cli, examples):
    cli("sample", "cone", "-o", "cone.parquet")
    assert "--force" in cli("sample", "cone", "-o", "cone.parquet", status=2).stderr
    assert "database" in cli("sample", "cone", "-o", examples.path, "--force", status=2).stderr


def test_sql_takes_an_argument_a_file_or_stdin(cli, examples):
    query = "select count(*) as n, sum(dim) as total, 'inf'::double as far from spine(4)"
    Path("q.sql").write_text(query, encoding="utf-16")
    assert cli("sql", query, "--csv").stdout == "n,total,far\n7,5,inf\n"
    assert json.loads(cli("sql", "-f", "q.sql", "--format", "json").stdout) == [
        {"n": 7, "total": 5, "far": "Infinity"}
    ]
    assert cli("sql", stdin=query).stdout.split("\n")[2].split() == ["7", "5", "inf"]


@pytest.mark.parametrize("query", ["delete from runs", "copy runs to 'out.csv'", "selec 1", " "])
def test_sql_changes_nothing(cli, examples, query):
    cli("sql", query, status=2)
    assert (len(examples.runs()), list(Path().iterdir())) == (4, [Path(examples.path.name)])


def test_a_name_stays_text_in_a_spreadsheet_and_on_the_screen(cli):
    cli("run", case("tetrahedron.facets"), "--name", "=1+1,[red]\x1b[2J")
    [row] = csv.DictReader(io.StringIO(cli("runs", "--csv").stdout))
    assert row["name"] == "'=1+1,[red]\x1b[2J"
    assert r"=1+1,[red]\x1b[2J" in cli("runs").stdout


def test_the_audit_commands_tell_the_tetrahedrons_story(cli, examples):
    assert "[4, 4, 1]" in cli("history", "tetrahedron").stdout
    assert "(iv) fails" in cli("history", 4, "--simplex", "1,3").stdout
    assert json.loads(cli("history", 4, "--simplex", "2", "--json").stdout)["moves"][0]["step"] == 4
    assert len(json.loads(cli("history", 4, "--step", 2, "--json").stdout)) == 11
    assert cli("diff", 4, 2, 3, "--csv").stdout.count("removed") == 2
    cli("deform", 4, "--ordinary", "--name", "point")
    assert cli("diff", 4, "point", "--csv").stdout.count("removed") == 6
    assert cli("diff", 4, 3, 0, "--other", "point").stdout == "No difference.\n"
    assert json.loads(cli("homology", 1, "--codim", 3, "--json").stdout)["betti"]["zero"][1] == 1


def test_verify_prints_digests_and_exits_1_at_a_fault(cli, examples):
    assert examples.runs()["digest"][0].as_py() in cli("verify", "cone").stdout
    with duckdb.connect(examples.path) as connection:
        connection.execute("delete from collapses where run_id = 2 and step = 3")
    lines = cli("verify", "--all", status=1).stdout.splitlines()
    assert ["FAULT: step 3 " in line for line in lines] == [False, True, False, False]


def test_delete_asks_first(cli, examples):
    cli("delete", "cone", stdin="n\n", status=1)
    cli("delete", "figure_eight", stdin="y\n")
    cli("delete", 3, "--yes")
    assert examples.runs()["name"].to_pylist() == ["cone", "tetrahedron"]


def test_version_is_the_packages(cli):
    assert cli("--version").stdout == f"stratspine {__version__}\n"


@pytest.mark.parametrize("arguments", [["--help"], ["run", "--help"]])
def test_help_imports_no_numeric_library(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "stratspine.cli", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}
    assert imported & {"typer", "numpy", "scipy", "pyarrow", "duckdb", "numba"} == {"typer"}
