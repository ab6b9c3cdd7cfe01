"""The `stratspine` program."""

import sys
from io import TextIOWrapper
from typing import Annotated

import typer

from stratspine.cli import analyse, audit, batch, compute, derive, query, share, tidy
from stratspine.pipeline import __version__
from stratspine.pipeline.runtime.process import ending_promptly, start_lean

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


def main() -> None:
    if isinstance(sys.stdout, TextIOWrapper):  # A name must not crash a terminal that lacks it.
        sys.stdout.reconfigure(errors="backslashreplace")
    start_lean()
    # Typer would set up the options of every command.
    if named := [each for each in app.registered_commands if [each.name] == sys.argv[1:2]]:
        app.registered_commands = named
    with ending_promptly():
        app(prog_name="stratspine")
