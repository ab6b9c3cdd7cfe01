"""Surfaces in VTK's legacy POLYDATA, the one kind of dataset that meshio does not read."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.source import Source
from stratspine.pipeline.read.meshes.mesh import Shape, mesh
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.table import Table
from stratspine.pipeline.read.text.ragged import Ragged

TYPES = {b"float": ">f4", b"double": ">f8", b"int": ">i4", b"vtktypeint32": ">i4"}
TYPES |= {b"vtktypeint64": ">i8"}
POINTS = re.compile(rb"\nPOINTS +(\d+) +(\w+) *\n")
CELLS = re.compile(rb"\n(LINES|POLYGONS|TRIANGLE_STRIPS) +(\d+) +(\d+) *\n(?:OFFSETS +(\w+) *\n)?")
CONNECTIVITY = re.compile(rb"\s*CONNECTIVITY +(\w+) *\n")
SHAPES: dict[bytes, Shape] = {b"LINES": "line", b"POLYGONS": "polygon", b"TRIANGLE_STRIPS": "strip"}


def polydata(file: File, content: bytes, *, binary: bool) -> Source:
    def numbers(at: int, count: int, kind: bytes) -> tuple[NDArray[Any], int]:
        """So many from that offset on, and the offset after them."""
        if binary:
            values = np.frombuffer(content, TYPES[kind], count, at)
            return values, at + values.nbytes
        *words, rest = (content[at:] + b" .").split(None, count)
        return np.array(words, np.float64).reshape(count), len(content) + 1 - len(rest)

    with file.parsing("VTK"):
        if not (section := POINTS.search(content)):
            raise ValueError("it has no POINTS")
        coords, at = numbers(section.end(), 3 * int(section[1]), section[2])
        found = []
        while section := CELLS.search(content, at):
            name, count, size = section[1], int(section[2]), int(section[3])
            if section[4]:
                offsets, at = numbers(section.end(), count, section[4])
                if not (section := CONNECTIVITY.match(content, at)):
                    raise ValueError("its OFFSETS have no CONNECTIVITY")
                ids, at = numbers(section.end(), size, section[1])
                starts, sizes = offsets[:-1].astype(np.int64), np.diff(offsets).astype(np.int64)
            else:
                ids, at = numbers(section.end(), size, b"int")
                starts, sizes = _counted(ids, count)
            if ((starts < 0) | (sizes < 0) | (sizes > size - starts)).any():
                raise ValueError(f"its {name.decode()} do not fit their count")
            cells = Ragged(ids, starts, sizes, np.arange(len(starts)), "cell")
            found.append((SHAPES[name], cells))
    points = Table(file, list(coords.reshape(-1, 3).T), list("xyz"), "vertex {}".format, leading=3)
    return mesh(points, *found)


def _counted(ids: NDArray[Any], count: int) -> tuple[Ints, Ints]:
    """Before version 5, each cell begins with its number of vertices."""
    listed, starts = ids.tolist(), [1]
    for _ in range(count):
        starts.append(starts[-1] + max(0, int(listed[starts[-1] - 1])) + 1)
    return np.array(starts[:-1], np.int64), np.diff(starts) - 1
