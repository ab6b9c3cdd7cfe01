"""Commands that make room: `delete` and `compact`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, confirm

from stratspine import pipeline
from stratspine.cli.command import command
from stratspine.cli.options import Json, Labels, open_warehouse
from stratspine.cli.terminal import print_json, progress_line, say

if TYPE_CHECKING:
    from stratspine.warehouse import Warehouse

LISTED_RUNS = 10


@command(store=open_warehouse)
def delete(
    store: "Warehouse",
    runs: Annotated[
        list[str] | None,
        Argument(metavar="[RUN]...", help="Each a run's id, or a name that only it has."),
    ] = None,
    label: Labels = None,
    yes: Annotated[bool, Option("--yes", "-y", help="Do not ask first.")] = False,
) -> None:
    """Delete runs and their histories: all of them, or none if another derives from one."""
    from stratspine.pipeline.analysis.housekeeping import to_delete

    run_ids = to_delete(store, runs or None, label)
    if not yes:
        named = [f"run {id_}, {store.load(id_, []).run['name']!r}" for id_ in run_ids[:LISTED_RUNS]]
        more = [f"and {len(run_ids) - len(named):,} more"] * (len(run_ids) > len(named))
        confirm(f"Delete {'; '.join(named + more)}, for good?", abort=True, err=True)
    for run_id in store.delete_all(run_ids):
        say(f"Deleted run {run_id}.")


@command(store=open_warehouse)
def compact(store: "Warehouse", json: Json = False) -> None:
    """Give the space of deleted runs back to the disk. Ids, seals and your own tables stay."""
    with progress_line() as progress:
        progress("compact")
        sizes = pipeline.compact(store)
    if json:
        print_json(asdict(sizes))
    else:
        before, after = sizes.bytes_before / 1e6, sizes.bytes_after / 1e6
        say(f"{store.path} had {before:,.1f} MB, and now has {after:,.1f} MB.")
