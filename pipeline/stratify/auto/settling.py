"""Turn an answer about landmarks into the plan of a run, with an account of its choices."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.doubt import doubted_rows
from stratspine.pipeline.model.plan import Plan
from stratspine.pipeline.model.points import MERGES, Points
from stratspine.pipeline.model.recipe import FLAG_COMPLEXES, GRAPH
from stratspine.pipeline.model.wording import counted
from stratspine.pipeline.stratify.auto.answers import Answer
from stratspine.pipeline.stratify.auto.constants import MINORITY
from stratspine.pipeline.stratify.auto.reasons import doubt, warning
from stratspine.pipeline.stratify.auto.view import View

SCALES = (
    "complex",
    "radius",
    "cone_radius",
    "tube_radius",
    "landmarks",
    "edge_collapse",
    "delay_edges",
    "uneven",
)
KINDS = ("regular", "boundary", "singular", "outlier")


def with_singular_set(plan: Plan, answer: Answer) -> Plan:
    """The points, each with what was detected at its landmark."""
    points, marking, net = plan.points, plan.marking, answer.net
    stray = points.outliers
    point = np.where(stray, 0, np.cumsum(points.kept)[points.stand_ins] - 1)
    landmark = net.landmark_of[net.grains.grain_of][point]
    codims = answer.codims[landmark] * (net.points[landmark] == point) * ~stray
    blank = np.zeros(len(net))
    scores = blank if answer.scores is None else answer.scores
    boundary = (blank > 0 if answer.boundary is None else answer.boundary)[landmark]
    kinds = np.select([stray, codims > 0, boundary], [3, 2, 1], 0).astype(np.int8)
    points = replace(
        points,
        codims=np.where(codims > 0, marking.codim or codims, 0).astype(np.int32),
        estimate_codim=False,
        singular_scores=scores[landmark] * ~stray,
        detected_as=pa.DictionaryArray.from_arrays(kinds, KINDS).cast(pa.string()),
    )
    names = "singular point", "singular curve", "singular surface"
    counts = [counted(count, name) for count, name in zip(answer.found, names, strict=True)]
    text = f"{', '.join(counts[: 2 + bool(answer.found[2])])}; "
    text += f"{np.mean(kinds == 1):.0%} of the points at a boundary"
    chosen = dict(
        zip(("singular_points", "singular_curves", "singular_surfaces"), answer.found, strict=True)
    )
    return replace(plan, points=points, chosen=chosen | {"summary": {"detected": text}})


def built_as(plan: Plan, answer: Answer) -> Plan:
    """Each point is merged into its landmark, so that the build need not search for those again."""
    points, net = plan.points, answer.net
    rows = np.flatnonzero(points.kept)
    landmarks = rows[net.points]
    points = points.merge(rows, landmarks[net.landmark_of[net.grains.grain_of]], "landmark")
    if points.estimate_codim and not plan.recipe.radius:
        codims = np.zeros_like(points.codims)
        codims[landmarks] = answer.codims
        points = replace(
            points, codims=codims[points.stand_ins] * (points.codims > 0), estimate_codim=False
        )
    reaches = plan.reaches
    if answer.reaches is not None:
        marks = np.flatnonzero(answer.reaches)
        vertices = points.vertices[landmarks[marks]].tolist()
        reaches = dict(zip(vertices, answer.reaches[marks].tolist(), strict=True))
    is_thinned = net.count < len(net.sample) or net.witnessed
    recipe = replace(
        answer.recipe, landmarks=plan.recipe.landmarks or (net.count if is_thinned else None)
    )
    if plan.marking.singular_complex:
        recipe = replace(recipe, edge_collapse=False, delay_edges=False)
    return replace(plan, points=points, recipe=recipe, placing=answer.placing, reaches=reaches)


def described(plan: Plan, view: View, answer: Answer, builds: bool = True) -> Plan:
    """With what was chosen and where it holds, as values and in words, and with its doubts."""
    strays = int(plan.points.outliers.sum())
    chosen: dict[str, Any] = {"dim": view.dim, "thickness": view.thickness, "outliers": strays}
    summary = {
        "view": _view_in_words(view, answer),
        "outliers": f"{strays:,} set aside; --keep-outliers keeps them" * bool(strays),
        **plan.chosen.get("summary", {}),
    }
    if builds:
        chosen |= {name: getattr(plan.recipe, name) for name in SCALES} | answer.evidence
        summary |= _extent(plan, answer, chosen)
    summary = {heading: text for heading, text in summary.items() if text}
    return _doubting(
        replace(plan, chosen=plan.chosen | chosen | {"summary": summary}), answer, builds
    )


def _view_in_words(view: View, answer: Answer) -> str:
    if any(sign.code == "blob" for sign in answer.signs):
        return f"a blob in {counted(view.dim, 'dimension')}, with no thin view"
    words = [f"dimension {view.dim}", f"thickness {view.thickness:g}"]
    return ", ".join(words + ["uneven density"] * answer.recipe.uneven)


def _extent(plan: Plan, answer: Answer, chosen: dict[str, Any]) -> dict[str, str]:
    """Adds to `chosen` what it puts in words."""
    recipe, net, summary = plan.recipe, answer.net, {}
    if recipe.complex != GRAPH:
        summary["holds for"] = "radius {:.3g} to {:.3g}".format(*chosen["radius_range"])
        for name in ("cone", "tube"):
            if len(radii := chosen.get(f"{name}_radii", [])) > 1:
                summary["holds for"] += f"; also at {name} radii {radii[0]:.3g} to {radii[-1]:.3g}"
        if net.gap:
            summary["landmarks"] = f"{len(net):,}, which hide features below {2 * net.gap:.2g}"
    if answer.image is not None and answer.codims.any():
        chosen["retracted_points"] = taken = int(net.masses[answer.codims[answer.image] > 0].sum())
        summary["retracted"] = f"{taken:,} of {net.masses.sum():,} points, onto the singular set"
    is_cut = recipe.complex in FLAG_COMPLEXES or recipe.max_dim
    chosen["not_computed"] = missing = [*range(recipe.flag_dim, (recipe.dim or 0) + 1)] * bool(
        is_cut
    )
    if missing:
        summary["not computed"] = f"degree {missing[0]} and above"
    return summary


def _doubting(plan: Plan, answer: Answer, builds: bool) -> Plan:
    signs = [sign for sign in dict.fromkeys(answer.signs) if builds or sign.code not in _OF_SCALES]
    rows = _landmark_rows(plan.points, answer)
    doubts = [doubt(code, plan.points, None if at is None else int(rows[at])) for code, at in signs]
    recipe = plan.recipe
    needed = recipe.tube_radius or (recipe.cone_radius and not any(answer.found[1:]))
    if not (builds or needed or recipe.complex == GRAPH) and answer.codims.any():
        doubts.append(doubt("bypass", plan.points))
    # Doubts of a few strata leave the groups as a whole alone, unless there are only a few.
    are_many = len(doubts) > MINORITY * max(1, sum(answer.found))
    doubted = doubted_rows(each.code for each in doubts if each.vertex is None or are_many)
    chosen = plan.chosen | {"stable": not doubts, "doubted": doubted}
    warnings = (*plan.warnings, warning(doubts)) if doubts else plan.warnings
    return replace(plan, chosen=chosen, doubts=tuple(doubts), warnings=warnings)


_OF_SCALES = ("scales", "faint", "fine", "swallowed", "narrow", "gap", "loop")
"""These concern a complex, which under a given radius is not the one that was looked at."""


def _landmark_rows(points: Points, answer: Answer) -> Ints:
    was_sampled = points.kept | (points.merged_by == MERGES.index("landmark"))
    return np.flatnonzero(was_sampled)[answer.net.points]
