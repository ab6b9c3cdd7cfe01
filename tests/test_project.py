"""The shape of the code base."""

import doctest
import re
import subprocess
import sys
import tarfile
import zipfile
from collections import Counter
from importlib import import_module

import pytest

from tests.data import ROOT

FOLDERS = ("cli", "pipeline", "sql", "warehouse")
SOURCES = [path for folder in FOLDERS for path in sorted((ROOT / folder).rglob("*.py"))]


def module_name(path):
    return ".".join(["stratspine", *path.relative_to(ROOT).with_suffix("").parts]).removesuffix(
        ".__init__"
    )


def test_a_wheel_holds_the_package_and_nothing_else(tmp_path):
    """It is built from the source archive, as pip would."""
    build = [sys.executable, "-m", "hatchling", "build", "-d", tmp_path, "-t"]
    subprocess.run([*build, "sdist"], cwd=ROOT, check=True, capture_output=True)
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as archive:
        archive.extractall(tmp_path / "source", filter="data")
    [source] = (tmp_path / "source").iterdir()
    subprocess.run([*build, "wheel"], cwd=source, check=True, capture_output=True)
    [wheel] = tmp_path.glob("*.whl")
    packed = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    files = (path for folder in FOLDERS for path in (ROOT / folder).rglob("*.*"))
    own = {
        path.relative_to(ROOT).as_posix()
        for path in files
        if path.suffix != ".pyc" and "__pycache__" not in path.parts
    }
    own |= {"py.typed", *(path.name for path in (ROOT / "src" / "stratspine").glob("*.py"))}
    assert packed == {f"stratspine/{name}" for name in own}


def collected_afresh():
    collect = [sys.executable, "-m", "pytest", "--collect-only", "-qq", "-p", "no:cacheprovider"]
    listing = subprocess.run(collect, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    return set(re.findall(r"^(\S+\.py): \d+$", listing, re.M))


def test_every_test_file_is_collected(request):
    """A session that was given no paths, and has them all, need not collect a second time."""
    folders = (*FOLDERS, "benchmarks", "docs", "tests")
    files = (path for folder in folders for path in (ROOT / folder).rglob("test_*.py"))
    written = {path.relative_to(ROOT).as_posix() for path in files}
    collected = {item.nodeid.partition("::")[0] for item in request.session.items}
    if request.config.args_source != pytest.Config.ArgsSource.TESTPATHS or collected != written:
        collected = collected_afresh()
    assert written == collected


def test_no_two_modules_of_the_pipeline_share_a_name():
    names = Counter(path.stem for path in (ROOT / "pipeline").rglob("*.py"))
    assert [name for name, count in names.items() if count > 1] == ["__init__"]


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
