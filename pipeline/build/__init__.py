"""Build the layered complex that becomes version 0."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection

from stratspine.pipeline.arrays import Floats
from stratspine.pipeline.build.coning import identify, nearest_apexes
from stratspine.pipeline.build.edge_collapse import collapse_edges
from stratspine.pipeline.build.filtered import Filtered
from stratspine.pipeline.build.flag import flag_complex
from stratspine.pipeline.build.given import given_complex
from stratspine.pipeline.build.landmarks import Metric, thinned
from stratspine.pipeline.build.metric import Cloud, graph_of_matrix
from stratspine.pipeline.build.subdivision import require_full, subcomplex_mask, subdivide
from stratspine.pipeline.errors import InputError, LimitError
from stratspine.pipeline.layered import Layered
from stratspine.pipeline.options import DELAUNAY_COMPLEXES, Options
from stratspine.pipeline.points import Points
from stratspine.pipeline.progress import Progress
from stratspine.pipeline.source import Source

FLAG_MAX_DIM = 3
LANDMARKS = 1000
MOST_LANDMARKS = 10_000
"""The witness complex holds a matrix of all pairs of landmarks."""


@dataclass(frozen=True)
class Built:
    filtered: Filtered
    points: Points
    edge_collapses: pa.Table | None = None

    @property
    def max_degree(self) -> int:
        """The highest degree in which homology is the space's own, not an artefact of a cut."""
        return self.filtered.complex.dim - self.filtered.cut

    def tables(self) -> dict[str, pa.Table]:
        """The relations that tell how the input became the complex."""
        edges = {} if self.edge_collapses is None else {"edge_collapses": self.edge_collapses}
        return {"points": self.points.table(), **edges}

    @cached_property
    def layered(self) -> Layered:
        complex_ = self.filtered.complex
        return Layered(complex_, self.points.codims[self.points.rows_of(complex_.vertices)])


def build(
    scratch: DuckDBPyConnection,
    source: Source,
    points: Points,
    options: Options,
    progress: Progress,
) -> Built:
    """`options.complex` is None for a complex that the source lists; else `radius` is set."""
    progress(f"build: {options.complex or 'given'} complex")
    if options.landmarks and options.complex not in (None, "witness"):
        points = thinned(points, source.distances, options.landmarks)
    if options.complex is None:
        assert source.facets is not None
        built = Built(
            given_complex(source.vertices, source.facets, options.max_dim, options), points
        )
    elif options.complex in DELAUNAY_COMPLEXES:
        built = _on_delaunay(points, options)
    else:
        built = _flag(scratch, source.distances, points, options, progress)
    if options.cone_radius:
        built = _coned_off(built, source.distances, options.cone_radius)
    return _with_full_strata(built, options)


def _on_delaunay(points: Points, options: Options) -> Built:
    assert points.coords is not None
    assert options.complex
    assert options.radius
    cloud = Cloud(points.coords[points.kept])
    filtered = cloud.on_delaunay(options.complex, options.radius, options.max_dim, options)
    return Built(_named(filtered, points), points)


def _flag(
    scratch: DuckDBPyConnection,
    distances: Floats | None,
    points: Points,
    options: Options,
    progress: Progress,
) -> Built:
    assert options.radius
    max_dim = options.max_dim or FLAG_MAX_DIM
    listed_dim = min(max_dim, 2) if options.edge_collapse else max_dim
    coords = points.coords
    if coords is None:
        matrix = Metric.of(points, distances).matrix
        assert matrix is not None
        graph = graph_of_matrix(matrix / 2, options.radius, listed_dim, options)
    elif options.complex == "witness":
        radii, points = _witnessed(points, options.landmarks or LANDMARKS, options.radius)
        graph = graph_of_matrix(radii, options.radius, listed_dim, options)
    else:
        graph = Cloud(coords[points.kept]).rips_graph(options.radius, listed_dim, options)
    log = None
    if options.edge_collapse:
        vertices, codims = points.vertices[points.kept], points.codims[points.kept]
        graph, log = collapse_edges(scratch, graph, vertices, codims, progress)
    return Built(_named(flag_complex(graph, max_dim, options), points), points, log)


def _witnessed(points: Points, count: int, radius: float) -> tuple[Floats, Points]:
    """The radii of the landmarks' edges, and the points, each merged into its landmark."""
    assert points.coords is not None
    rows = np.flatnonzero(points.kept)
    cloud, singular = Cloud(points.coords[rows]), np.flatnonzero(points.codims[rows])
    if max(min(count, len(rows)), len(singular)) > MOST_LANDMARKS:
        raise LimitError(
            f"The witness complex takes at most {MOST_LANDMARKS:,} landmarks, singular points "
            "included. Lower --landmarks, or use --complex rips."
        )
    points = thinned(points, None, count)
    return cloud.witnessed_radii(np.flatnonzero(points.kept[rows]), radius), points


def _named(filtered: Filtered, points: Points) -> Filtered:
    """Give the vertices of a complex on the kept points their ids."""
    complex_ = replace(filtered.complex, vertices=points.vertices[points.kept])
    return replace(filtered, complex=complex_)


def _coned_off(built: Built, distances: Floats | None, cone_radius: float) -> Built:
    points, vertices = built.points, built.filtered.complex.vertices
    rows = points.rows_of(vertices)
    apexes = np.flatnonzero(points.codims[rows])
    if not len(apexes):
        return built
    if points.coords is not None:
        from_apexes = Cloud(points.coords[rows]).distances(apexes)
    elif distances is not None:
        from_apexes = distances[np.ix_(rows[apexes], rows)]
    else:
        raise InputError("--cone-radius needs points or distances. Drop it for a facet list.")
    image = nearest_apexes(from_apexes, apexes, vertices, cone_radius)
    return Built(identify(built.filtered, image), points.merge(rows, rows[image], "cone"))


def _with_full_strata(built: Built, options: Options) -> Built:
    """Subdivide if asked to. Otherwise a singular subcomplex must be full as it is."""
    if not (options.singular_complex or options.subdivide or options.singular == "skeleta"):
        return built
    layered, complex_ = built.layered, built.filtered.complex
    strata = complex_.over_vertices(np.minimum, layered.codims)
    if options.singular == "skeleta":
        strata = complex_.dim - complex_.dims().astype(np.int32)
    elif options.singular_complex:
        singular = subcomplex_mask(complex_, options.singular_complex)
        if not options.subdivide:
            require_full(layered, singular)
            return built
        strata[~singular] = 0
    return Built(*subdivide(built.filtered, built.points, strata, options))
