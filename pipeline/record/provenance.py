"""What a run stores of where it came from."""

from dataclasses import replace
from typing import Any

import numpy as np

from stratspine.pipeline.model.built import Built
from stratspine.pipeline.model.history import Spine
from stratspine.pipeline.model.plan import Plan
from stratspine.pipeline.model.source import Source
from stratspine.pipeline.record.digest import canonical_json
from stratspine.pipeline.record.flags import repeating_flags

LONGEST_SHOWN = 200
"""Characters of flags that the summary spells out."""


def provenance(
    name: str | None,
    parameters: dict[str, Any],
    source: Source,
    plan: Plan,
    built: Built,
    spine: Spine,
) -> dict[str, Any]:
    """`parameters` are the options that the user gave."""
    return {
        "name": name or source.name,
        "source": source.origin,
        "source_sha256": source.sha256,
        "parameters": canonical_json(parameters),
        "construction": canonical_json(_construction(parameters, source, plan, built)),
        "rule": "layered",
        "is_spine": True,
        "max_degree": built.max_degree,
        "horizon": built.horizon,
        "pseudomanifold": spine.pseudomanifold,
        "warnings": [*source.warnings, *plan.warnings, *built.warnings],
    }


def as_given(built: Built, source: Source) -> Built:
    """With the user's own coordinates, which are the ones to store. Added points come last."""
    if source.given is None or built.points.coords is None:
        return built
    added = source.geometry.restore(built.points.coords[len(source.given) :])
    return replace(built, points=replace(built.points, coords=np.vstack([source.given, added])))


def _construction(
    parameters: dict[str, Any], source: Source, plan: Plan, built: Built
) -> dict[str, Any]:
    """How version 0 came from the input, with every default and choice spelled out."""
    whole = built.to_horizon or built.filtered
    # A key that is absent while it is unused keeps the digests of runs that do without it.
    rare = {name: getattr(plan.recipe, name) for name in ("tube_radius", "persistence_to")}
    rare["view"] = _view(plan, built)
    rare["geometry"] = source.geometry.stored()
    if built.horizon and built.horizon < plan.recipe.horizon:
        rare["persistence_to"] = built.horizon
    return {name: value for name, value in rare.items() if value} | {
        "complex": plan.recipe.complex or "given",
        "radius": plan.recipe.radius,
        "cone_radius": plan.recipe.cone_radius,
        "cut_at": whole.complex.dim if whole.cut else None,
        "columns": source.columns,
        "codim_estimated": plan.points.estimate_codim,
        "chosen": _chosen(parameters, source, plan) if plan.chosen else None,
    }


def _view(plan: Plan, built: Built) -> dict[str, Any] | None:
    """`degree` is the least up to which groups are reported. No landmark `moved` farther."""
    if not plan.placing:
        return None
    view = {name: getattr(plan.recipe, name) for name in ("dim", "thickness", "uneven")}
    if (places := plan.placing.places) is not None and plan.points.coords is not None:
        offsets = places - plan.points.coords[plan.points.kept]
        largest = np.abs(offsets).max() or 1.0  # Its square could overflow.
        view["moved"] = float(
            f"{1.01 * largest * np.linalg.norm(offsets / largest, axis=1).max():.3g}"
        )
    return view | {"degree": built.sampled_dim}


def _chosen(parameters: dict[str, Any], source: Source, plan: Plan) -> dict[str, Any]:
    if plan.listed:  # Its strata are exact, so there is no choice to repeat.
        return plan.chosen
    flags = repeating_flags(source, plan, parameters)
    shown = flags if len(flags) <= LONGEST_SHOWN else "the flags in construction.chosen (--json)"
    return plan.chosen | {
        "flags": flags,
        "summary": plan.chosen["summary"] | {"repeat with": shown},
    }
