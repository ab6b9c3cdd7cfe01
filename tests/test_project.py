"""The shape of the code base."""

import ast
import doctest
import re
import tomllib
from importlib import import_module

import pytest

from tests.data import ROOT

MAY_IMPORT = {
    "sql": set(),
    "warehouse": {"sql"},
    "pipeline": {"sql", "warehouse"},
    "cli": {"pipeline", "warehouse"},
}
SOURCES = [path for folder in MAY_IMPORT for path in sorted((ROOT / folder).rglob("*.py"))]


def module_name(path):
    return ".".join(["stratspine", *path.relative_to(ROOT).with_suffix("").parts]).removesuffix(
        ".__init__"
    )


def own_imports(path):
    """What a file imports from the project, as dotted names below `stratspine`."""
    nodes = [
        node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom)
    ]
    names = [f"{node.module}.{alias.name}" for node in nodes for alias in node.names]
    return {name.removeprefix("stratspine.") for name in names if name.startswith("stratspine.")}


def test_imports_run_one_way():
    for path in SOURCES:
        folder = path.relative_to(ROOT).parts[0]
        assert {name.split(".")[0] for name in own_imports(path)} <= MAY_IMPORT[folder] | {
            folder
        }, path


def test_the_checker_shares_no_code_with_the_stages():
    shared = set().union(*map(own_imports, (ROOT / "pipeline" / "verification").glob("*.py")))
    harmless = ("pipeline.verification.", "pipeline.arrays.", "warehouse.")
    assert shared
    assert [name for name in shared if not name.startswith(harmless)] == []


def test_a_wheel_gets_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {path.parent for path in [*SOURCES, *(ROOT / "sql").rglob("*.sql")]}
    assert {module_name(folder) for folder in folders} <= set(listed)


def test_every_query_file_is_used():
    named = set(re.findall(r'"(\w+/\w+)"', "".join(path.read_text() for path in SOURCES)))
    files = {f"{path.parent.name}/{path.stem}" for path in (ROOT / "sql").rglob("*.sql")}
    assert files - named == set()


@pytest.mark.parametrize(
    "name", [module_name(path) for path in SOURCES if ">>>" in path.read_text()]
)
def test_the_examples_in_docstrings_hold(name):
    failed, attempted = doctest.testmod(import_module(name))
    assert (failed, attempted > 0) == (0, True)
