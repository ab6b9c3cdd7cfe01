"""A version as a facet list or a mesh. Each writer returns warnings about what it cannot hold."""

from pathlib import Path

import numpy as np

from stratspine.pipeline.drawing.palette import LAYER_RGB
from stratspine.pipeline.exchange import mesh_files
from stratspine.pipeline.exchange.mesh_files import Attributes, Mesh, colour_attributes, write_lines
from stratspine.pipeline.exchange.snapshot import Snapshot
from stratspine.pipeline.model.lists import list_column


def write_facets(snapshot: Snapshot, path: Path) -> list[str]:
    """The principal simplices by their vertex ids. A comment gives the singular vertices."""
    complex_, codims = snapshot.layered.complex, snapshot.layered.codims
    singular = map("{}:{}".format, complex_.vertices[codims > 0], codims[codims > 0])
    principal = complex_.split(complex_.principal())
    with path.open("wb") as file:
        file.write(f"# --singular {','.join(singular) or 'none'}\n".encode())
        for rows, listed in zip(snapshot.wound, principal, strict=True):
            write_lines(file, complex_.vertices[rows[listed]].T)
    return []


def write_off(snapshot: Snapshot, path: Path) -> list[str]:
    mesh, notes = _triangles(snapshot).unwrapped(snapshot.layout.periods)
    mesh_files.write_off(mesh, path)
    return snapshot.losses("OFF", max_dim=2) + notes


def write_ply(snapshot: Snapshot, path: Path) -> list[str]:
    mesh, notes = _triangles(snapshot).unwrapped(snapshot.layout.periods)
    mesh_files.write_ply(mesh, path)
    return snapshot.losses("PLY", max_dim=2) + notes


def write_vtk(snapshot: Snapshot, path: Path) -> list[str]:
    """Every simplex is a cell, so that a threshold on `removed_in` shows any later version."""
    complex_, blocks = snapshot.layered.complex, snapshot.wound[:4]
    count, of_all = complex_.offsets[len(blocks)], _of_simplices(snapshot)
    of_cells = {"simplex_id": snapshot.ids, "dim": complex_.dims()} | of_all
    of_points = _of_vertices(snapshot) | {"stratum_id": of_all["stratum_id"][: len(blocks[0])]}
    mesh, notes = Mesh(
        snapshot.title,
        snapshot.points(),
        of_points,
        list_column(blocks),
        complex_.dims()[:count],
        {name: values[:count] for name, values in of_cells.items()},
    ).unwrapped(snapshot.layout.periods)
    mesh_files.write_vtk(mesh, path)
    return snapshot.losses("VTK", max_dim=3) + notes


def _triangles(snapshot: Snapshot) -> Mesh:
    """Many tools take nothing but triangles, so an edge in none is one that repeats a corner."""
    complex_, of_all = snapshot.layered.complex, _of_simplices(snapshot)
    dims, blocks = complex_.dims(), [np.empty((0, 3), np.int32)]
    listed = (dims == 2) | ((dims == 1) & complex_.principal())
    for rows, keep in zip(snapshot.wound[1:3], complex_.split(listed)[1:3], strict=True):
        blocks.append(rows[keep][:, [0, 1, -1]])
    of_faces = {name: values[listed] for name, values in of_all.items()}
    return Mesh(
        snapshot.title,
        snapshot.points(),
        _of_vertices(snapshot) | {name: values[dims == 0] for name, values in of_all.items()},
        list_column([np.concatenate(blocks)]),
        dims[listed],
        colour_attributes(LAYER_RGB[of_faces["layer"]]) | of_faces,
    )


def _of_vertices(snapshot: Snapshot) -> Attributes:
    layered = snapshot.layered
    return {"vertex_id": layered.complex.vertices.astype(float), "singular": layered.codims}


def _of_simplices(snapshot: Snapshot) -> Attributes:
    return {
        "layer": snapshot.layered.layers.astype(np.uint8),
        "removed_in": snapshot.removed_in(),
        "stratum_id": snapshot.strata(),
    }
