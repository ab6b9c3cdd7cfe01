"""Read a file, an array or a table into a `Source`."""

import os

from stratspine.pipeline.read.dispatch import read_file, read_values
from stratspine.pipeline.read.file import File
from stratspine.pipeline.read.text import decode
from stratspine.pipeline.read_options import ReadOptions
from stratspine.pipeline.source import Source

__all__ = ["decode", "read", "read_bytes", "read_text"]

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
