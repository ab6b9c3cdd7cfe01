"""The connected strata of a layered complex: what they are, and which borders which."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import scipy

from stratspine.pipeline.homology.pairing import classes
from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.built import Built
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.layered import Layered
from stratspine.pipeline.model.plan import Plan
from stratspine.pipeline.model.points import MERGES
from stratspine.pipeline.model.recipe import GRAPH
from stratspine.pipeline.model.source import Source
from stratspine.pipeline.stratify.dimension import sampled_dimension
from stratspine.pipeline.stratify.geometry.input_cells import cell_rows


@dataclass(frozen=True)
class Sampling:
    """Says that a complex thickens a sample, so that its own dimensions are not the space's."""

    radius: float
    coords: Floats | None
    distances: Floats | None = None
    """Either has a row for each vertex of the complex."""
    dims: Ints | None = None
    """For each vertex, the dimension around it, if that is known."""


def describe_strata(built: Built, plan: Plan, source: Source) -> Iterator[tuple[str, pa.Table]]:
    """The input's cells, and the strata of a run that made choices, computed when asked for."""
    tables = {}
    if source.cells and plan.recipe.complex is None:
        tables["cells"] = cell_rows(source.cells)
    if plan.chosen:
        points = built.points.table()
        tables |= strata_tables(built.layered, points, built.max_degree, _sampling(built, plan))
        tables = _located(tables, points, built, plan, source)
    yield from tables.items()


def _located(
    tables: dict[str, pa.Table], points: pa.Table, built: Built, plan: Plan, source: Source
) -> dict[str, pa.Table]:
    # A small run without strata cannot afford to import these.
    from stratspine.pipeline.stratify.geometry.locating import located
    from stratspine.pipeline.stratify.geometry.places import Places
    from stratspine.pipeline.stratify.geometry.stratified import Observed

    sampled = built.points.merged_by != MERGES.index("duplicate")
    sampled[len(source.vertices) :] = False
    observed = Observed(
        Places.of(built.points.coords, built.distances),
        marked=built.points.codims > 0,
        detected=plan.marking.singular == "auto",
        sampled=sampled,
        geometry=source.geometry,
    )
    return located(tables, points, built.layered.complex, observed, plan.recipe.complex is None)


def _sampling(built: Built, plan: Plan) -> Sampling | None:
    if not plan.recipe.radius or plan.recipe.complex == GRAPH:
        return None
    coords, rows = built.points.coords, built.points.rows_of(built.layered.complex.vertices)
    if (placing := plan.placing) and not plan.recipe.subdivide:
        own = np.searchsorted(np.flatnonzero(plan.points.kept), rows)
        dims = np.ones(len(plan.points.kept), np.int8) if plan.recipe.dim == 1 else placing.dims
        if dims is not None:
            return Sampling(plan.recipe.radius, None, dims=dims[own])
        if placing.coords is not None:
            return Sampling(plan.recipe.radius, placing.coords[own])
    return Sampling(
        plan.recipe.radius,
        None if coords is None else coords[rows],
        None if built.distances is None else built.distances[np.ix_(rows, rows)],
    )


def strata_tables(
    layered: Layered, points: pa.Table, max_degree: int, sampling: Sampling | None
) -> dict[str, pa.Table]:
    """The rows of `strata` and `stratum_borders`, and the `stratum_id` of each of the `points`."""
    complex_, codims, stratum = layered.complex, layered.codims, strata_of_vertices(layered)
    edges = complex_.edges
    level = np.equal(*codims[edges.T])
    codim_of = np.zeros(stratum.max() + 1, np.int32)
    codim_of[stratum] = codims
    borders = _borders(np.sort(stratum[edges[~level]], axis=1), len(codim_of))

    # A stratum shrinks onto the simplices that have all their vertices in it.
    shallowest = complex_.over_vertices(np.minimum, stratum)
    cores = complex_.subcomplex(shallowest == complex_.over_vertices(np.maximum, stratum))
    betti = _betti(cores, stratum)[:, : max_degree + 1]
    if sampling is None:
        dims = np.zeros(len(codim_of), np.int8)
        np.maximum.at(dims, shallowest, complex_.dims())
    else:
        dims = _sampled_dimensions(cores, stratum, codim_of, borders, sampling)

    stand_ins = points["complex_vertex"].to_numpy()
    place = np.searchsorted(complex_.vertices, stand_ins).clip(max=len(codims) - 1)
    absent = complex_.vertices[place] != stand_ins
    return {
        "strata": pa.table(
            {
                "stratum_id": np.arange(len(dims), dtype=np.int32),
                "dim": dims.astype(np.int32),
                "codim": codim_of,
                "points": np.bincount(stratum[place[~absent]], minlength=len(dims)),
                "betti": [
                    _up_to(*each) for each in zip(dims.tolist(), betti.tolist(), strict=True)
                ],
            }
        ),
        "stratum_borders": pa.table(list(borders.T), ["stratum_id", "border_id"]),
        "points": pa.table(
            {"vertex": points["vertex"], "stratum_id": pa.array(stratum[place], pa.int32(), absent)}
        ),
    }


def strata_of_vertices(layered: Layered) -> Ints:
    """Strata count from 0 by codimension, and then by their first vertex."""
    codims, edges = layered.codims, layered.complex.edges
    component = components(len(codims), *edges[np.equal(*codims[edges.T])].T)
    keys = codims.astype(np.int64) * len(codims) + component
    return np.asarray(np.unique(keys, return_inverse=True)[1])


def components(n: int, one: Ints, other: Ints) -> Ints:
    """For each of `n` things that these pairs join, its component, numbered by first member."""
    graph = scipy.sparse.csr_array((np.ones(len(one), dtype=bool), (one, other)), shape=(n, n))
    return np.asarray(scipy.sparse.csgraph.connected_components(graph, directed=False)[1])


def _borders(pairs: Ints, n: int) -> Ints:
    """Rows of a stratum and a deeper one. The border of a border is one too."""
    reach = scipy.sparse.csr_array((np.ones(len(pairs), dtype=bool), pairs.T), shape=(n, n))
    while (wider := reach + reach @ reach).nnz > reach.nnz:
        reach = wider
    return np.column_stack(reach.sorted_indices().nonzero())


def _betti(cores: Complex, stratum: Ints) -> Ints:
    """A row for each stratum."""
    columns = []
    for degree, found in enumerate(classes(cores, np.ones(len(cores), dtype=bool))):
        survivors = found.creators[found.killers < 0] - cores.offsets[degree]
        columns.append(
            np.bincount(stratum[cores.simplices[degree][survivors, 0]], minlength=stratum.max() + 1)
        )
    return np.column_stack(columns)


def _up_to(dim: int, betti: list[int]) -> list[int]:
    """A rank for each degree to `dim`, and beyond where a thickened complex has classes there."""
    last = max(dim, *(degree for degree, rank in enumerate(betti) if rank))
    return (betti + [0] * dim)[: last + 1]


def _sampled_dimensions(
    cores: Complex, stratum: Ints, codims: Ints, borders: Ints, sampling: Sampling
) -> Ints:
    """A sheet's is estimated. A singular stratum is a point, or else as its codimension says."""
    dims = np.zeros(len(codims), np.int32)
    for number, (rows, sheet) in enumerate(_pieces(cores, stratum, int((codims == 0).sum()))):
        if sampling.dims is not None:
            dims[number] = np.median(sampling.dims[rows]) + 0.5 if sheet.dim else 0
            continue
        coords = None if sampling.coords is None else sampling.coords[rows]
        distances = None if sampling.distances is None else sampling.distances[np.ix_(rows, rows)]
        dims[number] = sampled_dimension(sheet, coords, sampling.radius, distances)
    extended = np.bincount(stratum) > 1
    extended[borders[:, 0]] = True
    # However narrow a tube leaves it, a sheet has a dimension more than the curve that it borders.
    np.maximum.at(dims, borders[:, 0], 2 * extended[borders[:, 1]] * (codims[borders[:, 0]] == 0))
    largest = np.zeros_like(dims)
    np.maximum.at(largest, borders[:, 1], dims[borders[:, 0]])
    return np.maximum(np.where(codims == 0, dims, (largest - codims) * extended), extended)


def _pieces(cores: Complex, stratum: Ints, count: int) -> Iterator[tuple[Ints, Complex]]:
    """The first so many strata, each with its vertices' rows."""
    by_dim = []
    for rows in cores.simplices:
        owner = stratum[rows[:, 0]]
        ends = np.cumsum(np.bincount(owner, minlength=count))
        by_dim.append(np.split(rows[np.argsort(owner, kind="stable")], ends[:count]))
    for blocks in list(zip(*by_dim, strict=True))[:count]:
        piece = Complex.generated_by(blocks)
        yield piece.vertices, replace(piece, vertices=cores.vertices[piece.vertices])
