"""The stored flags repeat an automatic run from the command line."""

import json
import shlex

import numpy as np
import pyarrow.csv
import pytest
from typer.testing import CliRunner

from benchmarks.spaces import GLUED, varied
from stratspine import Warehouse, sample, verify
from stratspine.cli.app import app


@pytest.mark.parametrize(
    ("space", "column", "flags"),
    [
        ("cone", "singular", ""),
        ("cone", "singular", "--landmarks 200 --perversity zero --perversity 2:-1"),
        ("cone", "singular", "--singular auto"),
        ("figure-eight", "tip", "--singular-column tip"),
        ("figure-eight", "singular", "--singular auto"),
        ("figure-eight", "singular", "--singular auto --radius 0.2 --codim 2"),
        ("figure-eight", "singular", "--singular none --complex witness --landmarks 60"),
        ("figure-eight", "singular", "--complex rips --landmarks 60"),
    ],
)
def test_the_flags_build_the_same_complex_with_nothing_chosen(space, column, flags, tmp_path):
    path = tmp_path / "points.csv"
    pyarrow.csv.write_csv(sample(space, 400).rename_columns({"singular": column}), path)
    assert_repeats(path, flags)


def test_the_flags_repeat_the_outliers_the_landmarks_the_balls_and_the_tubes(tmp_path):
    np.savetxt(tmp_path / "fin.csv", varied(GLUED["fin"], "outliers", 5000, 0), delimiter=",")
    merged_by = assert_repeats(tmp_path / "fin.csv", "--singular auto")
    assert set(merged_by) == {None, "outlier", "landmark", "cone", "tube"}


@pytest.mark.parametrize(
    ("space", "size", "flags"),
    [
        ("thick-tree", 600, "--singular auto"),
        ("thick-tree", 600, ""),
        ("thick-tree", 600, "--singular auto --persistence"),
        ("thick-tree", 600, "--singular auto --radius 0.2 --thickness 0.3 --cone-radius 0.6"),
        ("book", 1500, "--singular auto --thickness 0.1"),
        ("book", 1500, "--singular auto --complex rips --uneven"),
    ],
)
def test_the_flags_repeat_a_view(space, size, flags, tmp_path):
    pyarrow.csv.write_csv(sample(space, size, noise=0.02), tmp_path / "points.csv")
    assert_repeats(tmp_path / "points.csv", flags)
    assert [verify(tmp_path / "runs.duckdb", run_id).fault for run_id in (1, 2)] == [None, None]


def assert_repeats(path, flags):
    """Return how each point was merged."""
    warehouse = path.with_name("runs.duckdb")

    def run(flags):
        arguments = ["run", str(path), "--json", "-w", str(warehouse)]
        outcome = CliRunner().invoke(app, arguments + shlex.split(flags))
        assert outcome.exit_code == 0, outcome.output
        return json.loads(outcome.stdout)

    first = run(flags)
    again = run(first["construction"]["chosen"]["flags"])
    assert again["construction"]["chosen"] is None
    for key in ("f_vector", "spine_f_vector", "collapses", "codims", "homology", "betti"):
        assert again[key] == first[key]
    query = "select complex_vertex, merged_by from points where run_id = ? order by vertex"
    maps = [Warehouse(warehouse).query(query, [run_id]).to_pydict() for run_id in (1, 2)]
    assert maps[0] == maps[1]
    return maps[0]["merged_by"]
