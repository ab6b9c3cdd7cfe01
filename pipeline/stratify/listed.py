"""The plan for an input that lists its own simplices: a mesh or a facet list."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa

from stratspine.pipeline.construct.given import given_complex
from stratspine.pipeline.construct.subdivision import made_full
from stratspine.pipeline.model.arrays import Ints, Mask
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.errors import InputError, LimitError
from stratspine.pipeline.model.filtered import Filtered
from stratspine.pipeline.model.limits import Limits
from stratspine.pipeline.model.marking import Marking
from stratspine.pipeline.model.plan import Plan
from stratspine.pipeline.model.points import Points
from stratspine.pipeline.model.recipe import Recipe
from stratspine.pipeline.model.source import Source
from stratspine.pipeline.model.wording import counted
from stratspine.pipeline.stratify.exact import stratification, whole_complex_needed

MOST_LINK_FACES = 300_000


def as_listed(source: Source, points: Points, marking: Marking, recipe: Recipe) -> Plan:
    assert source.facets is not None
    if recipe.persistence or recipe.edge_collapse:
        raise InputError(
            f"{source.origin} is a complex, but --persistence and --edge-collapse work on points. "
            "Drop that option, or give a mesh a --radius to use its points alone."
        )
    warnings, facets = [], source.facets
    if recipe.radius or recipe.complex:
        warnings.append(
            f"{source.origin} lists its simplices, so --radius and --complex have no effect."
        )
    if source.coords is not None and not recipe.no_weld:
        points = points.without_duplicates()
        if copies := int((~points.kept).sum()):
            facets = _welded(facets, points)
            warnings.append(
                f"Welded {counted(copies, 'vertex', 'vertices')}, each to the first with the same "
                "coordinates. --no-weld keeps them apart."
            )
    with whole_complex_needed(marking.singular == "auto"):
        listed = given_complex(points.vertices[points.kept], facets, recipe.max_dim, recipe.limits)
    if not (marking.singular or marking.singular_complex or points.codims.any() or listed.cut):
        warnings += _unless_manifold(source, listed.complex, recipe.limits)
    recipe = replace(recipe, complex=None, radius=None)
    plan = Plan(points, marking, recipe, warnings=tuple(warnings), listed=listed)
    return _with_exact_strata(plan, listed) if marking.singular == "auto" else plan


def _welded(facets: tuple[Ints, ...], points: Points) -> tuple[Ints, ...]:
    """The facets on the vertices that are kept. One that loses a corner drops a dimension."""
    stand_ins, blocks = points.vertices[points.stand_ins], []
    for block in facets:
        corners = np.sort(stand_ins[points.rows_of(block)], axis=1)
        distinct = np.diff(corners, prepend=corners[:, :1] - 1) > 0
        sizes = distinct.sum(axis=1)
        for size in np.unique(sizes):
            blocks.append(corners[distinct & (sizes == size)[:, None]].reshape(-1, size))
    return tuple(blocks)


def _unless_manifold(source: Source, complex_: Complex, limits: Limits) -> list[str]:
    """A warning for a run that marks nothing, where the space has a singular set."""
    singular = complex_.split(_surely_singular(complex_, limits))
    if not (dims := [dim for dim, marked in enumerate(singular) if marked.any()]):
        return []
    dim, marked = dims[-1], singular[dims[-1]]
    nouns = {0: ("vertex", "vertices"), 1: ("edge", "edges"), 2: ("triangle", "triangles")}
    places = counted(marked.sum(), *nouns.get(dim, (f"{dim}-simplex", f"{dim}-simplices")))
    first = complex_.simplex(complex_.offsets[dim] + int(marked.argmax()))
    where = f"{places}, such as {first}" if marked.sum() > 1 else f"{places}, {first}"
    return [
        f"{source.origin} is no manifold at {where}, but nothing is marked singular. "
        "--singular auto finds its strata, and --singular none asks for ordinary homology alone."
    ]


def _surely_singular(complex_: Complex, limits: Limits) -> Mask:
    """The singular simplices; or, where links would cost more than the run, those that branch."""
    if (
        complex_.dim <= 3
        or sum(n << dim for dim, n in enumerate(complex_.f_vector)) < MOST_LINK_FACES
    ):
        with suppress(LimitError):
            return stratification(complex_, limits).codims > 0
    return np.bincount(complex_.facet_ids(complex_.dim).ravel(), minlength=len(complex_)) > 2


def _with_exact_strata(plan: Plan, listed: Filtered) -> Plan:
    if listed.cut:
        raise InputError(
            "--max-dim cuts this complex, which changes its links, and --singular auto would find "
            "the strata of what is left. Drop one of the two."
        )
    complex_, limits = listed.complex, plan.recipe.limits
    with whole_complex_needed(True):
        found = stratification(complex_, limits)
    vertex = np.searchsorted(complex_.vertices, plan.points.vertices[plan.points.stand_ins])
    kinds = np.select(
        [found.codims[vertex] > 0, found.boundary[vertex]], ["singular", "boundary"], "regular"
    )
    points = replace(plan.points, codims=found.codims[vertex], detected_as=pa.array(kinds))
    complex_, points = made_full(complex_, points, found.codims, limits)
    if plan.marking.codim:
        points = replace(points, codims=np.where(points.codims > 0, plan.marking.codim, 0))
    strata = counted(len(found.dims), "singular stratum", "singular strata")
    summary = {"detected": f"{strata}, by the homology of links"}
    if added := len(points.vertices) - len(vertex):
        summary["subdivided"] = (
            f"{counted(added, 'simplex', 'simplices')}, so that the strata are full"
        )
    chosen = {
        "stable": True,
        "singular_points": found.dims.count(0),
        "singular_curves": found.dims.count(1),
        "summary": summary,
    }
    return replace(plan, points=points, chosen=chosen, listed=Filtered(complex_))
