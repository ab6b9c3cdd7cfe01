"""Choose from the data what the options leave open. docs/automatic.md explains the method."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from stratspine.pipeline.auto.flags import repeating_flags
from stratspine.pipeline.auto.scales import Scales, choose_scales
from stratspine.pipeline.auto.singular import detect
from stratspine.pipeline.auto.survey import Net, Survey, survey
from stratspine.pipeline.build.landmarks import Metric
from stratspine.pipeline.options import FLAG_COMPLEXES, Options
from stratspine.pipeline.plan import Plan
from stratspine.pipeline.progress import Progress
from stratspine.pipeline.source import Source

LONGEST_SHOWN = 200
"""Characters of flags that the summary spells out."""


def choose(source: Source, plan: Plan, progress: Progress) -> Plan:
    """Settle `--singular auto` and a missing radius. Every option that was given stays."""
    plan = replace(plan, chosen={"stable": True, "summary": {}})
    if plan.options.singular == "auto":
        progress("choose: singular points")
        plan = _with_singular_set(source, plan)
    if plan.options.radius is None:
        progress("choose: scales")
        plan = _with_scales(source, plan)
    flags = repeating_flags(source, plan)
    shown = flags if len(flags) <= LONGEST_SHOWN else "the flags in construction.chosen (--json)"
    return _noting(plan, {"flags": flags}, {"repeat with": shown}, [])


def _with_singular_set(source: Source, plan: Plan) -> Plan:
    points, options = plan.points, plan.options
    # The complex that the run will use has no say in where the space is singular.
    own = Options(max_dim=2, max_simplices=options.max_simplices)
    found = detect(survey(Metric.of(points, source.distances), np.arange(0), own))
    place = np.searchsorted(np.flatnonzero(points.kept), points.stand_ins)
    codims = found.codims[place]
    labels = np.where(
        codims > 0, "singular", np.where(found.boundary[place], "boundary", "regular")
    )
    points = replace(
        points,
        codims=np.where(codims > 0, options.codim or codims, 0).astype(np.int32),
        estimate_codim=not (options.codim or options.radius or found.curves),
        singular_scores=found.scores[place],
        detected_as=pa.array(labels),
    )
    doubts = list(found.doubts)
    if options.radius and codims.any() and not options.cone_radius:
        doubts.append("with a --radius but no --cone-radius, edges may bypass the singular set")
    chosen = {"singular_points": found.points, "singular_curves": found.curves}
    text = (
        f"{found.points} singular point(s), {found.curves} singular curve(s); "
        f"{np.mean(labels == 'boundary'):.0%} of the points at a boundary"
    )
    return _noting(replace(plan, points=points), chosen, {"detected": text}, doubts)


def _with_scales(source: Source, plan: Plan) -> Plan:
    points, options = plan.points, plan.options
    rows = np.flatnonzero(points.kept)
    sample = Metric.of(points, source.distances)
    surveyed = survey(sample, np.flatnonzero(points.codims[rows]), options)
    landmarks = rows[surveyed.net.rows]
    singular = np.flatnonzero(points.codims[landmarks])
    may_cone = not (options.edge_collapse or options.singular_complex)
    scales = choose_scales(surveyed, singular, options.cone_radius, may_cone)

    doubts = list(scales.doubts)
    if options.singular == "auto" and any(sum(link) == 2 for link in scales.trial.links):
        doubts.append("a detected point has the link of a regular one")
    if points.estimate_codim:
        codims = np.zeros_like(points.codims)
        codims[landmarks[singular]] = scales.codims
        points = replace(points, codims=codims[points.stand_ins], estimate_codim=False)
    if surveyed.complex != "witness":  # This spares the build a second search for the landmarks.
        points = points.merge(rows, rows[surveyed.net.nearest], "landmark")
    plan = replace(plan, points=points, options=_options_at(scales, surveyed, options))
    return _noting(plan, *_account(scales, surveyed.net, plan.options), doubts)


def _options_at(scales: Scales, surveyed: Survey, options: Options) -> Options:
    cone_radius = options.cone_radius or scales.trial.cone_radius
    needs_every_edge = (
        cone_radius or options.persistence or options.subdivide or options.singular_complex
    )
    net = surveyed.net
    thinned = len(net.rows) < len(net.sample) or net.witnessed
    return replace(
        options,
        complex=surveyed.complex,
        radius=scales.trial.plateau.radius,
        cone_radius=cone_radius,
        landmarks=options.landmarks or (len(net.rows) if thinned else None),
        edge_collapse=surveyed.complex in FLAG_COMPLEXES and not needs_every_edge,
    )


def _account(scales: Scales, net: Net, options: Options) -> tuple[dict[str, Any], dict[str, str]]:
    """What was chosen and where it holds, as values and in words."""
    low, high = scales.trial.plateau.low, scales.trial.plateau.high
    chosen: dict[str, Any] = {
        name: getattr(options, name)
        for name in ("complex", "radius", "cone_radius", "landmarks", "edge_collapse")
    }
    chosen["radius_range"] = [float(f"{low:g}"), float(f"{high:g}")]
    summary = {"holds for": f"radius {low:.3g} to {high:.3g}"}
    if scales.trial.cone_radius:
        radii = [each.cone_radius for each in scales.agreeing]
        chosen |= {"cone_radii": radii, "links": list(map(list, scales.trial.links))}
        summary["holds for"] += f"; also found at cone radii {radii[0]:.3g} to {radii[-1]:.3g}"
    if net.gap:
        summary["landmarks"] = f"{len(net.rows):,}, which hide features below {2 * net.gap:.2g}"
    return chosen, summary


def _noting(plan: Plan, chosen: dict[str, Any], summary: dict[str, str], doubts: list[str]) -> Plan:
    chosen = plan.chosen | chosen | {"summary": plan.chosen["summary"] | summary}
    if not doubts:
        return replace(plan, chosen=chosen)
    warning = f"The answer is a best guess, not stable: {'; '.join(doubts)}."
    return replace(plan, chosen=chosen | {"stable": False}, warnings=(*plan.warnings, warning))
