"""Points and cells with attributes, and the files that hold them: PLY, OFF and legacy VTK."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from stratspine.pipeline.drawing.wrapping import unwrapped
from stratspine.pipeline.model.arrays import Floats, Ints

Attributes = dict[str, NDArray[Any]]
"""By name. Bytes and floats are written as such, and other integers in 32 bits."""

_VTK_CELLS = np.array([1, 3, 5, 10])
"""The codes for a vertex, a line, a triangle and a tetrahedron."""
_VTK_QUAD, _VTK_POLYGON = 9, 7


@dataclass(frozen=True)
class Mesh:
    title: str
    points: Floats
    of_points: Attributes
    cells: pa.ChunkedArray
    """For each, a list of rows of `points`."""
    dims: Ints
    """For each cell."""
    of_cells: Attributes = field(default_factory=dict)

    def unwrapped(self, periods: Floats) -> tuple["Mesh", list[str]]:
        """With no cell from one side of a periodic box to the other, and a note if one was."""
        if not (periods.any() and len(self.cells)):
            return self, []
        cells = self.cells.combine_chunks()
        corners, starts = np.asarray(cells.flatten()), np.asarray(cells.offsets)
        anchors = np.repeat(corners[starts[:-1]], np.diff(starts))
        periods = np.pad(periods, (0, 3 - len(periods)))
        points, corners, originals = unwrapped(self.points, periods, corners, anchors)
        mesh = replace(
            self,
            points=points,
            of_points={name: values[originals] for name, values in self.of_points.items()},
            cells=pa.chunked_array([pa.LargeListArray.from_arrays(starts, corners)]),
        )
        note = (
            "Cells that cross a seam end on copies of their vertices, one period away. "
            "The run's --period or --metric joins them again."
        )
        return mesh, [note] * (len(points) > len(self.points))


def write_ply(mesh: Mesh, path: Path, edges: Mesh | None = None) -> None:
    """As text, since meshio cannot read binary faces that have attributes.

    The cells are its faces. `edges` are pairs of the same points.
    """
    sizes = pc.list_value_length(mesh.cells)
    count = "uchar" if (pc.max(sizes).as_py() or 0) < 256 else "int"
    of_points = dict(zip("xyz", mesh.points.T, strict=True)) | mesh.of_points
    header = [
        f"ply\nformat ascii 1.0\ncomment {mesh.title}\nelement vertex {len(mesh.points)}",
        *_properties(of_points),
        f"element face {len(mesh.cells)}\nproperty list {count} int vertex_indices",
        *_properties(mesh.of_cells),
    ]
    tables = [of_points.values(), [sizes, mesh.cells, *mesh.of_cells.values()]]
    if edges and len(edges.cells):
        ends = np.asarray(pc.list_flatten(edges.cells)).reshape(-1, 2)
        of_edges = {"vertex1": ends[:, 0], "vertex2": ends[:, 1]} | edges.of_cells
        header += [f"element edge {len(ends)}", *_properties(of_edges)]
        tables.append(of_edges.values())
    with path.open("wb") as file:
        file.write("\n".join([*header, "end_header\n"]).encode())
        for columns in tables:
            write_lines(file, columns)


def write_off(mesh: Mesh, path: Path) -> None:
    """Without colours or comments, at which meshio would stumble."""
    with path.open("wb") as file:
        file.write(f"OFF\n{len(mesh.points)} {len(mesh.cells)} 0\n".encode())
        write_lines(file, mesh.points.T)
        write_lines(file, [pc.list_value_length(mesh.cells), mesh.cells])


def write_vtk(mesh: Mesh, path: Path) -> None:
    sizes = np.asarray(pc.list_value_length(mesh.cells), np.int64)
    cells = np.insert(np.asarray(pc.list_flatten(mesh.cells)), np.cumsum(sizes) - sizes, sizes)
    polygon = np.where(sizes == 4, _VTK_QUAD, _VTK_POLYGON)
    types = np.where(sizes > mesh.dims + 1, polygon, _VTK_CELLS[mesh.dims])
    with path.open("wb") as file:

        def section(heading: str, values: NDArray[Any]) -> None:
            binary = values.astype(">f8" if values.dtype.kind == "f" else ">i4")
            file.write(f"{heading}\n".encode() + binary.tobytes() + b"\n")

        file.write(f"# vtk DataFile Version 3.0\n{mesh.title}\nBINARY\n".encode())
        section(f"DATASET UNSTRUCTURED_GRID\nPOINTS {len(mesh.points)} double", mesh.points)
        section(f"CELLS {len(sizes)} {len(cells)}", cells)
        section(f"CELL_TYPES {len(sizes)}", types)
        owners = ("POINT", len(mesh.points), mesh.of_points), ("CELL", len(sizes), mesh.of_cells)
        for owner, size, arrays in owners:
            file.write(f"{owner}_DATA {size}\nFIELD attributes {len(arrays)}\n".encode())
            for name, values in arrays.items():
                kind = "double" if values.dtype.kind == "f" else "int"
                section(f"{name} 1 {size} {kind}", values)


def write_lines(file: BinaryIO, columns: Iterable[Any], rows: int = 65_536) -> None:
    """Numbers and lists of them, between spaces. A float has the fewest digits that read back."""

    def text(column: pa.Array) -> pa.Array:
        if pa.types.is_nested(column.type):
            return pc.binary_join(column.cast(pa.list_(pa.string())), " ")
        return column.cast(pa.string())

    table = pa.table({str(number): column for number, column in enumerate(columns)})
    for batch in table.to_batches(rows):
        lines = pc.binary_join_element_wise(*map(text, batch.columns), " ")
        file.write("".join(f"{line}\n" for line in lines.to_pylist()).encode())


def _properties(attributes: Attributes) -> list[str]:
    kinds = {"f": "double", "u": "uchar", "i": "int"}
    return [f"property {kinds[values.dtype.kind]} {name}" for name, values in attributes.items()]


def colour_attributes(colours: NDArray[np.uint8]) -> Attributes:
    return dict(zip(("red", "green", "blue"), colours.T, strict=True))
