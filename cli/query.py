"""Commands that read the warehouse: `runs`, `show` and `sql`."""

import signal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from stratspine import pipeline
from stratspine.cli.command import command
from stratspine.cli.options import Json, Run, open_warehouse, table_format
from stratspine.cli.terminal import Format, print_result, print_rows

if TYPE_CHECKING:
    from stratspine.warehouse import Warehouse


@command(output=table_format, store=open_warehouse)
def runs(store: "Warehouse", output: Format) -> None:
    """List the stored runs."""
    rows = store.runs()
    print_rows(rows.drop_columns(["source", "digest"]) if output == Format.TABLE else rows, output)


@command(store=open_warehouse)
def show(store: "Warehouse", run: Run, json: Json = False) -> None:
    """Print the summary of a stored run."""
    print_result(pipeline.Result.load(store, run), json)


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
    # DuckDB sees Ctrl-C only between tasks, and a user's query can be one endless task.
    # It writes nothing, so the signal may simply end the process.
    handler = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        rows = store.query(text, sandbox=True)
    finally:
        signal.signal(signal.SIGINT, handler)
    print_rows(rows, output)
