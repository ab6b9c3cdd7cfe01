"""Hand an input to its reader, and decide whether a table holds points or distances."""

import hashlib
from dataclasses import replace
from importlib import import_module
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
from stratspine.pipeline.read.table import Table
from stratspine.pipeline.read.text import without_comments
from stratspine.pipeline.read_options import ReadOptions
from stratspine.pipeline.source import Source


def read_file(file: File) -> Source:
    if not file.content or file.content.isspace():
        raise file.error("the file is empty. Give one point or one simplex a line.")
    name = format_of(file)
    found = _parse(file, name)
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


def _parse(file: File, name: str) -> Source | Table:
    match name:
        case "csv" | "distances":
            expected = "distances" in (name, file.options.format)
            if file.options.format != "csv" and distances.is_triangular(file, expected=expected):
                return distances.triangular(file)
            return delimited(file, file.text)
        case "xyz":
            return xyz(file)
        case "facets" if not OPENING.search(without_comments(file.text)):
            return facet_lines(file, file.text)
        case "facets" | "json":
            rows = nested_list(file)
            return rows.table(file) if rows.values.dtype.kind == "f" else complex_of(file, rows)
        case "parquet":
            return arrow.parquet(file)
        case "arrow":
            return arrow.ipc(file)
    # Every other format has a module and a function of its name, which a CSV run need not load.
    found: Source | Table = getattr(import_module(f"{__package__}.{name}"), name)(file)
    return found


def _digest(source: Source) -> str:
    digest = hashlib.sha256()
    parts = (source.vertices, source.coords, source.distances, source.marks, *(source.facets or ()))
    for part in parts:
        digest.update(b"-" if part is None else str(part.shape).encode() + part.tobytes())
    return digest.hexdigest()
