import shlex

import duckdb
import pytest

from stratspine import pipeline
from stratspine.warehouse import Warehouse, WarehouseError


def test_one_run_gives_its_page_and_several_an_overview(cli, examples, tmp_path):
    titles = {("cone",): "cone", ("cone", "2"): "Overview", ("--all",): "Overview"}
    for runs, title in titles.items():
        assert cli("report", *runs, "-o", "out.html", "--force").stdout == "Wrote out.html.\n"
        assert f"<h1>{title}</h1>" in (tmp_path / "out.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("report -o out.html", "--all"),
        ("report 1 --all -o out.html", "not both"),
        ("report 1 -o out.jpg", ".png"),
        ("report 1 2 -o out.png", "one run"),
        ("report 1 nameless -o out.html", "no run 'nameless'"),
        ("report 1 -o absent/out.html", "Cannot write"),
        ("export 1 -o stratspine.duckdb --format csv --force", "never replaced"),
        ("import absent", "does not exist"),
    ],
)
def test_a_mistake_exits_2_and_leaves_no_file(cli, examples, tmp_path, line, message):
    assert message in cli(*line.split(), status=2).stderr
    assert list(tmp_path.iterdir()) == [examples.path]


@pytest.mark.parametrize(("command", "name"), [("report", "out.svg"), ("export", "out.off")])
def test_a_file_is_replaced_only_with_force(cli, examples, tmp_path, command, name):
    (tmp_path / name).write_text("mine")
    assert "--force" in cli(command, "tetrahedron", "-o", name, status=2).stderr
    assert (tmp_path / name).read_text() == "mine"
    assert "graph layout" in cli(command, "tetrahedron", "-o", name, "--force").stderr
    assert (tmp_path / name).read_text() != "mine"


def test_a_run_travels_to_another_warehouse_once(cli, examples):
    cli("export", "figure_eight", "-o", "eight")
    for outcome in ("imported", "already stored"):
        said = cli("import", "eight", "-w", "other.duckdb").stdout
        assert said == f"Run 1 (figure_eight): {outcome}\n"
    assert ": ok" in cli("verify", "--all", "-w", "other.duckdb").stdout


def test_the_command_that_a_failed_publish_names_brings_the_run_in(cli, examples):
    derived = examples.load(pipeline.deform(examples, "cone", seed=1).run_id)
    examples.delete(derived.run["run_id"])
    with duckdb.connect(examples.path), pytest.raises(WarehouseError) as failure:
        Warehouse(examples.path, lock_timeout=0).publish([derived])
    cli(*shlex.split(str(failure.value).rpartition("with: stratspine ")[2]))
    assert pipeline.Result.load(examples, "cone-deformed").parent_run_id == 1
    assert pipeline.verify(examples, "cone-deformed").ok
