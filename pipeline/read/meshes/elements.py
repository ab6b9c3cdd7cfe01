"""STL, VTK, VTU and Gmsh files, through meshio. Their cells may be solids."""

import io
import re
from contextlib import redirect_stderr
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from stratspine.pipeline.model.source import Source
from stratspine.pipeline.read.formats import binary_stl_size
from stratspine.pipeline.read.meshes.mesh import Block, checked, cut_up
from stratspine.pipeline.read.meshes.polydata import polydata
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.table import Table
from stratspine.pipeline.read.tables.variables import from_variables
from stratspine.pipeline.read.text.ragged import Ragged
from stratspine.pipeline.runtime.extras import require

CORNERS = {
    "vertex": 1,
    "line": 2,
    "triangle": 3,
    "quad": 4,
    "polygon": None,
    "tetra": 4,
    "pyramid": 5,
    "wedge": 6,
    "hexahedron": 8,
}
"""A curved cell, such as `tetra10`, lists its corners first and then its other nodes."""
SOLIDS = ("tetra", "pyramid", "wedge", "hexahedron")
ANNOUNCED = re.compile(
    rb'(?:NumberOf(?:Points|Cells)="|\n(?:POINTS|CELLS) +|\$Nodes\s+(?:\d+ )?)(\d+)'
)
FACET = re.compile(r"facet\s+normal\b.*\s+outer\s+loop(\s+vertex(\s+[-+.\de]+){3}){3}\s+endloop")


def stl(file: File) -> Source:
    """Every triangle has three vertices of its own, as in the file."""
    if size := binary_stl_size(file.content):
        read = _read(file, "stl", file.content[:size])
    elif b"\0\0\0\0" in file.content[:1000]:
        raise file.error("is not as long as its header announces. Copy or export it again.")
    else:
        read = _read(file, "stl", _plain_stl(file).encode())
    if not read.cells:
        raise file.error("holds no triangles. Export it again.")
    corners = read.points[read.cells[0].data.ravel()]
    points = Table(file, list(corners.T), list("xyz"), "vertex {}".format, leading=3)
    triangles = np.arange(len(points)).reshape(-1, 3)
    return cut_up(points, [Block("polygon", np.arange(len(triangles)), triangles)])


def _plain_stl(file: File) -> str:
    """meshio checks no keyword, and passes over them only if they are spelled just so."""
    text = file.text.lower()
    for facet in re.finditer(r"(?m)^[ \t]*+(?=facet)", text):
        if not FACET.match(text, facet.end()):
            line = text.count("\n", 0, facet.end()) + 1
            raise file.error(
                "this facet is not a normal and three vertices of three numbers each. Correct it.",
                f"line {line}",
            )
    if "endsolid" not in text[max(0, text.rfind("endfacet")) :]:
        raise file.error("ends without `endsolid`. If it was cut short, copy it again.")
    return re.sub(r"outer\s+loop", "outer loop", re.sub(r"\n\s+", "\n", text.strip()))


def elements(file: File, format: str) -> Source:
    binary = re.search(rb"\nBINARY|\$MeshFormat\s+\S+ 1|<AppendedData", file.content)
    content = file.content if binary else file.text.lstrip().encode() + b"\n"
    if re.search(rb"\nDATASET\s+POLYDATA", content[:1000]):
        return polydata(file, content, binary=bool(binary))
    # meshio refuses a Gmsh file in which only some parts have a physical tag. None is needed.
    content = re.sub(rb"(?s)\$(Entities|PhysicalNames)\s.*?\$End\1\s+", b"", content)
    # Nor does it know VTK's normals, which are laid out as vectors are.
    content = content.replace(b"\nNORMALS ", b"\nVECTORS ")
    file.check_size(24 * sum(int(count[:15]) for count in ANNOUNCED.findall(content)))
    read = _read(file, format, content)
    with file.parsing(format.upper()):
        arrays = {name: array for name, array in read.point_data.items() if "gmsh:" not in name}
        axes = dict(zip("xyz", read.points.T, strict=False))
        arrays = {name: a.squeeze(1) if a.shape[1:] == (1,) else a for name, a in arrays.items()}
        others = {name: array for name, array in arrays.items() if name.lower() not in axes}
        points = replace(from_variables(file, axes | others), place="vertex {}".format, leading=3)
    blocks, start, curved = [], 0, np.zeros(len(points), np.bool_)
    for block in read.cells:
        kind = block.type.rstrip("0123456789")
        if kind not in CORNERS:
            raise file.error(f"has cells of type {block.type}. Cut them into tetrahedra first.")
        for rows, nodes in checked(
            file, Ragged.of(np.asarray(block.data), kind), range(len(points))
        ):
            corners = nodes[:, : CORNERS[kind]]
            curved[nodes[:, corners.shape[1] :]] = True
            if kind != "vertex":
                blocks.append(
                    Block("solid" if kind in SOLIDS else "polygon", start + rows, corners)
                )
        start += len(block.data)
    for block in blocks:
        curved[block.rows] = False
    return cut_up(points, blocks, curved, lowest=True)


def _read(file: File, format: str, content: bytes) -> Any:
    meshio = require("meshio", "mesh")
    with TemporaryDirectory(prefix="stratspine-") as folder:
        (path := Path(folder, f"mesh.{format}")).write_bytes(content)
        # meshio prints what it passes over, and goes on.
        with file.parsing(format.upper()), redirect_stderr(io.StringIO()) as printed:
            with np.errstate(all="ignore"):
                read = getattr(meshio, format).read(str(path))
            if re.search("cannot handle|not closed", said := " ".join(printed.getvalue().split())):
                raise ValueError(said)
    return read
