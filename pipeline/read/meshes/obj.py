"""Wavefront OBJ: vertices, faces and polylines."""

import re
from dataclasses import replace

import numpy as np

from stratspine.pipeline.model.source import Source
from stratspine.pipeline.read.meshes.mesh import mesh
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.text.ragged import Ragged

CONTINUED = re.compile(r"^[ \t]*+[vfl]\b(?:.*\\[ \t]*\n)+.*", re.MULTILINE)


def obj(file: File) -> Source:
    text = "\n" + re.sub("#.*", "", file.text)
    if "\\" in text:
        text = CONTINUED.sub(_joined, text)
    points = Ragged.parse(file, _statements(text, "v"), line=0)
    faces, polylines = (_corners(file, _statements(text, kind), points) for kind in "fl")
    return mesh(points.table(file, 3), ("polygon", faces), ("line", polylines), first_id=1)


def _joined(statement: re.Match[str]) -> str:
    """On one line, with empty ones after it so that the rest keep their numbers."""
    return " ".join(statement[0].replace("\\", " ").split()) + "\n" * statement[0].count("\n")


def _statements(text: str, keyword: str) -> str:
    """What follows `keyword` on the lines that start with it. The other lines are left empty."""
    if keyword not in text:
        return ""
    return re.sub(rf"\n(?:[ \t]*+{keyword}\b|.*)", "\n", text)


def _corners(file: File, text: str, points: Ragged) -> Ragged:
    """In `7/2/5` only 7 is a vertex. A negative one counts back from the latest."""
    rows = Ragged.parse(file, re.sub(r"/\S*", "", text), np.int64, line=0)
    defined = np.repeat(np.searchsorted(points.numbers, rows.numbers), rows.sizes)
    relative = (rows.values < 0) & (rows.values >= -defined)
    return replace(rows, values=np.where(relative, rows.values + defined + 1, rows.values))
