"""Hand an input to its reader, and decide whether a table holds points or distances."""

import hashlib
import os
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np
import pyarrow as pa

from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.progress import Progress
from stratspine.pipeline.model.reading import ReadOptions, abridged
from stratspine.pipeline.model.source import Source
from stratspine.pipeline.read.columns.cloud import cloud
from stratspine.pipeline.read.columns.suspects import IMAGE, looks_like_image
from stratspine.pipeline.read.formats import format_of
from stratspine.pipeline.read.matrices import pair_lists, phylip, squares, triangles
from stratspine.pipeline.read.places.placing import placed
from stratspine.pipeline.read.raw import arrow
from stratspine.pipeline.read.raw.decoding import without_comments
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.table import Table
from stratspine.pipeline.read.tables import variables
from stratspine.pipeline.read.text.brackets import OPENING, nested_list
from stratspine.pipeline.read.text.delimited import delimited
from stratspine.pipeline.read.text.facets import complex_of, facet_lines
from stratspine.pipeline.read.text.xyz import Frames, xyz

FOLDER_OF_FORMAT = {
    **dict.fromkeys(("npy", "mat", "hdf5", "xlsx"), "tables"),
    **dict.fromkeys(("las", "pcd"), "scans"),
    **dict.fromkeys(("obj", "off", "ply", "stl"), "meshes"),
    **dict.fromkeys(("vtk", "vtu", "gmsh"), "elements"),
}
"""Each has a module and a function of its name, which a CSV run need not load."""

DEFAULTS = ReadOptions()


def read(data: object, options: ReadOptions = DEFAULTS) -> Source:
    """Read a path (`-` is standard input), an array, a nested list or an Arrow table.

    >>> read([[0, 0], [3, 4]]).coords
    array([[0., 0.],
           [3., 4.]])
    """
    if isinstance(data, Source):
        return data
    if isinstance(data, str | os.PathLike):
        return read_file(File.load(os.fspath(data), options))
    return read_values(data, options)


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a file that is no input itself, such as a query or a manifest."""
    return File.load(os.fspath(path), DEFAULTS).text


def read_bytes(content: bytes, origin: str, options: ReadOptions = DEFAULTS) -> Source:
    """Read what the file named `origin` holds, without opening it."""
    return read_file(File(origin, options, content))


def read_aloud(data: object, options: ReadOptions, progress: Progress) -> Source:
    """Read for a run, and tell the coordinates and any warnings before the long work begins."""
    progress("read")
    source = placed(read(data, options), options)
    pa.default_memory_pool().release_unused()  # Arrow would keep all that parsing took.
    if source.columns:
        progress(f"coordinates: {abridged(source.columns)}")
    for warning in source.warnings:
        progress(f"Warning: {warning}")
    return source


def read_file(file: File) -> Source:
    if not file.content or file.content.isspace():
        raise file.error("the file is empty. Give one point or one simplex a line.")
    if (name := format_of(file)) == "sparse":
        file = replace(file, options=replace(file.options, format=name))
    found = parse(file, name)
    return file.owning_up(_interpret(found, name) if isinstance(found, Table) else found)


def read_values(data: Any, options: ReadOptions) -> Source:
    is_table = hasattr(data, "__arrow_c_stream__")
    file = File("<table>" if is_table else "<array>", options)
    try:
        if options.format == "facets" and not is_table:
            source = facet_lines(file, "\n".join(" ".join(map(str, facet)) for facet in data))
        else:
            source = _interpret(table_of(file, data))
    except InputError:
        raise
    except (ValueError, TypeError, pa.ArrowException) as error:
        raise file.error(f"{error} Give a row of equal length for each point.") from error
    return replace(source, sha256=_digest(source))


def table_of(file: File, data: Any) -> Table:
    if hasattr(data, "__arrow_c_stream__"):
        return arrow.from_arrow(file, pa.table(data))
    masked = isinstance(data, np.ndarray) and hasattr(data, "mask")
    array = np.ma.filled(data.astype(float), np.nan) if masked else np.asarray(data)
    return variables.from_array(file, array)


def _interpret(table: Table, format: str | None = None) -> Source:
    options = table.file.options
    if options.format == "sparse":
        return pair_lists.sparse(table)
    if "distances" in (format, options.format):
        return squares.square(table)
    if table.leading:
        return cloud(table)
    if not looks_like_image(table):
        return _points_or_distances(table)
    try:
        source = _points_or_distances(table)
    except InputError as error:
        raise type(error)(f"{error} {IMAGE}") from None
    return source if source.coords is None else replace(source, warnings=(IMAGE, *source.warnings))


def _points_or_distances(table: Table) -> Source:
    if table.file.options.format or table.file.options.columns:
        return cloud(table)
    found = squares.square_or_points(table)
    if isinstance(found, Source):
        return found
    if pair_lists.looks_sparse(found):
        found = replace(found, warnings=(*found.warnings, pair_lists.HINT))
    return cloud(found)


def parse(file: File, name: str) -> Source | Table:
    match name:
        case "csv" | "distances" | "sparse":
            return _text(file, name)
        case "phylip":
            return phylip.phylip(file)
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
    module = import_module(f"{__package__}.{FOLDER_OF_FORMAT[name]}.{name}")
    found: Source | Table = getattr(module, name)(file)
    return found


def _text(file: File, name: str) -> Source | Table:
    """Some layouts show in the shape of the lines, before there is a table."""
    asked = file.options.format
    if asked != "csv" and name != "sparse":
        expected = "distances" in (name, asked)
        if phylip.is_phylip(file):
            return phylip.phylip(file)
        if triangles.is_triangular(file, expected=expected):
            return triangles.triangular(file)
        frames = None if expected or asked else Frames.of(file)
        if frames and (frames.atoms or frames.sizes[1:]):
            return frames.only()
    return delimited(file, file.text)


def _digest(source: Source) -> str:
    digest = hashlib.sha256()
    parts = (source.vertices, source.coords, source.distances, source.marks, *(source.facets or ()))
    for part in parts:
        digest.update(b"-" if part is None else str(part.shape).encode() + part.tobytes())
    return digest.hexdigest()
