"""What VTK's two kinds of file have in common: types of cells, and pieces of a data set."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stratspine.pipeline.model.source import Source
from stratspine.pipeline.read.elements.kinds import Arrays, Kind, elements, joined
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.text.ragged import Ragged

POINTS, LINES, STRIPS, POLYGONS, PIXEL, VOXEL = 2, 4, 6, 7, 8, 11
TYPES_OF_KIND = {
    Kind(None): (0, 1, POINTS),
    Kind("line"): (LINES,),
    Kind("line", range(2)): (3, 21, 35, 68, 75),
    Kind("strip"): (STRIPS,),
    Kind("polygon"): (POLYGONS, 5),
    Kind("polygon", range(3)): (22, 34, 69, 76),
    Kind("polygon", range(4)): (9, 23, 28, 30, 70, 77),
    Kind("polygon", (0, 1, 3, 2)): (PIXEL,),
    Kind("solid", range(4)): (10, 24, 71, 78),
    Kind("solid", range(5)): (14, 27, 37, 74, 81),
    Kind("solid", range(6)): (13, 26, 31, 32, 73, 80),
    Kind("solid", range(8)): (12, 25, 29, 33, 72, 79),
    Kind("solid", (0, 1, 3, 2, 4, 5, 7, 6)): (VOXEL,),
    Kind("solid", range(10)): (15,),
    Kind("solid", range(12)): (16,),
}
"""The numbers of vtkCellType.h: linear cells, then quadratic ones, then Lagrange's and Bezier's."""
KINDS = {code: kind for kind, codes in TYPES_OF_KIND.items() for code in codes}
HIDDEN_POINT, HIDDEN_CELL = 2, 32
"""Bits of the array `vtkGhostType`."""


@dataclass
class Piece:
    coords: NDArray[Any] = field(default_factory=lambda: np.empty((0, 3)))
    cells: list[Ragged] = field(default_factory=list)
    types: list[NDArray[Any]] = field(default_factory=list)
    point_data: Arrays = field(default_factory=dict)
    cell_data: Arrays = field(default_factory=dict)

    def add(self, cells: Ragged, code: int) -> None:
        self.cells.append(cells)
        self.types.append(np.full(len(cells), code))


def between(offsets: NDArray[Any], ids: NDArray[Any]) -> Ragged:
    """The cells that begin at each offset but the last."""
    if not ((np.diff(offsets) >= 0).all() and ((offsets >= 0) & (offsets <= len(ids))).all()):
        raise ValueError("the offsets of its cells do not fit their vertices")
    bounds = offsets.astype(np.int64)
    return Ragged(ids, bounds[:-1], np.diff(bounds), np.arange(len(bounds[1:])), "cell")


def data_set(file: File, pieces: Sequence[Piece], *, polydata: bool) -> Source:
    """Pieces number their points apart, and those that they share are welded like any others."""
    parts, types, start = [], [np.empty(0, np.int64)], 0
    for piece in pieces:
        cells, own = joined(piece.cells), np.concatenate([types[0], *piece.types])
        if len(own) != len(cells) or (pieces[1:] and (cells.values >= len(piece.coords)).any()):
            raise ValueError("its cells do not fit their types or their points")
        types.append(np.where(_hidden(piece, cells), 0, own))
        parts.append(replace(cells, values=cells.values + start))
        start += len(piece.coords)
    filled = [piece for piece in pieces if len(piece.coords)] or [Piece()]
    arrays = {
        name: np.concatenate([piece.point_data[name] for piece in filled])
        for name in filled[0].point_data
    }
    coords = np.concatenate([piece.coords for piece in filled])
    cells, codes = joined(parts), np.concatenate(types)
    return elements(file, coords, arrays, cells, codes, KINDS, lowest=not polydata)


def _hidden(piece: Piece, cells: Ragged) -> NDArray[np.bool_]:
    """The cells that are blanked, or that have a point which is."""
    hidden = np.zeros(len(cells), np.bool_)
    if (ghosts := piece.cell_data.get("vtkGhostType")) is not None:
        hidden |= ghosts[:, 0].astype(np.uint8) & HIDDEN_CELL > 0
    if (ghosts := piece.point_data.get("vtkGhostType")) is not None:
        for rows, nodes in cells.blocks():
            hidden[rows] |= (ghosts[nodes.astype(int), 0].astype(np.uint8) & HIDDEN_POINT).any(1)
    return hidden
