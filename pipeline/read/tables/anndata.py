"""AnnData's cells: their embeddings in `obsm`, and what `obs` says about each."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stratspine.pipeline.read.columns.headings import key
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.table import Table
from stratspine.pipeline.read.tables.datasets import Datasets, chosen, values


def is_anndata(root: Any, found: Datasets) -> bool:
    return any(path.startswith("obsm/") for path in found) or {"obs", "var"} <= set(root)


def anndata(file: File, found: Datasets) -> Table:
    """`--columns` names columns of `obs`, embeddings or `X`. An exact name wins."""
    file.check_size(sum(d.nbytes for path, d in found.items() if path.split("/")[0] == "obs"))
    obs, matrices = dict(_frame(found, "obs")), dict(_embeddings(file, found))
    asked = [name.strip() for name in file.options.columns or ()]
    obs = {f"obs/{name}" if f"obs/{name}" in asked else name: c for name, c in obs.items()}
    exact = {"X", *(path.removeprefix("obsm/") for path in matrices)} - set(obs)
    keys = {*map(key, obs)}
    others = [name for name in asked if name in exact or key(name) not in keys]
    if not others and (asked or (not matrices and {"x", "y"} <= keys)):
        return Table(file, list(obs.values()), list(obs), leading=len(obs))
    if not matrices and others:
        matrices = {path: d for path, d in found.items() if not path.startswith("obs/")}
    elif "X" in found and (others or not matrices):
        matrices["X"] = found["X"]
    wanted = replace(file, options=replace(file.options, columns=tuple(others) or None))
    table = chosen(wanted, matrices or found)
    obs = {name: column for name, column in obs.items() if len(column) == len(table)}
    header = [*(table.header or ()), *obs]
    return Table(file, [*table.columns, *obs.values()], header, leading=len(table.columns))


def _embeddings(file: File, found: Datasets) -> Iterator[tuple[str, Any]]:
    """Each is a matrix, a data frame or, before version 0.7, a field of one record."""
    if "obsm" in found:
        file.check_size(found["obsm"].nbytes)
        yield from ((f"obsm/{name}", found["obsm"][name]) for name in found["obsm"].dtype.names)
    paths = [path.split("/") for path in found if path.startswith("obsm/")]
    for path in dict.fromkeys("/".join(parts[:2]) for parts in paths):
        if path in found:
            yield path, found[path]
            continue
        parts = [dataset for inner, dataset in found.items() if inner.startswith(f"{path}/")]
        if (order := parts[0].file[path].attrs.get("column-order")) is not None:
            file.check_size(sum(dataset.nbytes for dataset in parts))
            frame = dict(_frame(found, path))
            columns = [frame[n.decode() if isinstance(n, bytes) else n] for n in order]
            if numeric := [column for column in columns if column.dtype.kind in "iuf"]:
                yield path, np.column_stack(numeric)


def _frame(found: Datasets, path: str) -> Iterator[tuple[str, NDArray[Any]]]:
    """The columns of a data frame, as each version of AnnData has stored them."""
    if path in found:  # Before 0.7.
        for name in found[path].dtype.names or ():
            yield name, _decoded(values(found[path], name), found, f"uns/{name}_categories")
    inside = [inner[len(path) + 1 :] for inner in found if inner.startswith(f"{path}/")]
    for name in dict.fromkeys(inner.partition("/")[0] for inner in inside):
        own = f"{path}/{name}"
        if (codes := _column(found, f"{own}/codes")) is not None:
            yield name, _decoded(codes, found, f"{own}/categories")
        elif name != "__categories" and (column := _column(found, own)) is not None:
            yield name, _decoded(column, found, f"{path}/__categories/{name}")  # In 0.7.


def _column(found: Datasets, path: str) -> NDArray[Any] | None:
    """A plain vector, or one with a mask of the cells that are missing."""
    dataset = found.get(path, found.get(f"{path}/values"))
    if dataset is None or dataset.ndim != 1:
        return None
    column, mask = values(dataset), found.get(f"{path}/mask")
    if mask is None or not mask[()].any():
        return column
    missing: Any = np.nan if column.dtype.kind in "iuf" else None
    return np.where(mask[()], missing, column)


def _decoded(codes: NDArray[Any], found: Datasets, path: str) -> NDArray[Any]:
    """The categories that these stand for, if there are any at `path`. -1 is a missing one."""
    categories = _column(found, path)
    if categories is None or codes.dtype.kind not in "iu":
        return codes
    return np.asarray(np.array([*categories, None], object)[codes])
