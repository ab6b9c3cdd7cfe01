"""Build the layered complex that becomes version 0."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from stratspine.pipeline.construct.coning import identify
from stratspine.pipeline.construct.geometric import Constructed, complex_on, with_landmarks
from stratspine.pipeline.construct.subdivision import require_full, subcomplex_mask, subdivide
from stratspine.pipeline.construct.tubes import retracted
from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.built import Built
from stratspine.pipeline.model.errors import LimitError
from stratspine.pipeline.model.filtered import SLACK
from stratspine.pipeline.model.lists import list_column
from stratspine.pipeline.model.marking import Marking
from stratspine.pipeline.model.placement import Placing
from stratspine.pipeline.model.plan import Plan
from stratspine.pipeline.model.points import Points
from stratspine.pipeline.model.progress import Progress
from stratspine.pipeline.model.recipe import Recipe
from stratspine.pipeline.model.source import Source


def construct(source: Source, plan: Plan, progress: Progress) -> Built:
    """Build up to the horizon, and take version 0 from that."""
    recipe = plan.recipe
    progress(f"build: {recipe.complex or 'given'} complex")
    if not plan.placing:
        plan = replace(plan, points=with_landmarks(plan.points, source.distances, recipe))
    merged, image = _vertex_map(plan, source.distances)
    made = _complex(source, plan, image, progress)
    filtered = made.filtered if image is None else identify(made.filtered, image)
    built = _with_full_strata(
        Built(filtered, merged, made.logs | _landmarks(plan)), plan.marking, recipe
    )
    if recipe.radius and recipe.persistence_to:
        built = _cut_back(built, recipe.radius)
    if not recipe.persistence:
        built = replace(built, filtered=replace(built.filtered, filtration=None))
    farthest = made.stopped_at or max(recipe.horizon, recipe.radius or 0)
    built = replace(
        built,
        horizon=farthest if recipe.persistence else None,
        coned=recipe.cone_radius is not None,
        distances=source.distances,
        sampled_dim=min(recipe.dim or 0, recipe.flag_dim - 1) if plan.placing else 0,
    )
    return replace(built, warnings=_cautions(built, recipe))


def _complex(source: Source, plan: Plan, image: Ints | None, progress: Progress) -> Constructed:
    if plan.listed:
        return Constructed(plan.listed, {})
    recipe = plan.recipe
    try:
        return complex_on(
            plan.points,
            source.distances,
            recipe,
            horizon=recipe.horizon,
            image=image,
            placing=plan.placing,
            automatic=recipe.delay_edges,
            progress=progress,
        )
    except LimitError as error:
        if not recipe.persistence_to:
            raise
        raise LimitError(
            f"{error} That is for the complex up to --persistence-to: a value nearer the radius, "
            f"{recipe.radius:g}, or fewer --landmarks make it smaller."
        ) from error


def _vertex_map(plan: Plan, distances: Floats | None) -> tuple[Points, Ints | None]:
    """The points once balls and tubes are merged, and where each kept point goes, by position."""
    points, recipe, rows = plan.points, plan.recipe, np.flatnonzero(plan.points.kept)
    if plan.placing and (image := plan.placing.image) is not None:
        coned = points.codims[rows[image]] > 0
        for by, which in (("cone", coned), ("tube", ~coned)):
            points = points.merge(rows[which], rows[image[which]], by)
        return points, image
    if not ((recipe.cone_radius or recipe.tube_radius) and points.codims.any()):
        return points, None
    merged = retracted(points, distances, recipe, plan.placing, _reaches(plan))
    return merged, np.searchsorted(rows, merged.stand_ins[rows])


def _reaches(plan: Plan) -> Floats:
    """For each kept point, its own cone or tube radius, or 0."""
    points, reaches = plan.points, np.zeros(np.count_nonzero(plan.points.kept))
    if plan.reaches:
        stand_ins = points.stand_ins[points.rows_of(np.array(list(plan.reaches)))]
        reaches[np.searchsorted(np.flatnonzero(points.kept), stand_ins)] = [*plan.reaches.values()]
    return reaches


def _landmarks(plan: Plan) -> dict[str, pa.Table]:
    """The relation from which the checker builds version 0, where the points do not suffice."""
    placing = plan.placing or Placing()
    if placing.coords is None and placing.units is None and not plan.reaches:
        return {}
    reaches, places = _reaches(plan), placing.places
    columns = {
        "vertex": plan.points.vertices[plan.points.kept],
        "unit": np.ones(len(reaches)) if placing.units is None else placing.units,
        "reach": pa.array(reaches, mask=reaches == 0),
    }
    if places is not None:
        columns["place"] = list_column([places])
    return {"landmarks": pa.table(columns)}


def _cut_back(built: Built, radius: float) -> Built:
    whole = built.filtered
    assert whole.filtration is not None
    start = whole.up_to(radius)
    start = replace(start, cut=whole.cut and start.complex.dim == whole.complex.dim)
    return replace(
        built, filtered=start, to_horizon=whole, early=whole.filtration <= radius * SLACK
    )


def _with_full_strata(built: Built, marking: Marking, recipe: Recipe) -> Built:
    """Subdivide if asked to. Otherwise a singular subcomplex must be full as it is."""
    if not (marking.singular_complex or recipe.subdivide or marking.singular == "skeleta"):
        return built
    layered, complex_ = built.layered, built.filtered.complex
    strata = complex_.over_vertices(np.minimum, layered.codims)
    if marking.singular == "skeleta":
        strata = complex_.dim - complex_.dims().astype(np.int32)
    elif marking.singular_complex:
        singular = subcomplex_mask(complex_, marking.singular_complex)
        if not recipe.subdivide:
            require_full(layered, singular)
            return built
        strata[~singular] = 0
    return Built(*subdivide(built.filtered, built.points, strata, recipe.limits), built.logs)


def _cautions(built: Built, recipe: Recipe) -> tuple[str, ...]:
    cautions = []
    if built.filtered.cut and recipe.max_dim:
        cautions.append(
            f"--max-dim {built.max_degree + 1} cut the complex, so degree {built.max_degree + 1} "
            "is an artefact and is left out."
        )
    if recipe.radius and built.filtered.complex.dim == 0 < len(built.layered.complex) - 1:
        cautions.append(f"No two points are joined at radius {recipe.radius:g}.")
    if (recipe.cone_radius or recipe.tube_radius) and not built.points.codims.any():
        flag = "--cone-radius" if recipe.cone_radius else "--tube-radius"
        cautions.append(f"No vertex is singular, so {flag} has no effect.")
    if recipe.radius and recipe.horizon < recipe.radius:
        cautions.append("--persistence-to is below the chosen radius, so the bars go on to that.")
    if built.horizon and built.horizon < recipe.horizon:
        cautions.append(
            f"The bars stop at radius {built.horizon:g}, where the complex grows too large to "
            "follow to the end. Fewer --landmarks reach farther."
        )
    return tuple(cautions)
