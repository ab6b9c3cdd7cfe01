"""Settle what the options leave open: which points are singular, and which complex to build."""

from dataclasses import replace

import numpy as np

from stratspine.pipeline.construct.landmarks import Metric
from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.marking import Marking
from stratspine.pipeline.model.plan import Plan
from stratspine.pipeline.model.progress import Progress
from stratspine.pipeline.model.recipe import GRAPH, Recipe
from stratspine.pipeline.model.source import Source
from stratspine.pipeline.model.wording import counted
from stratspine.pipeline.stratify.auto.outliers import without_outliers
from stratspine.pipeline.stratify.division import divide
from stratspine.pipeline.stratify.listed import as_listed


def stratify(source: Source, marking: Marking, recipe: Recipe, progress: Progress) -> Plan:
    points = divide(source, marking)
    if source.facets is not None and (
        source.coords is None or not (recipe.radius or recipe.complex)
    ):
        return as_listed(source, points, marking, recipe)

    warnings: tuple[str, ...] = ()
    if source.coords is None:
        if recipe.complex not in (None, "rips", GRAPH):
            raise InputError(
                f"{source.origin} holds distances, and the {recipe.complex} complex needs "
                "coordinates. Use --complex rips or graph."
            )
        recipe, warnings = _with_missing_pairs(source, marking, recipe)
    else:
        points = points.without_duplicates()
        if copies := int((~points.kept).sum()):
            warnings = (f"Merged {counted(copies, 'duplicate point')}, each into its first copy.",)

    settled = Plan(points, marking, recipe, warnings=warnings, reaches=marking.reaches())
    automatic = marking.singular == "auto" or recipe.radius is None
    sample = Metric.of(points, source.distances)
    if recipe.drop_outliers or (automatic and not recipe.keep_outliers):
        progress("choose: outliers")
        settled = without_outliers(sample, settled)
        if settled.points is not points:
            sample = Metric.of(settled.points, source.distances)
    if automatic or recipe.has_view:
        from stratspine.pipeline.stratify.auto.choice import as_viewed, choose

        settled = choose(sample, settled, progress) if automatic else as_viewed(sample, settled)
    # A periodic box takes two dimensions for each of its own, which is too many for Delaunay.
    is_box = source.geometry.period and source.coords is not None and source.coords.shape[1] > 4
    default = "rips" if recipe.edge_collapse or is_box or source.coords is None else "delaunay-rips"
    return replace(
        settled, recipe=replace(settled.recipe, complex=settled.recipe.complex or default)
    )


def _with_missing_pairs(
    source: Source, marking: Marking, recipe: Recipe
) -> tuple[Recipe, tuple[str, ...]]:
    """The automatic choices measure between any two points, which a list of some pairs cannot."""
    assert source.distances is not None
    if (known := np.isfinite(source.distances)).all():
        return recipe, ()
    if marking.singular == "auto" or recipe.drop_outliers or recipe.has_view:
        raise InputError(
            f"{source.origin} gives the distances of some pairs only, and --singular auto, "
            "--drop-outliers, --dim and --thickness need them all. List the singular vertices, "
            "or give --singular none."
        )
    if recipe.radius:
        return recipe, ()
    radius = float(source.distances[known].max()) / 2 or 1.0
    note = (
        f"Joined every listed pair, at radius {radius:g}. A lower --radius joins the closer ones."
    )
    return replace(recipe, radius=radius), (note,)
