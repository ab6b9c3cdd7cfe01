"""Read a file, an array or a table into a `Source`."""

import hashlib
import os
from dataclasses import replace

import numpy as np
import pyarrow as pa

from stratspine.pipeline.read import arrow, delimited, facets
from stratspine.pipeline.read.cloud import cloud
from stratspine.pipeline.read.file import File
from stratspine.pipeline.read.table import Table
from stratspine.pipeline.read.text import decode
from stratspine.pipeline.read_options import ReadOptions
from stratspine.pipeline.source import Source

__all__ = ["decode", "read", "read_bytes"]

DEFAULTS = ReadOptions()


def read(data: object, options: ReadOptions = DEFAULTS) -> Source:
    """Read a path (`-` is standard input), an array, a nested list or an Arrow table."""
    if isinstance(data, Source):
        return data
    if isinstance(data, str | os.PathLike):
        return _read_file(File.load(os.fspath(data), options))
    if hasattr(data, "__arrow_c_stream__"):
        source = cloud(arrow.from_arrow(File("<table>", options), pa.table(data)))
    else:
        array = np.asarray(data)
        source = cloud(Table(File("<array>", options), list(array.reshape(len(array), -1).T)))
    return replace(source, sha256=hashlib.sha256(np.asarray(source.coords).tobytes()).hexdigest())


def read_bytes(content: bytes, origin: str, options: ReadOptions = DEFAULTS) -> Source:
    """Read what the file named `origin` holds, without opening it."""
    return _read_file(File(origin, options, content))


def _read_file(file: File) -> Source:
    if file.content.startswith(b"PAR1"):
        return cloud(arrow.parquet(file))
    if file.path.suffix == ".facets" or file.options.format == "facets":
        return facets.facet_lines(file)
    return cloud(delimited.delimited(file))
