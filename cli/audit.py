"""Commands for auditors: `history`, `diff` and `verify`."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from stratspine import pipeline
from stratspine.cli.command import command
from stratspine.cli.options import Json, Labels, Run, open_warehouse, table_format
from stratspine.cli.terminal import (
    Format,
    note,
    print_json,
    print_rows,
    print_table,
    progress_line,
    say,
)
from stratspine.pipeline import InputError

if TYPE_CHECKING:
    from stratspine.pipeline.audit.verification.checker import Verdict
    from stratspine.warehouse import Warehouse

DIFF_ROWS = 40
LISTED_RUNS = 10


@command(output=table_format, store=open_warehouse)
def history(
    store: "Warehouse",
    output: Format,
    run: Run,
    simplex: Annotated[
        str | None, Option(metavar="3,7,9", help="Tell when this simplex went, or why it stays.")
    ] = None,
    step: Annotated[
        int | None, Option(help="List the complex just after this elementary move.")
    ] = None,
) -> None:
    """List a run's rounds, with their collapses and the f-vector that remains."""
    if simplex is not None and step is not None:
        raise InputError("--simplex and --step ask different questions. Give one of them.")
    if step is not None:
        print_rows(pipeline.complex_at_step(store, run, step), output)
    elif simplex is None:
        rows = pipeline.rounds(store, run)
        print_rows(rows.drop_columns("digest") if output == Format.TABLE else rows, output)
    elif output == Format.JSON:
        print_json(asdict(pipeline.fate(store, run, simplex)))
    else:
        fate = pipeline.fate(store, run, simplex)
        say("\n".join([f"Simplex {fate.simplex}, layer {fate.layer}.", *fate.explanation]))


@command(output=table_format, store=open_warehouse)
def diff(
    store: "Warehouse",
    output: Format,
    run: Run,
    a: Annotated[str, Argument(metavar="A", help="A version of RUN; or, without B, another run.")],
    b: Annotated[
        int | None, Argument(metavar="[B]", help="The version to compare it with.")
    ] = None,
    other: Annotated[
        str | None, Option(metavar="RUN", help="Take version B from this run.")
    ] = None,
) -> None:
    """Compare two versions of a run (diff RUN A B), or the spines of two runs (diff RUN RUN)."""
    if b is None and other is None:
        changes = pipeline.diff(store, run, other_run=a)
    elif a.isdecimal():
        changes = pipeline.diff(store, run, int(a), b, other_run=other)
    else:
        raise InputError(f"{a!r} is not a version. Use diff RUN 0 3, or diff RUN OTHER_RUN.")
    if output != Format.TABLE:
        print_rows(changes, output)
    elif not len(changes):
        say("No difference.")
    else:
        counts = changes.group_by(["change", "dim"], use_threads=False).aggregate(
            [([], "count_all")]
        )
        print_table(
            ["change", "dim", "simplices"], (list(row.values()) for row in counts.to_pylist())
        )
        print()
        print_rows(changes.slice(0, DIFF_ROWS), output)
        if len(changes) > DIFF_ROWS:
            say(f"... and {len(changes) - DIFF_ROWS:,} more, which --csv and --json list.")


@command(store=open_warehouse)
def verify(
    store: "Warehouse",
    run: Annotated[str | None, Argument(metavar="[RUN]", help="A run's id or name.")] = None,
    every: Annotated[bool, Option("--all", help="Verify every run.")] = False,
    label: Labels = None,
    json: Json = False,
) -> None:
    """Check all that is stored of a run, and say what could not be checked. A fault exits 1."""
    if (every or bool(label)) == (run is not None):
        raise InputError("Name one run to verify, or give --all or --label.")
    with progress_line() as progress:
        if run is None:
            verdicts = pipeline.verify_all(store, label, progress=progress)
        else:
            progress(f"verify: run {run}")
            verdicts = [pipeline.verify(store, run)]
    if json:
        print_json([asdict(each) for each in verdicts] if run is None else asdict(verdicts[0]))
    else:
        for verdict in verdicts:
            say(_in_words(verdict))
        # Standard output has a line for each of many runs, and nothing else.
        for line in _coverage(verdicts):
            (note if run is None else say)(f"  {line}")
    if not all(verdict.ok for verdict in verdicts):
        raise Exit(1)


def _in_words(verdict: "Verdict") -> str:
    run = f"Run {verdict.run_id}" + (f" ({verdict.name})" if verdict.name else "")
    if verdict.ok:
        return f"{run}: ok, {verdict.steps:,} steps, digest {verdict.digest}"
    return f"{run}: FAULT: {verdict.fault}"


def _coverage(verdicts: list["Verdict"]) -> Iterator[str]:
    """What was checked in the runs that passed, and what could not be."""
    passed = [verdict for verdict in verdicts if verdict.ok]
    if checked := dict.fromkeys(part for verdict in passed for part in verdict.checked):
        yield f"checked: {', '.join(checked)}"
    runs: dict[str, list[str]] = {}
    for verdict in passed:
        for part in verdict.unchecked:
            runs.setdefault(part, []).append(str(verdict.run_id))
    for part, ids in runs.items():
        where = f"run {', '.join(ids)}" if len(ids) <= LISTED_RUNS else f"{len(ids):,} runs"
        yield f"not checked in {where}: {part}" if len(verdicts) > 1 else f"not checked: {part}"
