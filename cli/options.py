"""Options that several commands take."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from stratspine import pipeline
from stratspine.cli.terminal import Format, note
from stratspine.pipeline.model.perversity import NAMED
from stratspine.pipeline.model.reading import FORMATS, METRICS
from stratspine.pipeline.model.recipe import COMPLEXES
from stratspine.pipeline.options import Options
from stratspine.warehouse.resources import LOCK_TIMEOUT

if TYPE_CHECKING:
    from stratspine.warehouse import Warehouse

Run = Annotated[
    str, Argument(metavar="RUN", help="A run's id or name; of equal names, the newest.")
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Force = Annotated[bool, Option("--force", help="Replace the output if it exists.")]
Name = Annotated[str | None, Option(help="A name for the new run.")]
Version = Annotated[int | None, Option(help="A version of the run; the last by default.")]


Labels = Annotated[
    list[str] | None,
    Option(
        metavar="KEY=VALUE", help="Take the runs with this label. Repeat it to require several."
    ),
]


def _option(panel: str, text: str, *flags: str, metavar: str | None = None) -> Any:
    return Option(*flags, help=text, metavar=metavar, rich_help_panel=panel)


Perversities = Annotated[
    list[str] | None,
    _option(
        "Homology",
        f"{', '.join(NAMED)}, or values by codimension such as 2:0,3:1. Repeat it for several. "
        "Default: the five named ones.",
        metavar="P",
    ),
]


def open_warehouse(
    warehouse: Annotated[
        Path,
        Option("--warehouse", "-w", envvar="STRATSPINE_WAREHOUSE", help="The DuckDB file."),
    ] = Path("stratspine.duckdb"),
    lock_timeout: Annotated[
        float, Option(metavar="SECONDS", help="How long to wait for a locked warehouse.")
    ] = LOCK_TIMEOUT,
) -> "Warehouse":
    return pipeline.Warehouse(warehouse, lock_timeout=lock_timeout, on_wait=note)


def table_format(
    format: Annotated[Format, Option(help="How to print the rows.")] = Format.TABLE,
    json: Annotated[bool, Option("--json", help="The same as --format json.")] = False,
    csv: Annotated[bool, Option("--csv", help="The same as --format csv.")] = False,
) -> Format:
    return Format.JSON if json else Format.CSV if csv else format


def run_options(
    complex: Annotated[
        str | None,
        _option(
            "Complex",
            f"{', '.join(COMPLEXES)}. Default with a --radius: delaunay-rips.",
            metavar="KIND",
        ),
    ] = None,
    max_dim: Annotated[
        int | None,
        _option(
            "Complex",
            "Leave out simplices above this dimension. Default for rips and witness: 3, "
            "or 4 for a solid.",
            metavar="D",
        ),
    ] = None,
    cone_radius: Annotated[
        float | None,
        _option(
            "Complex",
            "Identify the vertices this near to an isolated singular point with it.",
            metavar="R",
        ),
    ] = None,
    tube_radius: Annotated[
        float | None,
        _option(
            "Complex", "Retract the vertices this near to a singular curve onto it.", metavar="R"
        ),
    ] = None,
    dim: Annotated[
        int | None,
        _option(
            "Complex", "The dimension of the space. Default: found from the data.", metavar="D"
        ),
    ] = None,
    thickness: Annotated[
        float | None,
        _option(
            "Complex",
            "The sample's width across the space; what is finer is noise. Default: found likewise.",
            metavar="W",
        ),
    ] = None,
    uneven: Annotated[
        bool,
        _option("Complex", "Scale the radius by the local spacing of the points.", "--uneven"),
    ] = False,
    keep_outliers: Annotated[
        bool,
        _option("Complex", "Do not set stray points aside in an automatic run.", "--keep-outliers"),
    ] = False,
    drop_outliers: Annotated[
        bool,
        _option("Complex", "Set stray points aside even with a --radius.", "--drop-outliers"),
    ] = False,
    edge_collapse: Annotated[
        bool,
        _option(
            "Complex",
            "Shrink a rips or witness complex before its cliques are listed.",
            "--edge-collapse",
        ),
    ] = False,
    delay_edges: Annotated[
        bool,
        _option(
            "Complex",
            "--edge-collapse by its compiled rule, as in automatic runs.",
            "--delay-edges",
        ),
    ] = False,
    landmarks: Annotated[
        int | None,
        _option(
            "Complex",
            "Build on N evenly spread points. Default: all, or 1000 for witness.",
            metavar="N",
        ),
    ] = None,
    seed: Annotated[
        int | None,
        _option("Complex", "Vary the order of collapses, and so the spine.", metavar="N"),
    ] = None,
    singular: Annotated[
        str | None,
        _option(
            "Singular set",
            "Vertices (0,5), vertices with codimensions (7:3,9:4) and radii (7:3:0.5), auto to "
            "detect them, skeleta to subdivide and filter by skeleta, or none. "
            "Default: a column named singular.",
            metavar="SPEC",
        ),
    ] = None,
    singular_column: Annotated[
        str | None,
        _option("Singular set", "A column of 0 and 1, or of codimensions.", metavar="NAME"),
    ] = None,
    singular_complex: Annotated[
        Path | None,
        _option("Singular set", "A facet list of the singular subcomplex.", metavar="FILE"),
    ] = None,
    subdivide: Annotated[
        bool,
        _option(
            "Singular set",
            "Subdivide barycentrically, which makes any singular subcomplex full.",
            "--subdivide",
        ),
    ] = False,
    codim: Annotated[
        int | None,
        _option(
            "Homology",
            "The formal codimension of the singular set. Default: estimated.",
            metavar="K",
        ),
    ] = None,
    perversity: Perversities = None,
    persistence: Annotated[
        bool, _option("Homology", "Also store the barcodes up to the radius.", "--persistence")
    ] = False,
    persistence_to: Annotated[
        str | None,
        _option(
            "Homology", "Follow the bars beyond the radius: to R, or to their end.", metavar="R|end"
        ),
    ] = None,
    cycles: Annotated[
        bool,
        _option(
            "Homology", "Also store a short cycle for each class and each long bar.", "--cycles"
        ),
    ] = False,
    label: Annotated[
        list[str] | None,
        _option(
            "Input", "A fact to store with the run. Repeat it for several.", metavar="KEY=VALUE"
        ),
    ] = None,
    metric: Annotated[
        str | None,
        _option(
            "Input",
            f"{', '.join(METRICS)}. The last reads degrees of longitude and latitude, and "
            "measures in km.",
            metavar="NAME",
        ),
    ] = None,
    period: Annotated[
        str | None,
        _option(
            "Input",
            "The length after which coordinates repeat: one for all, or one for each with 0 for "
            "none.",
            metavar="P[,P...]",
        ),
    ] = None,
    weld_tolerance: Annotated[
        float | None,
        _option(
            "Input",
            "Weld vertices this near to each other. Default for a mesh: its rounding.",
            metavar="T",
        ),
    ] = None,
    no_weld: Annotated[
        bool,
        _option(
            "Input", "Keep a mesh's vertices apart where their coordinates are equal.", "--no-weld"
        ),
    ] = False,
    format: Annotated[
        str | None,
        _option("Input", f"{', '.join(FORMATS)}. Default: by content and suffix.", metavar="NAME"),
    ] = None,
    columns: Annotated[
        str | None,
        _option(
            "Input",
            "The coordinates, by name or 0-based position: x,y or 1,2,3 or 1-3.",
            metavar="LIST",
        ),
    ] = None,
    drop_missing: Annotated[
        bool,
        _option(
            "Input",
            "Leave out rows with a missing value; the others keep their numbers.",
            "--drop-missing",
        ),
    ] = False,
    encoding: Annotated[
        str | None, _option("Input", "The text encoding, such as cp1252.", metavar="NAME")
    ] = None,
    decimal: Annotated[
        str | None, _option("Input", "The decimal mark: a point or a comma.", metavar="MARK")
    ] = None,
    max_simplices: Annotated[
        int, _option("Limits", "Refuse a larger complex.", metavar="N")
    ] = Options.max_simplices,
    dim_limit: Annotated[
        int, _option("Limits", "Refuse a simplex of a higher dimension.", metavar="D")
    ] = Options.dim_limit,
    max_file_size: Annotated[
        int, _option("Limits", "Refuse a larger file.", metavar="MB")
    ] = Options.max_file_size,
    memory_limit: Annotated[
        str | None,
        _option(
            "Limits",
            "DuckDB's memory, such as 4GB. Beyond it, the SQL stages spill to disk.",
            metavar="SIZE",
        ),
    ] = None,
    threads: Annotated[
        int | None, _option("Limits", "DuckDB's threads. Default: one for each core.", metavar="N")
    ] = None,
) -> dict[str, Any]:
    return dict(locals())
