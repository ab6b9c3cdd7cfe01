"""Every example in the manual runs, in a folder that holds the demo's warehouse."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from docs import generate_cli
from stratspine.warehouse.record import RELATIONS
from tests.data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page):
    """Blocks marked `text` are illustrations, and those marked `bash` set a machine up."""
    return re.findall(
        r"^```(sh|console|sql|python|pycon)\n(.*?)^```", page.read_text(), re.M | re.S
    )


def shell(script):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = ["bash", "-euo", "pipefail", "-c", script]
    done = subprocess.run(command, env=os.environ | {"PATH": path}, capture_output=True, text=True)
    assert done.returncode == 0, script + done.stderr
    return done.stdout


@pytest.mark.usefixtures("cli")
@pytest.mark.parametrize("page", [*filter(blocks, PAGES)], ids=lambda page: page.name)
def test_the_examples_run_and_print_what_the_page_shows(page, examples):
    names = {}
    for language, text in blocks(page):
        if language == "sh":
            shell(text)
        elif language == "sql":
            assert len(examples.query(text)), text
        elif language == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
                printed = shell(command)
                assert doctest.OutputChecker().check_output(shown, printed, LOOSELY), printed
        elif ">>>" in text:
            test = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert (
                not doctest.DocTestRunner(optionflags=LOOSELY).run(test, clear_globs=False).failed
            )
            names = test.globs
        else:
            exec(text, names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_the_readme_lists_the_page(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
    assert page == PAGES[0] or f"(docs/{page.name})" in PAGES[0].read_text()


def test_the_command_reference_is_current():
    assert generate_cli.PAGE.read_text() == generate_cli.reference(), "python -m docs.generate_cli"


def test_the_schema_page_names_every_column(examples):
    columns = examples.query(
        "select table_name, column_name from duckdb_columns() where not internal"
    )
    names = {*columns[0].to_pylist(), *columns[1].to_pylist()}
    page = (ROOT / "docs" / "schema.md").read_text()
    assert set(RELATIONS) < names
    assert [name for name in names if f"`{name}`" not in page] == []
