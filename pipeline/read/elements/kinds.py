"""Points, their arrays and cells of numbered types, as a mesh."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.source import Source
from stratspine.pipeline.read.meshes.mesh import Block, Shape, checked, cut_up
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.tables.variables import from_variables
from stratspine.pipeline.read.text.ragged import Ragged

Arrays = dict[str, NDArray[Any]]
"""By name, each with a row for each point or cell."""


class Kind(NamedTuple):
    shape: Shape | None
    """None for points, which need no cell."""
    corners: Sequence[int] = ()
    """Where its nodes have them, if not everywhere. The other nodes bend a curved cell."""


def elements(
    file: File,
    coords: NDArray[Any],
    arrays: Arrays,
    cells: Ragged,
    types: Ints,
    kinds: Mapping[int, Kind],
    *,
    lowest: bool = True,
) -> Source:
    """`cells` name rows of `coords`, and `kinds` says what their `types` mean."""
    axes = dict(zip("xyz", coords.T, strict=False))
    others = {
        name: array[:, 0] if array.shape[1] == 1 else array
        for name, array in arrays.items()
        if name.lower() not in axes
    }
    points = replace(from_variables(file, axes | others), place="vertex {}".format, leading=3)
    blocks, bending = [], np.zeros(len(points), np.bool_)
    for code in np.unique(types).tolist():
        numbers = np.flatnonzero(types == code)
        if code not in kinds:
            raise file.error(
                f"has cells of type {code:g}, such as general polyhedra, which are not read. "
                "Cut them into tetrahedra first.",
                cells.place(numbers[0]),
            )
        shape, corners = kinds[code]
        for rows, nodes in checked(file, cells[numbers], range(len(points))) if shape else ():
            if nodes.shape[1] < len(corners):
                raise ValueError(f"a cell of type {code:g} has only {nodes.shape[1]} nodes")
            assert shape
            bending[nodes] = True
            blocks.append(Block(shape, numbers[rows], nodes[:, corners] if corners else nodes))
    for block in blocks:
        bending[block.rows] = False
    return cut_up(points, blocks, bending, lowest=lowest)


def joined(parts: Sequence[Ragged]) -> Ragged:
    """The cells of all parts, numbered from 0."""
    parts = [Ragged.of(np.empty((0, 1), np.int64), "cell"), *parts]
    offsets = np.cumsum([len(part.values) for part in parts])
    starts = [
        part.starts + end - len(part.values) for part, end in zip(parts, offsets, strict=True)
    ]
    sizes = np.concatenate([part.sizes for part in parts])
    values = np.concatenate([part.values for part in parts])
    return Ragged(values, np.concatenate(starts), sizes, np.arange(len(sizes)), "cell")
