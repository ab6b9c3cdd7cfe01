import os
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from stratspine.warehouse import seals

SCRIPT = """
import sys
from constants import FACTOR
from stratspine.pipeline.runtime.compiled import announcing_compilation, compiled, subroutine

@subroutine
def times(x):
    return FACTOR * x

def kernel(x):
    return times(x)

if "full" in sys.argv:
    import resource
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
if "changed" in sys.argv:
    import numba.core.options
    del numba.core.options.DefaultOptions._nrt
with announcing_compilation(print):
    print(compiled(kernel)(21))
"""


@pytest.fixture
def script(tmp_path):
    """Run a kernel in a new process, and return the first word of each line that it prints."""
    (tmp_path / "kernel.py").write_text(SCRIPT)
    (tmp_path / "constants.py").write_text("FACTOR = 2")

    def words(*arguments):
        done = subprocess.run(
            [sys.executable, "-B", tmp_path / "kernel.py", *arguments],
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert done.returncode == 0, done.stderr
        return [line.split()[0] for line in done.stdout.splitlines()]

    return words


def test_a_cache_with_an_empty_index_or_for_other_sources_is_written_anew(script, tmp_path):
    script()
    [index] = tmp_path.rglob("*.nbi")
    index.write_bytes(b"")
    assert script() == ["compile:", "42"]
    assert script() == ["42"]
    (tmp_path / "constants.py").write_text("FACTOR = 3")
    assert script() == ["compile:", "63"]


def test_the_sources_of_a_kernel_reach_beyond_its_folder():
    from stratspine.pipeline.construct.delaunay import cavities
    from stratspine.pipeline.runtime.compiler import sources

    names = {file.name for file in sources(Path(cavities.__file__))}
    assert {"cavities.py", "predicates.py", "integers.py", "scalars.py"} <= names


def test_a_numba_that_lacks_an_inner_part_is_used_the_public_way(script, tmp_path):
    assert script("changed") == ["42"]
    assert any(tmp_path.rglob("*.nbi"))


def test_a_pyarrow_that_lacks_an_inner_part_is_used_the_public_way(monkeypatch):
    import pyarrow.compute

    monkeypatch.delattr(pyarrow._compute, "call_function")
    public = runpy.run_path(seals.__file__)["checksums"]
    rows = pyarrow.table({"words": [["a", "b"], None]})
    assert public(rows, ["words"]) == seals.checksums(rows, ["words"]) != {}


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on files is Linux's")
def test_a_cache_that_cannot_be_written_only_costs_time(script):
    assert script("full") == ["compile:", "42"]
