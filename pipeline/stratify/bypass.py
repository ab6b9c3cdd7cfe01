"""Warn where the options that the user gave leave the intersection homology without meaning."""

from concurrent.futures import Future

import numpy as np
import scipy

from stratspine.pipeline.construct.landmarks import Metric
from stratspine.pipeline.construct.metric import Cloud
from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.built import Built
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.doubt import Doubt
from stratspine.pipeline.model.layered import C, S
from stratspine.pipeline.model.limits import Limits
from stratspine.pipeline.model.plan import Plan
from stratspine.pipeline.model.threads import aside
from stratspine.pipeline.stratify.links import links

SHELLS, THICKNESS = (2, 4, 7), 4
"""In radii, how far from the singular set the shells begin, and how thick they are."""


def look_for_bypass(built: Built, plan: Plan) -> Future[tuple[str, ...]]:
    """The warning, if there is one. It needs no spine, so it is worked out beside the collapse."""
    return aside(_bypass, built, plan)


def with_cautions(built: Built, plan: Plan, bypass: Future[tuple[str, ...]]) -> Built:
    """Edge collapse changes the dimension, so it escapes the check on the codimension."""
    doubts = [Doubt("bypass", text) for text in bypass.result()]
    codim, dim = built.points.codims.max(), built.layered.complex.dim
    if codim > max(dim, 1) and not (built.filtered.cut or plan.recipe.edge_collapse):
        text = (
            f"The codimension {codim} is above the complex's dimension, {dim}, so no stratum can "
            "have it. If that is not meant, set --codim lower."
        )
        doubts.insert(0, Doubt("codimension", text))
    return built.doubting(doubts)


def _bypass(built: Built, plan: Plan) -> tuple[str, ...]:
    recipe, points = plan.recipe, built.points
    is_checked = "radius" in plan.chosen or any("bypass" in each for each in plan.warnings)
    # Edge collapse changes the shells, and subdivision the lengths.
    if is_checked or recipe.edge_collapse or points.carriers is not None:
        return ()
    if not (recipe.radius and points.codims.any() and built.layered.complex.dim):
        return ()
    if not (_has_flat_point(built) or _joins_sheets(built, recipe.radius)):
        return ()
    flag = "--tube-radius" if _has_curves(built) else "--cone-radius"
    wider = "a larger" if recipe.cone_radius or recipe.tube_radius else "a"
    return (
        "Edges bypass the singular set, so the intersection homology is not the space's. "
        f"Give {wider} {flag}, or drop --radius to have both chosen.",
    )


def _has_curves(built: Built) -> bool:
    return bool((built.layered.complex.split(built.layered.layers)[1] == S).any())


def _has_flat_point(built: Built) -> bool:
    """Whether the link of an isolated point has no class, as where a cone's tip is filled in."""
    layered, complex_ = built.layered, built.layered.complex
    layers = complex_.split(layered.layers)
    isolated = np.setdiff1d(np.flatnonzero(layered.codims), complex_.edges[layers[1] == S])
    if built.filtered.cut or not len(isolated):
        return False
    near = (rows[layer != C] for rows, layer in zip(complex_.simplices, layers, strict=True))
    stars = Complex.generated_by(near)
    return bool(links(stars, 0, np.searchsorted(stars.vertices, isolated), Limits()).acyclic.any())


def _joins_sheets(built: Built, radius: float) -> bool:
    """Whether parts of a shell around the singular set are joined further in, beside that set."""
    complex_, points = built.layered.complex, built.points
    singular, limit = built.layered.codims > 0, SHELLS[-1] + THICKNESS
    edges = _edges_within(built, limit * radius)
    metric = Metric(None if points.coords is None else Cloud(points.coords), built.distances)
    lengths = metric.between(*points.rows_of(complex_.vertices)[edges.T]) / radius
    graph = scipy.sparse.csr_array((lengths.clip(1e-9, 2), edges.T), shape=(len(singular),) * 2)
    away: Floats = scipy.sparse.csgraph.dijkstra(
        graph, False, np.flatnonzero(singular), limit=limit, min_only=True
    )
    near = np.flatnonzero(np.isfinite(away) & ~singular)
    graph, away = graph[near][:, near], away[near]
    for start in SHELLS:
        ball = away <= start + THICKNESS
        shell = ball & (away > start)
        if shell.any():
            sheet, whole = _components(graph, shell), _components(graph, ball)
            crosses = np.isin(sheet, sheet[shell & (away > start + THICKNESS / 2)]) & shell
            if len(np.unique(whole[crosses])) < len(np.unique(sheet[crosses])):
                return True
    return False


def _edges_within(built: Built, reach: float) -> Ints:
    """The edges in a box that holds all within reach of the singular set and its neighbours."""
    layered, points, edges = built.layered, built.points, built.layered.complex.edges
    if points.coords is None:
        return edges
    coords = points.coords[points.rows_of(layered.complex.vertices)]
    touching = edges[layered.complex.split(layered.layers)[1] != C]
    core = coords[np.append(touching, np.flatnonzero(layered.codims))]
    inside = ((coords >= core.min(axis=0) - reach) & (coords <= core.max(axis=0) + reach)).all(1)
    return edges.compress(inside.take(edges[:, 0]) & inside.take(edges[:, 1]), axis=0)


def _components(graph: "scipy.sparse.csr_array", inside: Mask) -> Ints:
    numbers = np.full(len(inside), -1)
    numbers[inside] = scipy.sparse.csgraph.connected_components(
        graph[inside][:, inside], directed=False
    )[1]
    return numbers
