"""The datasets of an HDF5 file, of which only those that are chosen are loaded."""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.table import Table
from stratspine.pipeline.read.tables.variables import as_columns, from_variables, variables_for

Datasets = dict[str, Any]
"""By path."""


def chosen(file: File, found: Datasets, *, transposed: bool = False) -> Table:
    """A dataset goes by its last name, unless another shares that or its path is asked for."""
    asked = {(n := name.partition("[")[0]).strip("/"): n for name in file.options.columns or ()}
    lasts = Counter(path.rpartition("/")[2] for path in found)
    named = {
        asked.get(path, path if lasts[last] > 1 else last): dataset
        for path, dataset in found.items()
        for last in path.rsplit("/", 1)[-1:]
        if dataset.shape and dataset.size > 1
    }
    records = [dataset for dataset in named.values() if dataset.dtype.names and dataset.ndim == 1]
    shapes = {
        name: dataset.shape[:: -1 if transposed else 1]
        for name, dataset in named.items()
        if dataset.dtype.kind in "biuf"
    }
    if len(records) == 1 and not shapes:
        file.check_size(records[0].nbytes)
        fields = records[0].dtype.names
        return from_variables(file, {name: values(records[0], name) for name in fields})
    names = variables_for(file, shapes)
    file.check_size(8 * sum(int(named[name].size) for name in names))
    arrays = {name: named[name][()].T if transposed else named[name][()] for name in names}
    return from_variables(file, {name: as_columns(array) for name, array in arrays.items()})


def values(dataset: Any, *field: str) -> NDArray[Any]:
    values: NDArray[Any] = dataset[field]
    if values.dtype.kind not in "OS":
        return values
    return np.array([bytes(cell).decode(errors="replace") for cell in values], object)
