"""The `stratspine` program."""

import atexit
import gc
import os
import sys
from io import TextIOWrapper
from typing import Annotated

import typer

from stratspine.cli import analyse, audit, batch, compute, derive, query, share, tidy
from stratspine.pipeline import __version__

INTERRUPTED = 130
PANELS = {
    "Compute": [compute.run, batch.batch, compute.demo, compute.sample],
    "Derive": [derive.deform, analyse.homology, analyse.strata, analyse.compare],
    "Query": [query.runs, query.show, query.sql, query.label],
    "Audit": [audit.history, audit.diff, audit.verify],
    "Tidy": [tidy.delete, tidy.compact],
    "Share": [share.report, share.export, share.import_],
}

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for panel, commands in PANELS.items():
    for function in commands:
        app.command(function.__name__.rstrip("_"), rich_help_panel=panel)(function)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"stratspine {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Stratified spines and Z/2 intersection homology of point clouds, versioned in DuckDB."""


class _WithoutPandas:
    """PyArrow imports pandas wherever it is installed. No command needs it, and it takes 0.3 s."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name=name)


def main() -> None:
    if isinstance(sys.stdout, TextIOWrapper):  # A name must not crash a terminal that lacks it.
        sys.stdout.reconfigure(errors="backslashreplace")
    # Imports make many objects and no garbage. Collecting less often, and not at all on the way
    # out, takes a tenth off a small run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    sys.setswitchinterval(0.0002)  # An import on one thread must not hold up the arrays on another.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads spin, and none is needed.
    sys.meta_path.insert(0, _WithoutPandas())
    try:
        app(prog_name="stratspine")
    except SystemExit as ending:
        if ending.code == INTERRUPTED:
            _leave_at_once()
        raise


def _leave_at_once() -> None:
    """Python would wait for threads that are still in compiled code."""
    from stratspine.warehouse.drafts import abandon

    try:
        abandon()
        sys.stdout.flush()
    finally:
        os._exit(INTERRUPTED)
