"""A program written against a release keeps working."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import stratspine
from tests.released.surface import surface


@pytest.fixture(scope="module")
def now(tmp_path_factory):
    return surface(tmp_path_factory.mktemp("surface"))


@pytest.mark.parametrize(
    "frozen", sorted(Path(__file__).parent.glob("*.json")), ids=lambda p: p.stem
)
def test_no_released_name_flag_key_column_or_digest_is_gone(frozen, now):
    released = json.loads(frozen.read_text())
    assert released.keys() - now.keys() == set()
    gone = {subject: set(names) - now[subject] for subject, names in released.items()}
    assert {subject: names for subject, names in gone.items() if names} == {}


def test_the_package_offers_the_whole_api():
    assert stratspine.__all__ == stratspine.pipeline.__all__
    for name in stratspine.__all__:
        assert getattr(stratspine, name) is getattr(stratspine.pipeline, name)
    assert issubclass(stratspine.InputError, stratspine.StratspineError)
    assert issubclass(stratspine.WarehouseError, stratspine.StratspineError)


def test_importing_the_package_loads_no_numeric_library():
    script = "import sys, stratspine; print({'numpy', 'duckdb'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
