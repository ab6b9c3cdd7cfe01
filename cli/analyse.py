"""Commands that compute more about stored runs."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from stratspine import pipeline
from stratspine.cli.command import command
from stratspine.cli.options import (
    Json,
    Labels,
    Perversities,
    Run,
    Version,
    open_warehouse,
    table_format,
)
from stratspine.cli.terminal import (
    Format,
    print_betti,
    print_json,
    print_rows,
    print_table,
    progress_line,
    say,
    warn,
)
from stratspine.pipeline.model.perversity import merged_rows
from stratspine.pipeline.model.wording import counted

if TYPE_CHECKING:
    from stratspine.warehouse import Warehouse


@command(store=open_warehouse)
def homology(
    store: "Warehouse",
    run: Annotated[str | None, Argument(metavar="[RUN]", help="A run's id or name.")] = None,
    label: Labels = None,
    version: Version = None,
    perversity: Perversities = None,
    codim: Annotated[
        int | None, Option(metavar="K", help="Give every singular vertex this codimension.")
    ] = None,
    cycles: Annotated[
        bool, Option("--cycles", help="Store a short cycle for each class, in `cycles`.")
    ] = False,
    basis: Annotated[
        bool, Option("--basis", help="Store a basis of the intersection chains, in `basis_chains`.")
    ] = False,
    json: Json = False,
) -> None:
    """Compute the Betti numbers of any version, perversity and codimension."""
    if run is None and not label:
        raise pipeline.InputError("Name a run, or select some with --label.")
    runs = pipeline.select_runs(store, label, None if run is None else [run])
    answers = [
        pipeline.homology_of(
            store, each, version, perversity=perversity, codim=codim, cycles=cycles, basis=basis
        )
        for each in runs
    ]
    warn(dict.fromkeys(warning for found in answers for warning in found.warnings))
    if json:
        print_json([*map(asdict, answers)] if run is None else asdict(answers[0]))
        return
    for place, found in enumerate(answers):
        at_codim = f", codimension {found.codim}" if found.codim else ""
        say("\n" * bool(place) + f"Run {found.run_id}, version {found.version}{at_codim}\n")
        print_betti(merged_rows({"ordinary": found.homology, **found.betti}))
    if stored := ["cycles"] * cycles + ["basis_chains"] * basis:
        say(f"\nStored in {' and '.join(stored)}.")


@command(output=table_format, store=open_warehouse)
def strata(store: "Warehouse", output: Format, run: Run) -> None:
    """List the pieces of a run's space, and which deeper ones border each."""
    print_rows(pipeline.strata(store, run), output)


@command(store=open_warehouse)
def compare(
    store: "Warehouse",
    runs: Annotated[
        list[str] | None, Argument(metavar="[RUN]...", help="Runs, by id or name.")
    ] = None,
    every: Annotated[bool, Option("--all", help="Compare every run that has bars.")] = False,
    label: Labels = None,
    perversity: Annotated[
        str, Option(metavar="P", help="Find the nearest by this one's bars.")
    ] = "ordinary",
    metric: Annotated[
        str, Option(metavar="NAME", help="Find the nearest by bottleneck or wasserstein.")
    ] = "bottleneck",
    json: Json = False,
) -> None:
    """Store the distances between the barcodes of runs, and print each run's nearest."""
    if (every and runs) or not (every or runs or label):
        raise pipeline.InputError("Name the runs to compare, or else give --all or --label.")
    with progress_line() as progress:
        found = pipeline.compare(
            store,
            runs or None,
            label=label,
            perversity=perversity,
            metric=metric,
            progress=progress,
        )
    warn(found.warnings)
    if json:
        print_json(asdict(found))
        return
    rows = ((row | {"distance": f"{row['distance']:.4g}"}).values() for row in found.nearest)
    print_table(list(found.nearest[0]), map(list, rows))
    say(f"\n{counted(found.computed, 'pair')} compared, {found.skipped:,} known already.")
    say(f"The distance is the sum over the degrees: {metric}, {perversity}.")
