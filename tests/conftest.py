import gc
import pickle

import pytest
from typer.testing import CliRunner

from stratspine.cli.app import app
from stratspine.pipeline.batches import worker
from stratspine.pipeline.batches.local import LocalWorkers
from stratspine.pipeline.examples.demo import demo as run_demo
from stratspine.warehouse import Warehouse
from stratspine.warehouse.spelling import with_flags
from tests.kernel import Kernel
from tests.warehouses import copy_of, kept_open


def pytest_collection_finish():
    """The imports are done. No later collection of garbage need look through what they made."""
    gc.freeze()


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
    list(run_demo(Warehouse(path)))
    return path


@pytest.fixture
def examples(demo_file, tmp_path):
    """Runs 1 to 4: cone, figure_eight, pinched_torus and tetrahedron."""
    return copy_of(demo_file, tmp_path)


@pytest.fixture(scope="module")
def demo(demo_file, tmp_path_factory):
    """The `examples`, shared by the tests that only read them."""
    with kept_open(copy_of(demo_file, tmp_path_factory.mktemp("read"))) as warehouse:
        yield warehouse


@pytest.fixture
def _no_worker_process(monkeypatch):
    """For a batch whose workers are not the subject. Jobs and outcomes are still pickled."""

    def piped(value):
        return pickle.loads(pickle.dumps(value))

    monkeypatch.setattr(LocalWorkers, "work", lambda _, *job: piped(worker.work(*piped(job))))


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
