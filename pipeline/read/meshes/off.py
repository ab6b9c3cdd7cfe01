"""Geomview's OFF, with its variants for colours, normals and any dimension."""

import re
from dataclasses import replace

import numpy as np

from stratspine.pipeline.model.source import Source
from stratspine.pipeline.read.columns.roles import columns_flag
from stratspine.pipeline.read.meshes.mesh import mesh
from stratspine.pipeline.read.raw.decoding import without_comments
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.table import Table
from stratspine.pipeline.read.text.ragged import Ragged

HEADER = re.compile(
    r"\s*+(?:(?P<extras>(?:ST)?C?N?)(?P<four>4)?(?:nOFF\s*+(?P<dim>[1-9]\d{0,5})\s|(?i:OFF)))?"
    r"\s*+(?P<vertices>\d{1,12})\s++(?P<faces>\d{1,12})(?:[ \t]++\d++)?[ \t]*+(?=\n|\Z)"
)


def off(file: File) -> Source:
    text = without_comments(file.text)
    header = HEADER.match(text)
    if not header:
        raise file.error(
            "has no OFF header. Start with `OFF`, then the numbers of vertices, faces and edges."
        )
    rows = Ragged.parse(file, text[header.end() :], line=header[0].count("\n") + 1)
    vertices, faces = int(header["vertices"]), int(header["faces"])
    rows.expect(file, vertices + faces)
    # The format calls 4OFF's last coordinate homogeneous, but files use it for points in R^4.
    dim = int(header["dim"] or 3) + bool(header["four"])
    points = rows[:vertices].table(file, dim)
    if len(points.columns) > dim and not (header["extras"] or file.options.columns):
        points = _with_undeclared(points, dim)
    return mesh(points, ("polygon", _counted(file, rows[vertices:])))


def _with_undeclared(points: Table, dim: int) -> Table:
    """One or two more numbers are coordinates. Three or more may be a colour or a normal."""
    width = len(points.columns)
    used, other = (width, dim) if width < dim + 3 else (dim, width)
    note = (
        f"A vertex has {width} numbers, where the header declares {dim}. Used {used} as "
        f"coordinates; for {other}, give {columns_flag(points, range(other))}"
    )
    return replace(points, leading=used, warnings=(note,))


def _counted(file: File, faces: Ragged) -> Ragged:
    """A face gives its number of corners, then the corners, then perhaps a colour."""
    counts = faces.values[faces.starts]
    for row in np.flatnonzero(
        (counts < 0) | (counts >= faces.sizes) | (counts != np.floor(counts))
    ):
        raise file.error(
            f"a face announces {counts[row]:g} corners and lists {faces.sizes[row] - 1}. "
            "Correct it, or the number of vertices in the header.",
            faces.place(row),
        )
    return Ragged(faces.values, faces.starts + 1, counts.astype(np.int64), faces.numbers)
