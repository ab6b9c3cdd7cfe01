"""STL, through meshio."""

import re
from typing import Any

import numpy as np

from stratspine.pipeline.model.source import Source
from stratspine.pipeline.read.formats import binary_stl_size
from stratspine.pipeline.read.meshes.mesh import Block, cut_up
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.table import Table
from stratspine.pipeline.runtime.extras import require
from stratspine.warehouse.drafts import temporary_folder

FACET = re.compile(r"facet\s+normal\b.*\s+outer\s+loop(\s+vertex(\s+[-+.\de]+){3}){3}\s+endloop")


def stl(file: File) -> Source:
    """Every triangle has three vertices of its own, as in the file."""
    if size := binary_stl_size(file.content):
        read = _read(file, file.content[:size])
    elif b"\0\0\0\0" in file.content[:1000]:
        raise file.error("is not as long as its header announces. Copy or export it again.")
    else:
        read = _read(file, _plain_stl(file).encode())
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


def _read(file: File, content: bytes) -> Any:
    meshio = require("meshio", "mesh")
    with temporary_folder() as folder:
        (path := folder / "mesh.stl").write_bytes(content)
        with file.parsing("STL"), np.errstate(all="ignore"):
            return meshio.stl.read(str(path))
