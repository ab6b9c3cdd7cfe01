"""Hand an input to its reader, and decide whether a table holds points or distances."""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from stratspine.pipeline.errors import InputError
from stratspine.pipeline.read import arrow, distances, matrices
from stratspine.pipeline.read.brackets import OPENING, nested_list
from stratspine.pipeline.read.cloud import cloud
from stratspine.pipeline.read.delimited import delimited, xyz
from stratspine.pipeline.read.facets import complex_of, facet_lines
from stratspine.pipeline.read.file import File
from stratspine.pipeline.read.formats import format_of
from stratspine.pipeline.read.las import las
from stratspine.pipeline.read.obj import obj
from stratspine.pipeline.read.off import off
from stratspine.pipeline.read.pcd import pcd
from stratspine.pipeline.read.ply import ply
from stratspine.pipeline.read.table import Table
from stratspine.pipeline.read.text import without_comments
from stratspine.pipeline.read.xlsx import xlsx
from stratspine.pipeline.read_options import ReadOptions
from stratspine.pipeline.source import Source


def read_file(file: File) -> Source:
    if not file.content or file.content.isspace():
        raise file.error("the file is empty. Give one point or one simplex a line.")
    name = format_of(file)
    found = READERS[name](file)
    return _interpret(found, name == "distances") if isinstance(found, Table) else found


def read_values(data: Any, options: ReadOptions) -> Source:
    is_table = hasattr(data, "__arrow_c_stream__")
    file = File("<table>" if is_table else "<array>", options)
    try:
        if is_table:
            source = _interpret(arrow.from_arrow(file, pa.table(data)))
        elif options.format == "facets":
            source = facet_lines(file, "\n".join(" ".join(map(str, facet)) for facet in data))
        else:
            masked = isinstance(data, np.ndarray) and hasattr(data, "mask")
            array = np.ma.filled(data.astype(float), np.nan) if masked else np.asarray(data)
            source = _interpret(matrices.from_array(file, array))
    except InputError:
        raise
    except (ValueError, TypeError, pa.ArrowException) as error:
        raise file.error(f"{error} Give a row of equal length for each point.") from error
    return replace(source, sha256=_digest(source))


def _interpret(table: Table, expect_distances: bool = False) -> Source:
    options = table.file.options
    if expect_distances or options.format == "distances":
        return distances.square(table)
    if not (options.format or options.columns or table.leading) and distances.is_square(table):
        return distances.square(table)
    return cloud(table)


def _text(file: File, *, expect_distances: bool = False) -> Source | Table:
    expected = expect_distances or file.options.format == "distances"
    if file.options.format != "csv" and distances.is_triangular(file, expected=expected):
        return distances.triangular(file)
    return delimited(file, file.text)


def _facets(file: File) -> Source | Table:
    nested = OPENING.search(without_comments(file.text))
    return _brackets(file) if nested else facet_lines(file, file.text)


def _brackets(file: File) -> Source | Table:
    rows = nested_list(file)
    return rows.table(file) if rows.values.dtype.kind == "f" else complex_of(file, rows)


def _digest(source: Source) -> str:
    digest = hashlib.sha256()
    parts = (source.vertices, source.coords, source.distances, source.marks, *(source.facets or ()))
    for part in parts:
        digest.update(b"-" if part is None else str(part.shape).encode() + part.tobytes())
    return digest.hexdigest()


READERS: dict[str, Callable[[File], Source | Table]] = {
    "csv": _text,
    "xyz": xyz,
    "parquet": arrow.parquet,
    "arrow": arrow.ipc,
    "npy": matrices.npy,
    "mat": matrices.mat,
    "xlsx": xlsx,
    "ply": ply,
    "off": off,
    "obj": obj,
    "pcd": pcd,
    "las": las,
    "facets": _facets,
    "json": _brackets,
    "distances": lambda file: _text(file, expect_distances=True),
}
