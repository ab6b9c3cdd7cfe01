import re
import subprocess
import sys

import numpy as np
import pytest

from stratspine import LimitError, Options, run, sample
from stratspine.pipeline.model.numbering import unique_rows
from stratspine.pipeline.runtime.scratch import scratch_database
from tests.complexes import run_facets

CAPPED = (
    "import resource; resource.setrlimit(resource.RLIMIT_DATA, (1_500_000_000,) * 2);"
    "from stratspine.cli.app import main; main()"
)
RNG = np.random.default_rng(0)


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
@pytest.mark.parametrize(
    ("name", "rows", "flags", "remedy"),
    [
        ("wide.csv", RNG.random((50_000, 3)), "--complex rips --radius 5", "Use --radius 0.0"),
        ("cliques.csv", RNG.random((1500, 3)), "--complex rips --radius 0.3", "Use --radius 0."),
        ("high.csv", RNG.random((300, 24)), "--radius 1", "--complex rips"),
        ("eight.csv", RNG.random((5000, 8)), "--radius 1", "--complex rips"),
        ("huge.facets", np.arange(60)[None], "", "--max-dim 2"),
        ("many.facets", np.arange(16 * 9000).reshape(-1, 16), "", "--max-dim 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_explosion_is_refused_before_it_fills_a_capped_memory(
    tmp_path, name, rows, flags, remedy
):
    np.savetxt(tmp_path / name, rows, fmt="%.9g", delimiter="," if name.endswith("csv") else " ")
    command = [sys.executable, "-c", CAPPED, "run", name, "--threads", "2", *flags.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    *notices, refusal = done.stderr.splitlines()
    assert (done.returncode, remedy in refusal) == (2, True), done.stderr
    assert all(notice.startswith("coordinates:") for notice in notices)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_the_suggested_settings_work():
    options = {"complex": "rips", "max_simplices": 50_000}
    with pytest.raises(LimitError) as refusal:
        run(sample("cone", 1000), radius=1, **options)
    radius = float(re.search(r"--radius ([\d.]+)", str(refusal.value))[1])
    assert 1000 < sum(run(sample("cone", 1000), radius=radius, **options).f_vector) <= 50_000
    assert run_facets([range(60)], max_dim=2).homology == [1, 0]


def test_the_edge_collapse_that_a_refusal_names_is_limited_by_what_it_leaves():
    options = {"complex": "rips", "radius": 1, "max_simplices": 5000, "persistence": True}
    with pytest.raises(LimitError, match="add --edge-collapse"):
        run(sample("cone", 120), **options)
    assert run(sample("cone", 120), edge_collapse=True, **options).homology[:3] == [1, 0, 0]


def test_more_positions_than_32_bits_hold_are_refused():
    with pytest.raises(LimitError, match="32 bits"):
        unique_rows(np.broadcast_to(np.int32(0), (2**31, 2)), 1)


def test_the_limits_are_adjustable():
    assert sum(run_facets([range(5)], max_simplices=31, dim_limit=4).f_vector) == 31
    for limit in ({"max_simplices": 30}, {"dim_limit": 3}):
        with pytest.raises(LimitError, match=f"raise --{next(iter(limit)).replace('_', '-')}"):
            run_facets([range(5)], **limit)


def test_memory_limit_and_threads_reach_duckdb():
    with scratch_database(Options.of(memory_limit="256MiB", threads=3)) as scratch:
        settings = scratch.sql("select current_setting('memory_limit'), current_setting('threads')")
        assert settings.fetchall() == [("256.0 MiB", 3)]
    with pytest.raises(LimitError, match="Raise --memory-limit"):
        run(sample("cone", 300), radius=0.2, memory_limit="100KB")
