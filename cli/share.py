"""Commands that take results elsewhere: `report`, `export` and `import`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from stratspine import pipeline
from stratspine.cli.command import command
from stratspine.cli.options import Force, Labels, Run, Version, open_warehouse
from stratspine.cli.terminal import note, progress_line, say, warn

if TYPE_CHECKING:
    from stratspine.warehouse import Warehouse


@command(store=open_warehouse)
def report(
    store: "Warehouse",
    output: Annotated[
        Path, Option("--output", "-o", help="A page (.html) or a picture (.png, .svg, .pdf).")
    ],
    runs: Annotated[
        list[str] | None,
        Argument(metavar="[RUN]...", help="A run's id or name. Several give an overview."),
    ] = None,
    every: Annotated[bool, Option("--all", help="An overview of every run.")] = False,
    label: Labels = None,
    force: Force = False,
) -> None:
    """Write an offline page that plays a run's collapse, its picture, or a batch's overview."""
    if (every and runs) or not (every or runs or label):
        raise pipeline.InputError(
            "Name the runs to report on, or give --all or --label, but not both."
        )
    chosen = runs[0] if runs and len(runs) == 1 and not label else runs or None
    with progress_line() as progress:
        progress("report")
        remarks = pipeline.report(store, chosen, output, label=label, overwrite=force)
    for remark in remarks:
        note(remark)
    say(f"Wrote {output}.")


@command(store=open_warehouse)
def export(
    store: "Warehouse",
    run: Run,
    output: Annotated[
        Path, Option("--output", "-o", help="A file; or, with no suffix, a folder for the run.")
    ],
    version: Version = None,
    format: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="folder, parquet, csv, facets, off, ply, vtk or npz. Default: by suffix.",
        ),
    ] = None,
    relation: Annotated[
        str | None,
        Option(metavar="NAME", help="For Parquet and CSV. Default: the version's simplices."),
    ] = None,
    pieces: Annotated[
        bool,
        Option(
            "--pieces", help="The input's own points or cells with their pieces, not a version."
        ),
    ] = False,
    force: Force = False,
) -> None:
    """Write a version, a relation or the input by piece to a file, or a whole run to a folder."""
    told: list[str] = []
    with progress_line() as progress:
        progress("export")
        warnings = pipeline.export(
            store,
            run,
            output,
            version=version,
            format=format,
            relation=relation,
            pieces=pieces,
            overwrite=force,
            progress=told.append,
        )
    warn(warnings)
    say(f"Wrote {output}{''.join(message.removeprefix('wrote') for message in told)}.")


@command(store=open_warehouse)
def import_(
    store: "Warehouse",
    source: Annotated[Path, Argument(help="An exported folder, or another warehouse.")],
) -> None:
    """Verify the runs of an exported folder or another warehouse, and store those that are new."""
    with progress_line() as progress:
        imported = pipeline.import_runs(store, source, progress=progress)
    for run in imported:
        say(f"Run {run.run_id} ({run.name}): {'imported' if run.new else 'already stored'}")
    if not imported:
        say(f"{source} holds no run.")
