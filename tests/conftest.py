import shutil

import pytest
from typer.testing import CliRunner

from stratspine.cli.app import app
from stratspine.pipeline.examples.demo import demo
from stratspine.warehouse import Warehouse
from stratspine.warehouse.spelling import with_flags
from tests.kernel import Kernel


@pytest.fixture(autouse=True)
def _errors_as_written():
    """Tests match messages with their flags. test_spelling.py has Python's keywords."""
    with with_flags():
        yield


@pytest.fixture
def warehouse(tmp_path):
    """One that does not exist yet."""
    return Warehouse(tmp_path / "stratspine.duckdb")


@pytest.fixture(scope="session")
def demo_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "demo.duckdb"
    list(demo(Warehouse(path)))
    return path


@pytest.fixture
def examples(warehouse, demo_file):
    """Runs 1 to 4: cone, figure_eight, pinched_torus and tetrahedron."""
    shutil.copy(demo_file, warehouse.path)
    return warehouse


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run a command in the folder of `warehouse`, and check its exit status."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("STRATSPINE_WAREHOUSE", raising=False)

    def invoke(*arguments, status=0, stdin=None):
        result = CliRunner().invoke(app, list(map(str, arguments)), stdin, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke


@pytest.fixture(scope="session")
def kernel():
    with Kernel() as started:
        yield started


@pytest.fixture
def notebook(kernel, tmp_path):
    """Run a cell in a real Jupyter kernel, with no names defined, in the folder of `warehouse`."""
    kernel.run(f"__import__('os').chdir({str(tmp_path)!r})\n%reset -f")
    return kernel.run
