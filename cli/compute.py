"""Commands that make data and runs: `run`, `demo` and `sample`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from stratspine import pipeline
from stratspine.cli.command import command
from stratspine.cli.options import Force, Json, Name, open_warehouse, run_options
from stratspine.cli.terminal import NOTICES, print_result, print_table, progress_line, say
from stratspine.pipeline.runtime.inert import write_csv
from stratspine.pipeline.runtime.output import output_file

if TYPE_CHECKING:
    from stratspine.warehouse import Warehouse


@command(options=run_options, store=open_warehouse)
def run(
    store: "Warehouse",
    options: dict[str, Any],
    data: Annotated[
        str, Argument(metavar="INPUT", help="Points, distances, a mesh or facets; - for stdin.")
    ],
    radius: Annotated[
        float | None,
        Option(metavar="R", help="Keep edges up to 2R long. Default: chosen from the data."),
    ] = None,
    name: Name = None,
    json: Json = False,
) -> None:
    """Build a complex, collapse it to a spine, compute its homology and store it all."""
    told = set()
    with progress_line((*NOTICES, "coordinates:", "Warning:")) as show:

        def progress(message: str) -> None:
            told.add(message.removeprefix("Warning: "))
            show(message)

        result = pipeline.run(data, store, name=name, progress=progress, radius=radius, **options)
    print_result(result, json, told=told)


@command(store=open_warehouse)
def demo(store: "Warehouse") -> None:
    """Run the paper's worked examples, and print computed beside true values."""
    from stratspine.pipeline.examples.demo import demo as examples

    with progress_line() as progress:
        checks = list(examples(store, progress))
    print_table(
        ["example", "quantity", "computed", "true", "agrees"],
        ([c.example, c.quantity, c.computed, c.true, "yes" if c.agrees else "NO"] for c in checks),
    )
    say(f"\nThe runs are stored in {store.path}. Next: stratspine history pinched_torus")
    if not all(check.agrees for check in checks):
        raise Exit(1)


@command(store=open_warehouse)
def sample(
    store: "Warehouse",
    space: Annotated[
        str,
        Argument(
            help="With a singular curve: crossing-spheres, book or whitney-umbrella. With a "
            "point: cone, pinched-torus, figure-eight, tangent-circles or touching-spheres. With "
            "several: thick-tree, or suspended-torus, which has three dimensions."
        ),
    ],
    size: Annotated[int, Option("--size", "-n", help="The number of points.")] = 2000,
    noise: Annotated[float, Option(help="The deviation of Gaussian noise.")] = 0.0,
    seed: Annotated[int, Option(help="The same seed gives the same points.")] = 0,
    output: Annotated[
        Path | None, Option("--output", "-o", help="A CSV or .parquet file. Default: stdout.")
    ] = None,
    force: Force = False,
) -> None:
    """Write a random sample of a singular space. An isolated singular point is row 0."""
    points = pipeline.sample(space, size, noise, seed)
    if output is None:
        write_csv(points, sys.stdout)
        return
    from stratspine.pipeline.exchange.relations import write_rows

    with output_file(output, force) as draft:
        write_rows(points, draft, output.suffix.lower().lstrip("."))
