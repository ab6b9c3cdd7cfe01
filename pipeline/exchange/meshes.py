"""A version as a binary mesh with attributes, for ParaView and MeshLab: PLY or legacy VTK."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stratspine.pipeline.exchange.snapshot import Snapshot
from stratspine.pipeline.reporting.palette import LAYER_RGB

PLY_TYPES = {"uchar": "u1", "int": "<i4", "double": "<f8", "list uchar int": "u1,(3,)<i4"}
VTK_TYPES = {"int": ">i4", "double": ">f8"}
VTK_CELLS = np.array([1, 3, 5, 10])
"""VTK's codes for a vertex, a line, a triangle and a tetrahedron."""


def write_ply(snapshot: Snapshot, path: Path) -> list[str]:
    layered, complex_ = snapshot.layered, snapshot.layered.complex
    dims, removed_in = complex_.dims(), snapshot.removed_in()

    def columns(kind: str, names: str, values: NDArray[Any]) -> dict[tuple[str, str], Any]:
        return {(kind, name): values[:, j] for j, name in enumerate(names.split())}

    elements = {
        ("vertex", 0): columns("double", "x y z", snapshot.points())
        | {("double", "vertex_id"): complex_.vertices, ("int", "singular"): layered.codims}
    }
    if complex_.dim >= 2:
        corners = np.empty(complex_.f_vector[2], PLY_TYPES["list uchar int"])
        corners["f0"], corners["f1"] = 3, complex_.simplices[2]
        colours = columns("uchar", "red green blue", LAYER_RGB[layered.layers[dims == 2]])
        elements["face", 2] = {("list uchar int", "vertex_indices"): corners} | colours
    if complex_.dim >= 1:  # Last, because some readers stop at an element that they do not know.
        elements["edge", 1] = columns("int", "vertex1 vertex2", complex_.simplices[1])

    header, body = ["ply", "format binary_little_endian 1.0"], []
    for (element, dim), properties in elements.items():
        properties["uchar", "layer"] = layered.layers[dims == dim]
        properties["int", "removed_in"] = removed_in[dims == dim]
        header.append(f"element {element} {complex_.f_vector[dim]}")
        header += [f"property {kind} {name}" for kind, name in properties]
        fields = [(name, PLY_TYPES[kind]) for kind, name in properties]
        body.append(np.rec.fromarrays(list(properties.values()), np.dtype(fields)).tobytes())
    path.write_bytes(b"".join(["\n".join([*header, "end_header\n"]).encode(), *body]))
    return snapshot.losses("PLY", max_dim=2)


def write_vtk(snapshot: Snapshot, path: Path) -> list[str]:
    """Every simplex is a cell, so that a threshold on `removed_in` shows any later version."""
    layered, complex_ = snapshot.layered, snapshot.layered.complex
    blocks = complex_.simplices[: len(VTK_CELLS)]
    cells = np.concatenate([np.insert(rows, 0, rows.shape[1], axis=1).ravel() for rows in blocks])
    count, dims = complex_.offsets[len(blocks)], complex_.dims()
    of_points = {"vertex_id": ("double", complex_.vertices), "singular": ("int", layered.codims)}
    of_cells = {
        "simplex_id": ("int", snapshot.ids[:count]),
        "dim": ("int", dims[:count]),
        "layer": ("int", layered.layers[:count]),
        "removed_in": ("int", snapshot.removed_in()[:count]),
    }
    with path.open("wb") as file:

        def section(heading: str, kind: str, values: NDArray[Any]) -> None:
            file.write(f"{heading}\n".encode() + values.astype(VTK_TYPES[kind]).tobytes() + b"\n")

        file.write(b"# vtk DataFile Version 3.0\nstratspine\nBINARY\nDATASET UNSTRUCTURED_GRID\n")
        section(f"POINTS {len(blocks[0])} double", "double", snapshot.points())
        section(f"CELLS {count} {len(cells)}", "int", cells)
        section(f"CELL_TYPES {count}", "int", VTK_CELLS[dims[:count]])
        for owner, size, arrays in (
            ("POINT", len(blocks[0]), of_points),
            ("CELL", count, of_cells),
        ):
            file.write(f"{owner}_DATA {size}\nFIELD attributes {len(arrays)}\n".encode())
            for name, (kind, values) in arrays.items():
                section(f"{name} 1 {size} {kind}", kind, values)
    return snapshot.losses("VTK", max_dim=3)
