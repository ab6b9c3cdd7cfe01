"""The `batch` command."""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from stratspine import pipeline
from stratspine.cli.command import command
from stratspine.cli.options import Json, open_warehouse, run_options
from stratspine.cli.terminal import complain, note, print_json, say, warn
from stratspine.pipeline.model.reading import abridged
from stratspine.pipeline.model.wording import counted

if TYPE_CHECKING:
    from stratspine.pipeline.batches.writer import Tally
    from stratspine.warehouse import Warehouse

WARNINGS = 5
"""So many distinct ones are printed, the commonest first."""


@command(options=run_options, store=open_warehouse)
def batch(
    store: "Warehouse",
    options: dict[str, Any],
    inputs: Annotated[
        list[str] | None, Argument(metavar="[INPUT]...", help="Files, folders and globs.")
    ] = None,
    group_by: Annotated[
        str | None,
        Option(metavar="COLUMN[,COLUMN]", help="Make a run of each group of a table's rows."),
    ] = None,
    manifest: Annotated[
        Path | None, Option(metavar="FILE", help="A CSV or JSON list of inputs with their options.")
    ] = None,
    radius: Annotated[
        list[float] | None, Option(metavar="R", help="As for run. Repeat it for a sweep.")
    ] = None,
    workers: Annotated[
        int | None, Option("--workers", "-j", help="Jobs at a time. Default: one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run the jobs on this Dask scheduler.")
    ] = None,
    json: Json = False,
) -> None:
    """Run many inputs in parallel, skipping those that are stored. Any failure exits 1."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with _progress_bar() as progress:
            tally = pipeline.batch(
                inputs or [],
                store,
                group_by=group_by,
                manifest=manifest,
                workers=workers,
                scheduler=scheduler,
                progress=progress,
                radius=radius,
                **options,
            )
    except KeyboardInterrupt:
        note("Stopped. Finished runs are stored; the same command resumes.")
        raise Exit(130) from None

    for failure in tally.failures:
        complain(failure["error"])
    commonest = tally.warnings.most_common(WARNINGS)
    warn(f"{text} ({counted(count, 'run')})" for text, count in commonest)
    if len(tally.warnings) > WARNINGS:
        warned = counted(tally.warned, "new run")
        warn([f"For all warnings of {warned}: select name, warnings from runs"])
    if tally.amended:
        amended = counted(tally.amended, "skipped run")
        note(f"Updated the labels, values or source rows of {amended}.")
    counts = {"stored": len(tally.stored), "skipped": tally.skipped, "failed": len(tally.failures)}
    if json:
        print_json(
            {
                "jobs": tally.jobs,
                **counts,
                "run_ids": tally.stored,
                "input_run_ids": tally.run_ids,
                "warnings": tally.warnings,
                "failures": tally.failures,
            }
        )
    else:
        say(", ".join(f"{count:,} {outcome}" for outcome, count in counts.items()) + ".")
    if tally.failures:
        note("The relation batch_failures lists what failed.")
        raise Exit(1)


@contextmanager
def _progress_bar() -> Iterator[Callable[["Tally"], None]]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    hidden = not sys.stderr.isatty()
    with Progress(*columns, console=Console(stderr=True), transient=True, disable=hidden) as bar:
        task = bar.add_task("batch", total=None)
        told: set[tuple[str, ...]] = {()}

        def update(tally: "Tally") -> None:
            for columns in tally.columns - told:
                note(f"coordinates: {abridged(columns)}")
            told.update(tally.columns)
            bar.update(task, total=tally.jobs, completed=tally.finished)

        yield update
