"""Arrays as tables: one alone, or chosen from a file's named variables."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stratspine.pipeline.model.reading import abridged
from stratspine.pipeline.read.columns.headings import AXES
from stratspine.pipeline.read.foreign import AS_PIXELS
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.table import Table

Shape = tuple[int, ...]
A_MATRIX = "Give a matrix with a row for each point."
NO_MATRIX = f"{A_MATRIX} Is it an image or a grid of voxels? {AS_PIXELS}"


def from_array(file: File, array: NDArray[Any]) -> Table:
    if array.ndim == 1 and array.dtype.names:
        return from_variables(file, {name: array[name] for name in array.dtype.names})
    if array.ndim not in (1, 2) or array.dtype.names or not array.size:
        raise file.error(f"has shape {array.shape}. {NO_MATRIX if array.ndim > 2 else A_MATRIX}")
    return Table(file, list(array.reshape(len(array), -1).T))


def from_variables(file: File, variables: dict[str, NDArray[Any]]) -> Table:
    """Arrays side by side. The columns of a matrix `P` are named `P[0]`, `P[1]` and so on."""
    if len({len(array) for array in variables.values()}) > 1:
        shapes = {name: array.shape for name, array in variables.items()}
        raise file.error(f"{_listed(shapes)} differ in length. Give each a row for each point.")
    columns = {
        name if array.ndim == 1 else f"{name}[{i}]": column
        for name, array in variables.items()
        if array.size
        for i, column in enumerate(array.reshape(len(array), -1).T)
    }
    return Table(file, list(columns.values()), list(columns))


def choose_variables(file: File, stored: dict[str, Any]) -> Table:
    shapes = {
        name: array.shape
        for name, array in stored.items()
        if isinstance(array, np.ndarray) and array.dtype.kind in "biuf" and array.size > 1
    }
    names = variables_for(file, shapes)
    return from_variables(file, {name: as_columns(stored[name]) for name in names})


def as_columns(array: NDArray[Any]) -> NDArray[Any]:
    """A vector is one column, whichever way it lies."""
    return array.ravel() if array.size in array.shape else array


def variables_for(file: File, shapes: dict[str, Shape]) -> list[str]:
    """The variables that `--columns` names, else x, y and z, else the only matrix."""
    vectors = [name for name, shape in shapes.items() if math.prod(shape) in shape]
    marks = (file.options.singular_column or "singular").casefold()
    marked = [name for name in shapes if name.casefold() == marks]
    asked = {name.partition("[")[0].strip().casefold() for name in file.options.columns or ()}
    axes = [name for name in vectors if name.casefold() in AXES]
    others = [name for name in shapes if name not in marked]
    names = [name for name in shapes if name.casefold() in asked] or (axes if axes[1:] else [])
    if not names:
        names = [name for name in others if name not in vectors] or others
        if len(names) != 1:
            raise file.error(
                f"holds {_listed(shapes) or 'no numeric array'}. "
                "Name the variable that has a row for each point with --columns."
            )
    if any(len(shapes[name]) > 2 and name not in vectors for name in names):
        raise file.error(f"holds {_listed(shapes)}. {NO_MATRIX}")
    return names + marked


def _listed(shapes: dict[str, Shape]) -> str:
    return abridged([f"{name} ({' x '.join(map(str, shape))})" for name, shape in shapes.items()])
