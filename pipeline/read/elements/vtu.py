"""VTK's XML files of unstructured grids (VTU) and of surfaces (VTP)."""

import base64
import lzma
import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from stratspine.pipeline.model.source import Source
from stratspine.pipeline.read.elements import vtk_data
from stratspine.pipeline.read.elements.kinds import Arrays
from stratspine.pipeline.read.elements.stream import Stream, from_text
from stratspine.pipeline.read.elements.vtk_data import Piece, between, data_set
from stratspine.pipeline.read.raw.file import File

APPENDED = re.compile(rb"<AppendedData\s([^>]*+)>\s*+_")
SECTIONS = {
    "Cells": None,
    "Verts": vtk_data.POINTS,
    "Lines": vtk_data.LINES,
    "Polys": vtk_data.POLYGONS,
    "Strips": vtk_data.STRIPS,
}
"""Each with the type of its cells, in the order in which VTK numbers them."""
DECOMPRESSORS: dict[str, Callable[[bytes, int], bytes]] = {
    "vtkZLibDataCompressor": lambda block, size: zlib.decompressobj().decompress(block, size),
    "vtkLZMADataCompressor": lambda block, size: lzma.LZMADecompressor().decompress(block, size),
    "vtkLZ4DataCompressor": lambda block, size: pa.decompress(block, size, "lz4_raw", True),
}


def vtu(file: File) -> Source:
    with file.parsing("VTK's XML"), np.errstate(all="ignore"):
        document = Document.of(file)
        pieces = [document.piece(piece) for piece in document.root.iterfind("*/Piece")]
        return data_set(file, pieces, polydata=document.root.get("type") == "PolyData")


@dataclass
class Document:
    file: File
    root: Element
    appended: bytes = b""
    is_raw: bool = False
    """Whether what is appended is bytes as they are, and not base64."""
    unpacked: int = 0

    @classmethod
    def of(cls, file: File) -> "Document":
        """Appended bytes are no XML, so they are cut off first."""
        if not (found := APPENDED.search(file.content)):
            return cls(file, ElementTree.fromstring(file.text.strip()))
        root = ElementTree.fromstring(file.content[: found.start()].lstrip() + b"</VTKFile>")
        return cls(file, root, file.content[found.end() :], b"raw" in found[1])

    def piece(self, element: Element) -> Piece:
        piece = Piece()
        if not (count := int(element.attrib["NumberOfPoints"])):
            return piece
        [coords] = self._arrays(element, "Points").values()
        piece.coords = coords.reshape(count, -1)
        for section, code in SECTIONS.items():
            if int(element.get(f"NumberOf{section}", 0)):
                cells = {name: a.ravel() for name, a in self._arrays(element, section).items()}
                listed = between(np.append(0, cells["offsets"]), cells["connectivity"])
                piece.cells.append(listed)
                piece.types.append(np.full(len(listed), code) if code else cells["types"])
        piece.point_data = {n: a[:count] for n, a in self._arrays(element, "PointData").items()}
        piece.cell_data = self._arrays(element, "CellData", only="vtkGhostType")
        return piece

    def _arrays(self, piece: Element, section: str, only: str | None = None) -> Arrays:
        named = {a.get("Name", ""): a for a in piece.iterfind(f"{section}/*[@type]")}
        return {name: self._array(a) for name, a in named.items() if only in (None, name)}

    def _array(self, array: Element) -> NDArray[Any]:
        kind, form = array.attrib["type"].lower(), array.get("format", "ascii")
        dtype = np.dtype("u1" if kind in ("string", "bit") else kind).newbyteorder(self._order)
        text = "".join([array.text or "", *(child.tail or "" for child in array)]).encode()
        if form == "ascii":
            values = from_text(text)
            values = values.astype(dtype) if kind in ("float32", "string") else values
        else:
            stored = self._appended(array) if form == "appended" else Stream(_decoded(text))
            values = np.frombuffer(self._unpacked(stored), dtype)
            values = np.unpackbits(values) if kind == "bit" else values
        if kind == "string":
            values = np.array(values.tobytes().decode(errors="replace").split("\0")[:-1], object)
        return values.reshape(-1, int(array.get("NumberOfComponents") or 1))

    def _appended(self, array: Element) -> Stream:
        start = int(array.attrib["offset"])
        if self.is_raw:
            return Stream(self.appended, at=start)
        stop = min((offset for offset in self._offsets if offset > start), default=None)
        return Stream(_decoded(self.appended[start:stop].partition(b"<")[0]))

    def _unpacked(self, stream: Stream) -> bytes:
        """A count of bytes and those, or else a table of compressed blocks and those."""
        stream.order, header = self._order, self.root.get("header_type", "UInt32").lower()
        if not stream.content:
            return b""
        if not (compressor := self.root.get("compressor")):
            return stream.numbers(stream.counts(1, header)[0], "u1").tobytes()
        count, size, last = stream.counts(3, header)
        blocks = [stream.numbers(n, "u1").tobytes() for n in stream.counts(count, header)]
        sizes = [*[size] * (count - 1), last or size][:count]
        self.unpacked += sum(sizes)
        self.file.check_size(self.unpacked, exact=False)
        filled = ((block, size) for block, size in zip(blocks, sizes, strict=True) if size)
        return b"".join(DECOMPRESSORS[compressor](*block) for block in filled)

    @property
    def _order(self) -> Literal["<", ">"]:
        return ">" if self.root.get("byte_order") == "BigEndian" else "<"

    @cached_property
    def _offsets(self) -> list[int]:
        return [int(array.attrib["offset"]) for array in self.root.iterfind(".//*[@offset]")]


def _decoded(text: bytes) -> bytes:
    """Base64 in which a header may have been encoded, and padded, apart from its data."""
    return b"".join(map(base64.b64decode, re.findall(rb"[^=]++=*+", text)))
