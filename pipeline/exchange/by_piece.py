"""The input's own points and cells, with their pieces: as a table, or as a mesh."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from stratspine.pipeline.drawing.layout import lay_out
from stratspine.pipeline.drawing.palette import UNPLACED, rgb, stratum_colours
from stratspine.pipeline.exchange.mesh_files import Mesh, colour_attributes, write_ply, write_vtk
from stratspine.pipeline.exchange.relations import write_rows
from stratspine.pipeline.exchange.winding import Winding
from stratspine.pipeline.model.arrays import Ints, Mask
from stratspine.pipeline.model.columns import coords_in, ids_in, rows_of, stand_ins_of
from stratspine.pipeline.model.cut_cells import by_length, simplices_of
from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.lists import list_column
from stratspine.pipeline.record.found import Found

PIECE_FORMATS = ("csv", "parquet", "ply", "vtk")
_OF_POINTS = ("source_row", "vertex", "piece_id", "stratum_id", "position")


def write_pieces(found: Found, path: Path, format: str) -> list[str]:
    """Returns warnings about the positions."""
    if format in ("csv", "parquet"):
        write_rows(_point_rows(found), path, format)
        return []
    mesh, notes = _mesh(found)
    if (dim := mesh.dims.max(initial=0)) > (2 if format == "ply" else 3):
        raise InputError(
            f"{format.upper()} holds no cell of dimension {dim}. "
            f"Export {'a .vtk file' if dim == 3 else '--relation cells'} instead."
        )
    if format == "vtk":
        write_vtk(mesh, path)
    else:
        colours = rgb([*stratum_colours(found.tables["strata"]), UNPLACED])
        faces, edges = (_coloured(mesh, mesh.dims == each, colours) for each in (2, 1))
        write_ply(faces, path, edges)
    return notes


def _point_rows(found: Found) -> pa.Table:
    """Each coordinate is a column, under its name in the input unless that is taken."""
    points, names = found.points, found.construction["columns"]
    rows, coords = points.select(_OF_POINTS), coords_in(points["coords"])
    for axis, values in enumerate(() if coords is None else coords.T):
        name = names[axis] if axis < len(names) else f"x{axis}"
        while name in rows.column_names:
            name += "_"
        rows = rows.append_column(name, pa.array(values))
    return rows


def _mesh(found: Found) -> tuple[Mesh, list[str]]:
    """The input's points and cells come first, and then what the curves add to them."""
    points = found.tables["points"]
    layout = lay_out(found.tables, found.layered.complex, found.geometry, own_axes=True)
    stand_ins = stand_ins_of(points)
    cloud = np.nan_to_num(np.where(np.isnan(layout.cloud), layout.cloud[stand_ins], layout.cloud))
    # The input's rows, as `Found.points` has them.
    own = rows_of(points, found.points["vertex"].to_numpy())
    place = np.full(len(points), -1)
    place[own] = np.arange(len(own))

    if found.exact:
        corners, cells = layout.corners[:0], _cells(found) + _singular_edges(found)
        cells = [(numbers, strata, dim, place[rows]) for numbers, strata, dim, rows in cells]
    else:
        corners, cells = layout.corners, _dots_and_curves(found)
    numbers, strata, dims, blocks = zip(*cells, strict=True)
    sources = np.concatenate(numbers)
    order = np.argsort(np.where(sources < 0, sources.max() + 1, sources), kind="stable")

    def padded(values: NDArray[Any]) -> NDArray[Any]:
        return np.pad(values, (0, len(corners)), constant_values=-1)

    of_corners = found.tables["curve_points"]["stratum_id"].to_numpy()[: len(corners)]
    positions = np.concatenate([cloud[own], corners])
    mesh = Mesh(
        "stratspine: the input, by piece",
        np.pad(positions, [(0, 0), (0, 3 - positions.shape[1])]),
        {
            "vertex_id": padded(found.points["vertex"].to_numpy().astype(float)),
            "piece_id": padded(ids_in(found.points["piece_id"])),
            "stratum_id": np.concatenate([ids_in(found.points["stratum_id"]), of_corners]),
            "position": padded(found.points["position"].fill_null(-1).to_numpy()),
        },
        list_column(block.astype(np.int64) for block in blocks).take(order),
        np.repeat(dims, list(map(len, blocks)))[order],
        {"source_cell": sources[order], "stratum_id": np.concatenate(strata)[order]},
    )
    mesh, notes = mesh.unwrapped(layout.periods)
    return mesh, layout.notes + notes


_Block = tuple[Ints, Ints, int, Ints]
"""Cells of one size: their numbers in the input or -1, strata, dimension and corners."""


def _cells(found: Found) -> list[_Block]:
    """A polygon stays whole. Other cells that were cut, such as strips and cubes, come in parts."""
    cells, points = found.cells, found.tables["points"]
    if not len(cells):
        raise InputError(
            "This run was stored without the input's cells. Run the input again, or export "
            "--version 0, which has their strata too."
        )
    listed, parts = list(by_length(cells["vertices"])), list(simplices_of(cells))
    ends, whole = np.empty((len(cells), 2), np.int64), np.zeros(len(cells), dtype=bool)
    for rows, block in listed:
        ends[rows] = block[:, [0, -1]]
    for rows, block in parts:
        if block.shape[1] == 3:  # Only in a polygon does a side lead back to the first corner.
            whole[rows[(block[:, None] == ends[rows, :, None]).any(axis=2).all(axis=1)]] = True
    blocks = [(rows[whole[rows]], 2, block[whole[rows]]) for rows, block in listed]
    blocks += [
        (rows[~whole[rows]], block.shape[1] - 1, block[~whole[rows]]) for rows, block in parts
    ]
    numbers, strata = cells["source_cell"].to_numpy(), ids_in(cells["stratum_id"])
    return [
        (numbers[rows], strata[rows], dim, rows_of(points, block)) for rows, dim, block in blocks
    ]


def _singular_edges(found: Found) -> list[_Block]:
    """The input's edges that lie on singular curves, whole again if they were subdivided."""
    points, strata, start = found.tables["points"], found.tables["strata"], found.layered.complex
    edges = rows_of(points, start.vertices)[start.edges]
    stratum = ids_in(points["stratum_id"])[edges].min(axis=1)
    curved = ((strata["dim"].to_numpy() == 1) & (strata["codim"].to_numpy() > 0))[stratum]
    if not curved.any():
        return []
    own, carriers = Winding(points, found.cells[:0]).carriers(edges[curved])
    carriers, first = np.unique(carriers, axis=0, return_index=True)
    return [(np.full(len(first), -1), stratum[curved][own[first]], 1, carriers)]


def _dots_and_curves(found: Found) -> list[_Block]:
    """ParaView shows only the points that are cells."""
    count, strata = len(found.points), found.tables["curve_points"]["stratum_id"].to_numpy()
    starts = np.flatnonzero(np.diff(strata) == 0)
    return [
        (np.full(count, -1), ids_in(found.points["piece_id"]), 0, np.arange(count)[:, None]),
        (np.full(len(starts), -1), strata[starts], 1, count + np.c_[starts, starts + 1]),
    ]


def _coloured(mesh: Mesh, kept: Mask, colours: NDArray[np.uint8]) -> Mesh:
    """With only these cells, and with the colours by which MeshLab shows the pieces."""
    of_cells = {name: values[kept] for name, values in mesh.of_cells.items()}
    pieces, strata = mesh.of_points["piece_id"], mesh.of_points["stratum_id"]
    return replace(
        mesh,
        of_points=colour_attributes(colours[np.where(pieces < 0, strata, pieces)]) | mesh.of_points,
        cells=mesh.cells.filter(kept),
        dims=mesh.dims[kept],
        of_cells=colour_attributes(colours[of_cells["stratum_id"]]) | of_cells,
    )
