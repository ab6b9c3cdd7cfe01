"""Settle what the options leave open: which points are singular, and which complex to build."""

from dataclasses import dataclass, field, replace
from typing import Any

from stratspine.pipeline.errors import InputError
from stratspine.pipeline.options import Options
from stratspine.pipeline.points import Points, divide
from stratspine.pipeline.progress import Progress
from stratspine.pipeline.source import Source


@dataclass(frozen=True)
class Plan:
    points: Points
    options: Options
    """`complex` and `radius` are both set, or both None for a complex that the source lists."""
    chosen: dict[str, Any] = field(default_factory=dict)
    """What was chosen from the data, and on what evidence. It is stored as JSON."""
    warnings: tuple[str, ...] = ()


def plan(source: Source, options: Options, progress: Progress) -> Plan:
    points = divide(source, options)
    if source.facets is not None and (
        source.coords is None or not (options.radius or options.complex)
    ):
        return _as_listed(source, points, options)

    warnings: tuple[str, ...] = ()
    if source.coords is None:
        if options.complex not in (None, "rips"):
            raise InputError(
                f"{source.origin} holds distances, and the {options.complex} complex needs "
                "coordinates. Use --complex rips."
            )
        options = replace(options, complex="rips")
    else:
        points = points.without_duplicates()
        if copies := int((~points.kept).sum()):
            warnings = (f"Merged {copies:,} duplicate point(s), each into its first copy.",)

    settled = Plan(points, options, warnings=warnings)
    if options.singular == "auto" or options.radius is None:
        from stratspine.pipeline.auto import choose

        settled = choose(source, settled, progress)
    default = "rips" if options.edge_collapse else "delaunay-rips"
    return replace(
        settled, options=replace(settled.options, complex=settled.options.complex or default)
    )


def _as_listed(source: Source, points: Points, options: Options) -> Plan:
    if options.persistence or options.edge_collapse or options.singular == "auto":
        raise InputError(
            f"{source.origin} is a complex, but --persistence, --edge-collapse and --singular auto "
            "work on points. Drop that option, or give a mesh a --radius to use its points alone."
        )
    unused = f"{source.origin} lists its simplices, so --radius and --complex have no effect."
    warnings = (unused,) if options.radius or options.complex else ()
    return Plan(points, replace(options, complex=None, radius=None), warnings=warnings)
