"""The API in a real Jupyter kernel."""

import doctest

import pytest

from tests.data import ROOT
from tests.kernel import Kernel
from tests.test_docs import blocks

SQUARE = "import stratspine\nsquare = [[0, 0], [1, 0], [1, 1], [0, 1]]\n"
AT_ONCE = """
from unittest.mock import patch
from stratspine.pipeline import driver
from stratspine.pipeline.runtime import notebook
import time
def slowly(*arguments, construct=driver.construct):
    arguments[-1]("construct")
    time.sleep(0.2)
    return construct(*arguments)
with patch.object(notebook, "QUIET_SECONDS", 0), patch.object(driver, "construct", slowly):
"""


def cells(page):
    for language, text in blocks(ROOT / "docs" / page):
        if language == "python":
            yield text
        elif language == "pycon":
            yield from (example.source for example in doctest.DocTestParser().get_examples(text))


def test_the_manuals_python_runs_with_ipywidgets_and_duckdb_draws_no_bar(notebook, examples):
    notebook("import ipywidgets")
    for cell in cells("python.md"):
        notebook(cell)
    setting = "select current_setting('enable_progress_bar')"
    assert notebook(f'print(store.query("{setting}")[0][0])').stdout == "False\n"


def test_it_runs_without_them_too(examples, tmp_path):
    with Kernel() as kernel:
        kernel.run(f"import os, sys; os.chdir({str(tmp_path)!r}); sys.modules['ipywidgets'] = None")
        for cell in (*cells("tutorial.md"), *cells("python.md")):
            kernel.run(cell)
        assert "<table>" in kernel.run("result").value["text/html"]


def test_a_cell_that_runs_again_says_so_and_errors_name_keywords(notebook):
    cell = SQUARE + "result = stratspine.run(square, 'w.duckdb', radius=0.6, name='square')"
    assert notebook(cell).stderr == ""
    assert "Run 2 repeats run 1" in notebook(cell).stderr
    export = "stratspine.export('w.duckdb', result, 'square.csv')"
    notebook(export)
    assert notebook(export, fails=True).error.endswith("replace it with overwrite=True.")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("run(square, radius=1)", "construct"),
        ("batch([square], 'w.duckdb', radius=1)", "batch: 0 of 1"),
    ],
)
def test_long_work_shows_a_line_that_goes_again_unless_progress_is_given(notebook, call, words):
    shown = notebook(f"{SQUARE}{AT_ONCE}    stratspine.{call}").displays
    lines = [each["text/plain"] for each in shown]
    assert (any(words in line for line in lines), lines[-1]) == (True, "")
    assert notebook(f"{AT_ONCE}    stratspine.{call[:-1]}, progress=id)").displays == []


def test_the_stop_button_ends_a_run_and_the_next_one_works(notebook):
    cell = """if True:
        import threading, numpy as np, stratspine
        points, never = np.random.default_rng(0).random((50, 3)), threading.Event()
        def stuck(stage):
            print(stage, flush=True), never.wait(600)
        stratspine.run(points, 'w.duckdb', radius=0.1, progress=stuck)"""
    assert notebook(cell, fails=True, interrupt_at="read").error.startswith("KeyboardInterrupt")
    again = notebook("never.set(); stratspine.run(points, 'w.duckdb', radius=0.1).run_id")
    assert again.value["text/plain"] == "1"
