"""Commands that look runs up: `runs`, `label`, `show` and `sql`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from stratspine import pipeline
from stratspine.cli.command import command
from stratspine.cli.options import Json, Labels, Run, open_warehouse, table_format
from stratspine.cli.terminal import Format, print_json, print_result, print_rows, print_table

if TYPE_CHECKING:
    from stratspine.warehouse import Warehouse


@command(output=table_format, store=open_warehouse)
def runs(store: "Warehouse", output: Format, label: Labels = None) -> None:
    """List the stored runs."""
    rows = pipeline.list_runs(store, label)
    if output == Format.TABLE:
        unused = [] if any(rows["labels"].to_pylist()) else ["labels"]
        rows = rows.drop_columns(["source", "digest", *unused])
    print_rows(rows, output)


@command(store=open_warehouse)
def label(
    store: "Warehouse",
    run: Annotated[str, Argument(metavar="RUN", help="A run's id, or a name that only it has.")],
    labels: Annotated[
        list[str] | None,
        Argument(metavar="[KEY=VALUE]...", help="Labels to set. KEY= removes one."),
    ] = None,
    name: Annotated[str | None, Option(help="A new name for the run.")] = None,
    json: Json = False,
) -> None:
    """Set a run's labels or rename it, and print its labels. Its digest stays."""
    now = pipeline.label(store, run, labels, name=name)
    if json:
        print_json(now)
    else:
        print_table(["key", "value"], now.items())


@command(store=open_warehouse)
def show(store: "Warehouse", run: Run, json: Json = False) -> None:
    """Print the answer of a stored run, and how it was computed."""
    print_result(pipeline.Result.load(store, run), json, in_full=True)


@command(output=table_format, store=open_warehouse)
def sql(
    store: "Warehouse",
    output: Format,
    query: Annotated[str | None, Argument(help="The query. Default: --file, or stdin.")] = None,
    file: Annotated[Path | None, Option("--file", "-f", help="A file that holds it.")] = None,
) -> None:
    """Query the warehouse. The query can change nothing, and can reach no other file."""
    from stratspine.pipeline.read import read_text

    if query and file:
        raise pipeline.InputError("There are two queries. Give the argument or --file, not both.")
    text = query if query not in (None, "-") else read_text(file or "-")
    if not (text and text.strip()):
        raise pipeline.InputError('The query is empty. Try: stratspine sql "select * from runs"')
    print_rows(store.query(text, sandbox=True), output)
