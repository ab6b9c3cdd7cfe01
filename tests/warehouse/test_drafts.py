import subprocess
import sys
import tempfile

import pytest

from stratspine.warehouse import Warehouse

HOLDER = """
import sys
from pathlib import Path
from stratspine.warehouse.drafts import drafts_beside, temporary_folder
from stratspine.warehouse.sharing import replacing, writers_turn
path = Path(sys.argv[1])
with temporary_folder() as one, drafts_beside(path) as other, writers_turn(path):
    (one / "spilled").touch(), (other / "draft").touch()
    with replacing(path, ""):
        print(flush=True), input()
"""


@pytest.fixture
def temporary(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("temporary")
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.mark.skipif(sys.platform == "win32", reason="On Windows, writers make no copy")
def test_the_next_command_removes_what_the_dead_left_and_nothing_else(examples, temporary, cli):
    def found():
        return {*temporary.iterdir(), *examples.path.parent.iterdir()}

    for name in ("stratspine-data", "stratspine-00000000-999999999-0123456789ab"):
        (temporary / name).mkdir()  # A user's, and another machine's.
    before, pipe = found(), subprocess.PIPE
    command = [sys.executable, "-c", HOLDER, examples.path]
    with subprocess.Popen(command, stdin=pipe, stdout=pipe) as holder:
        holder.stdout.readline()
        cli("runs")
        assert len(found() - before) == 4
        holder.kill()
    cli("runs")
    assert found() == before


def test_a_first_run_that_is_killed_leaves_nothing_for_good(warehouse, temporary):
    script = "import os, sys, stratspine; os.link = lambda *_: os._exit(9); "
    script += "stratspine.run([[0]], sys.argv[1], radius=1)"
    assert subprocess.run([sys.executable, "-c", script, warehouse.path]).returncode == 9
    assert any(warehouse.path.parent.rglob("draft.duckdb"))
    Warehouse(warehouse.path)
    assert [*warehouse.path.parent.iterdir(), *temporary.iterdir()] == []
