"""VTK's legacy files: keywords, each with its counts and an array."""

import math
import re
from dataclasses import replace
from typing import Any
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from stratspine.pipeline.model.source import Source
from stratspine.pipeline.read.elements import vtk_data
from stratspine.pipeline.read.elements.kinds import Arrays
from stratspine.pipeline.read.elements.stream import Stream
from stratspine.pipeline.read.elements.vtk_data import Piece, between, data_set
from stratspine.pipeline.read.foreign import AS_VOXELS
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.text.ragged import Ragged

TYPES = {"char": "i1", "short": "i2", "int": "i4", "long": "i8"}
TYPES |= {f"unsigned_{name}": f"u{code[1]}" for name, code in TYPES.items()}
TYPES |= {f"vtktype{np.dtype(code)}": code for code in (*TYPES.values(), "f4", "f8")}
TYPES |= {"signed_char": "i1", "vtkidtype": "i4", "float": "f4", "double": "f8"}
POLYDATA = {
    "VERTICES": vtk_data.POINTS,
    "LINES": vtk_data.LINES,
    "POLYGONS": vtk_data.POLYGONS,
    "TRIANGLE_STRIPS": vtk_data.STRIPS,
}
WIDTHS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6}
WIDTHS |= dict.fromkeys(("GLOBAL_IDS", "PEDIGREE_IDS", "EDGE_FLAGS"), 1)
GRIDS = ("STRUCTURED_POINTS", "RECTILINEAR_GRID", "STRUCTURED_GRID")
HEADER = re.compile(rb"(?is).*?[\r\n]\s*+(ASCII|BINARY)\s++DATASET\s++(\w+)")
OFFSETS = re.compile(rb"(?i)\s*+OFFSETS\s")
WIDTH_AND_TABLE = re.compile(rb"(?i)[ \t]*+(\d*+)(?:\s*+LOOKUP_TABLE\s++\S++)?")
METADATA = re.compile(rb"(?i)\s*+METADATA\s*?\n(COMPONENT_NAMES\s*?\n)?")


def vtk(file: File) -> Source:
    with file.parsing("VTK"), np.errstate(all="ignore"):
        binary = (header := HEADER.match(file.content[:4096])) and header[1].upper() == b"BINARY"
        stream = Stream(file.content, ">") if binary else Stream(file.text.encode())
        if not (header := stream.take(HEADER)):
            raise ValueError("it names no DATASET")
        if (kind := header[2].decode().upper()) not in ("POLYDATA", "UNSTRUCTURED_GRID", *GRIDS):
            raise file.error(f"holds a VTK {kind}, which is not read. Export it as VTU.")
        piece, settings = _sections(stream, polydata=kind == "POLYDATA")
        names = sorted({*piece.point_data, *piece.cell_data} - {"vtkGhostType", "singular"})
        if kind == "STRUCTURED_POINTS" and names:
            raise file.error(
                f"is an image, whose shape lies in its array {names[0]!r}. {AS_VOXELS}"
            )
        if kind in GRIDS:
            _fill_grid(file, piece, settings)
        source = data_set(file, [piece], polydata=kind == "POLYDATA")
    if kind != "RECTILINEAR_GRID" or not names:
        return source
    note = (
        f"This is a grid of voxels, like an image, and is read whole, whatever {names[0]!r} says."
    )
    return replace(source, warnings=(f"{note} {AS_VOXELS}", *source.warnings))


def _sections(stream: Stream, *, polydata: bool) -> tuple[Piece, Arrays]:
    """The piece, and the numbers that describe a grid."""
    piece, settings, count = Piece(), {}, 0
    data: Arrays = {}  # Before POINT_DATA or CELL_DATA, arrays describe the whole.
    while keyword := stream.word().upper():
        if keyword.startswith("#"):
            stream.line()
        elif keyword == "POINTS":
            piece.coords = _array(stream, int(stream.word()), 3, stream.word(), exact=polydata)
        elif keyword in POLYDATA:
            piece.add(_cells(stream), POLYDATA[keyword])
        elif keyword == "CELLS":
            piece.cells.append(_cells(stream))
        elif keyword == "CELL_TYPES":
            piece.types.append(_array(stream, int(stream.word()), 1, "int")[:, 0])
        elif keyword in ("DIMENSIONS", "ORIGIN", "SPACING", "ASPECT_RATIO"):
            settings[keyword] = np.array([float(stream.word()) for _ in range(3)])
        elif keyword[1:] == "_COORDINATES":
            settings[keyword[0]] = _array(stream, int(stream.word()), 1, stream.word())[:, 0]
        elif keyword in ("POINT_DATA", "CELL_DATA"):
            count = int(stream.word())
            data = piece.point_data if keyword == "POINT_DATA" else piece.cell_data
        else:
            data |= _attribute(stream, keyword, count)
    return piece, settings


def _attribute(stream: Stream, keyword: str, count: int) -> Arrays:
    name, colour = unquote(stream.word()), "unsigned_char" if stream.order else "float"
    if keyword == "FIELD":
        names = (unquote(stream.word()) for _ in range(int(stream.word())))
        return {name: _field(stream) for name in names if name != "NULL_ARRAY"}
    if keyword == "LOOKUP_TABLE":
        _array(stream, int(stream.word()), 4, colour)
        return {}
    if keyword == "SCALARS":
        kind, stated = stream.word(), stream.take(WIDTH_AND_TABLE)
        width = int((stated and stated[1]) or 1)
    elif keyword == "COLOR_SCALARS":
        width, kind = int(stream.word()), colour
    elif keyword == "TEXTURE_COORDINATES":
        width, kind = int(stream.word()), stream.word()
    elif keyword in WIDTHS:
        width, kind = WIDTHS[keyword], stream.word()
    else:
        raise ValueError(f"{keyword[:40]!r} stands where a keyword is due")
    return {name: _array(stream, count, width, kind)}


def _field(stream: Stream) -> NDArray[Any]:
    width, count = int(stream.word()), int(stream.word())
    return _array(stream, count, width, stream.word())


def _array(stream: Stream, count: int, width: int, kind: str, exact: bool = False) -> NDArray[Any]:
    """Text is rounded to its declared type, unless it is to stay `exact`."""
    kind, size = kind.lower(), count * width
    if not 0 <= size <= 8 * len(stream.content):
        raise ValueError(f"it announces {size} values, which it cannot hold")
    if stream.order or kind.endswith("string"):
        stream.line()
    if kind.endswith("string"):
        values = np.array([_string(stream) for _ in range(size)], object)
    elif kind == "bit" and stream.order:
        values = np.unpackbits(stream.numbers(-(-size // 8), "u1"), count=size)
    else:
        values = stream.numbers(size, stream.order and TYPES[kind])
    if metadata := stream.take(METADATA):
        for _ in range(min(width, len(stream.content)) if metadata[1] else 0):
            stream.line()
        while stream.line().strip():
            pass
    single = TYPES.get(kind) == "f4" and not exact
    return (values.astype(np.float32) if single else values).reshape(count, width)


def _string(stream: Stream) -> str:
    if not stream.order:
        return unquote(stream.line().strip())
    # The first two bits say how many bytes the length takes.
    size = 8 >> (stream.content[stream.at] >> 6)
    length = stream.counts(1, f"u{size}")[0] % 2 ** (8 * size - 2)
    return stream.numbers(length, "u1").tobytes().decode(errors="replace")


def _cells(stream: Stream) -> Ragged:
    count, size = int(stream.word()), int(stream.word())
    if stream.take(OFFSETS):
        offsets = _array(stream, count, 1, stream.word())[:, 0]
        if stream.word().upper() != "CONNECTIVITY":
            raise ValueError("its OFFSETS have no CONNECTIVITY")
        return between(offsets, _array(stream, size, 1, stream.word())[:, 0])
    # Before version 5, each cell begins with its number of vertices.
    ids = _array(stream, size, 1, "int")[:, 0]
    listed, bounds = ids.tolist(), [0]
    for _ in range(count):
        bounds.append(bounds[-1] + max(0, int(listed[bounds[-1]])) + 1)
    cells = between(np.array(bounds), ids)
    return replace(cells, starts=cells.starts + 1, sizes=cells.sizes - 1)


def _fill_grid(file: File, piece: Piece, settings: Arrays) -> None:
    """Add the cells, and any points, that a grid's dimensions imply. x runs fastest."""
    shape = [int(size) for size in settings["DIMENSIONS"]]
    file.check_size(24 * math.prod(map(abs, shape)))
    if "X" in settings:
        axes = [settings[axis] for axis in "XYZ"]
    else:
        origin = settings.get("ORIGIN", np.zeros(3))
        far = origin + settings.get("SPACING", settings.get("ASPECT_RATIO", 1)) * np.add(
            shape, -1.0
        )
        axes = [*map(np.linspace, origin, far, shape)]
    if not len(piece.coords):
        piece.coords = np.stack(np.meshgrid(*axes[::-1], indexing="ij")[::-1], -1).reshape(-1, 3)
    ids = np.arange(len(piece.coords)).reshape(shape[::-1]).squeeze()
    if ids.ndim:
        windows = np.lib.stride_tricks.sliding_window_view(ids, (2,) * ids.ndim)
        code = (vtk_data.LINES, vtk_data.PIXEL, vtk_data.VOXEL)[ids.ndim - 1]
        piece.add(Ragged.of(windows.reshape(-1, 2**ids.ndim), "cell"), code)
