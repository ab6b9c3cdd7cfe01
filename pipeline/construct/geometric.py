"""The filtered complex that a recipe asks for, on points or on a matrix of distances."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from stratspine.pipeline.construct.edge_collapse import collapse_edges
from stratspine.pipeline.construct.edge_delay import delay_edges
from stratspine.pipeline.construct.flag import flag_complex
from stratspine.pipeline.construct.graphs import Graph, estimated_cliques, fitting_radius
from stratspine.pipeline.construct.landmarks import Metric, thinned
from stratspine.pipeline.construct.metric import Cloud
from stratspine.pipeline.construct.pairs import Pairs
from stratspine.pipeline.construct.peeling import MOST_VERTICES, peeled
from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.errors import LimitError
from stratspine.pipeline.model.filtered import Filtered
from stratspine.pipeline.model.limits import Limits
from stratspine.pipeline.model.placement import Placing
from stratspine.pipeline.model.points import MERGES, Points
from stratspine.pipeline.model.progress import Progress, silent
from stratspine.pipeline.model.recipe import DELAUNAY_COMPLEXES, GRAPH, Recipe

LANDMARKS = 1000
MOST_LANDMARKS = 10_000
"""The witness complex holds a matrix of all pairs of landmarks."""
AFFORDED_EDGES, AFFORDED_SIMPLICES = 1_000_000, 2_000_000
"""Before and after the edge collapse, on the way of an automatic run to an infinite horizon."""


class Constructed(NamedTuple):
    filtered: Filtered
    logs: dict[str, pa.Table]
    """The relations that tell which edges were left out, and why."""
    stopped_at: float | None = None
    """The horizon that an automatic run took, if it could not afford an infinite one."""


def with_landmarks(points: Points, distances: Floats | None, recipe: Recipe) -> Points:
    """The points, of which those are kept that the recipe's complex has as vertices."""
    if recipe.complex != "witness":
        wanted = recipe.landmarks if recipe.complex else None
        return thinned(points, distances, wanted) if wanted else points
    count, kept = recipe.landmarks or LANDMARKS, points.kept
    if max(min(count, kept.sum()), np.count_nonzero(points.codims[kept])) > MOST_LANDMARKS:
        raise LimitError(
            f"The witness complex takes at most {MOST_LANDMARKS:,} landmarks, singular points "
            "included. Lower --landmarks, or use --complex rips."
        )
    return thinned(points, None, count)


def complex_on(
    points: Points,
    distances: Floats | None,
    recipe: Recipe,
    *,
    horizon: float | None = None,
    image: Ints | None = None,
    placing: Placing | None = None,
    automatic: bool = False,
    progress: Progress = silent,
) -> Constructed:
    """The complex on the kept points, up to the recipe's radius or else a later `horizon`.

    An infinite horizon goes on for as long as homology can change. If the complex is to be
    identified along an `image` of the kept points, by position, edges are collapsed only in ways
    that survive that. With a `placing`, the edges of a flag complex are identified first, and the
    cliques are those of their image, which lets far more of them collapse.
    """
    assert recipe.complex
    assert recipe.radius
    radius, kept = max(recipe.radius, horizon or 0), points.kept
    vertices, codims = points.vertices[kept], points.codims[kept]
    if recipe.complex in DELAUNAY_COMPLEXES:
        filtered = _on_delaunay(points, placing or Placing(), recipe, radius)
        return Constructed(_named(filtered, vertices), {})

    pairs, max_dim = _edge_radii(points, distances, placing, recipe, radius), recipe.flag_dim
    may_stop, limits = automatic and radius == np.inf, recipe.limits
    if radius == np.inf:
        centres = (codims == 0) & ~_merged(image, len(vertices))
        radius = max(recipe.radius, pairs.enclosing_radius(centres))
    first, later = (image, None) if placing else (None, image)

    def edges(radius: float, limits: Limits) -> Graph:
        graph = pairs.graph(radius, limits)
        return graph if first is None else graph.mapped(first)

    if not recipe.edge_collapse:
        if recipe.complex != GRAPH:
            pairs.refuse_explosion(radius, max_dim, limits)
        filtered = flag_complex(edges(radius, limits), max_dim, limits)
        return Constructed(_named(filtered, vertices), {})

    def collapsed(radius: float) -> tuple[Graph, dict[str, pa.Table]]:
        # The user's limit is for what the collapse leaves. Before it, only memory is guarded.
        most = max(limits.max_simplices, Limits().max_simplices)
        graph = edges(radius, Limits(max_simplices=most))
        if placing and not recipe.persistence and graph.n <= MOST_VERTICES:
            graph, delays = peeled(graph, codims, np.array([radius]))
            return graph, {"edge_delays": delays.table(vertices)}
        plain = not (recipe.persistence or automatic) and image is None
        if plain and pairs.cliques(radius, min(max_dim, 2)) <= most:  # Rounds are the slower way.
            graph, log = collapse_edges(graph, vertices, codims == 0, progress)
            return graph, {"edge_collapses": log}
        return _delayed(graph, vertices, codims, later, recipe.persistence, progress)

    n, reach = len(vertices), radius
    if may_stop:
        reach = fitting_radius(n, pairs.enters_at, (recipe.radius, reach), 1, AFFORDED_EDGES)
    graph, logs = collapsed(reach)
    if may_stop:
        afforded = min(AFFORDED_SIMPLICES, limits.max_simplices // 3)
        fitting = fitting_radius(n, graph.enters_at, (recipe.radius, reach), max_dim, afforded)
        if fitting < reach:
            reach, (graph, logs) = fitting, collapsed(fitting)
    _refuse_remainder(graph, reach, max_dim, limits)
    filtered = _named(flag_complex(graph, max_dim, limits), vertices)
    return Constructed(filtered, logs, reach if reach < radius else None)


def _on_delaunay(points: Points, placing: Placing, recipe: Recipe, radius: float) -> Filtered:
    cloud, kind = Metric.of(points, None, placing).cloud, str(recipe.complex)
    assert cloud
    if placing.filtered:
        return placing.filtered.up_to(radius, recipe.max_dim)
    if placing.units is None:
        return cloud.on_delaunay(kind, radius, recipe.max_dim, recipe.limits, recipe.persistence)
    widest = cloud.on_delaunay(kind, radius * placing.units.max(), None, recipe.limits)
    return widest.in_units(placing.units).up_to(radius, recipe.max_dim)


def _refuse_remainder(graph: Graph, radius: float, max_dim: int, limits: Limits) -> None:
    """The estimate is rough on a collapsed graph, so the listing decides where it is close."""
    simplices = estimated_cliques(graph.n, graph.enters_at, radius, max_dim)
    if simplices > 2 * limits.max_simplices:
        radii, fewer = (radius / 1000, radius), limits.max_simplices // 5
        safe = fitting_radius(graph.n, graph.enters_at, radii, max_dim, fewer)
        raise limits.too_many(
            f"about {simplices:.1e}",
            f"That is after the edge collapse. Stop at a radius of {safe:g}, lower --max-dim",
        )


def _named(filtered: Filtered, vertices: Ints) -> Filtered:
    return replace(filtered, complex=replace(filtered.complex, vertices=vertices))


def _merged(image: Ints | None, n: int) -> Mask:
    """The vertices that share their image with another."""
    return np.zeros(n, dtype=bool) if image is None else np.bincount(image)[image] > 1


def _delayed(
    graph: Graph,
    vertices: Ints,
    codims: Ints,
    image: Ints | None,
    persistence: bool,
    progress: Progress,
) -> tuple[Graph, dict[str, pa.Table]]:
    merged = _merged(image, graph.n)
    if image is not None:  # An edge that shrinks to a point adds nothing to the image.
        graph = graph.with_only(np.not_equal(*image[graph.edges.T]))
    graph, delays = delay_edges(graph, codims == 0, merged, filtered=persistence, progress=progress)
    # Version 0 shows only the images of these edges, and the log cannot be replayed without them.
    hidden = graph.with_only(np.logical_or(*merged[graph.edges.T]))
    low, high = vertices[hidden.edges.T]
    radii = hidden.radii * persistence
    merged_edges = pa.table({"low_vertex": low, "high_vertex": high, "radius": radii})
    logs = {"edge_delays": delays.table(vertices), "merged_edges": merged_edges}
    return graph, {name: table for name, table in logs.items() if len(table)}


def _edge_radii(
    points: Points, distances: Floats | None, placing: Placing | None, recipe: Recipe, radius: float
) -> Pairs:
    if points.coords is None or recipe.complex != "witness":
        return Pairs.of(Metric.of(points, distances, placing), placing.units if placing else None)
    witnesses = points.kept | (points.merged_by == MERGES.index("landmark"))
    landmarks = np.flatnonzero(points.kept[witnesses])
    return Pairs(Cloud(points.coords[witnesses]).witnessed_radii(landmarks, radius))
