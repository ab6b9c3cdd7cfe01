"""Stanford PLY, as text or binary."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.source import Source
from stratspine.pipeline.read.meshes.mesh import mesh
from stratspine.pipeline.read.raw.cells import shown
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.table import Table
from stratspine.pipeline.read.text.ragged import Ragged

C_TYPES = {"char": "i1", "short": "i2", "int": "i4", "uchar": "u1", "ushort": "u2", "uint": "u4"}
TYPES = C_TYPES | {"float": "f4", "double": "f8", "float32": "f4", "float64": "f8"}
TYPES |= {np.dtype(code).name: code for code in (*C_TYPES.values(), "i8", "u8")}


@dataclass(frozen=True)
class Property:
    name: str
    type: np.dtype[Any]
    length_type: np.dtype[Any] | None = None
    """Set for a list, which starts with its length."""


@dataclass(frozen=True)
class Element:
    name: str
    count: int
    properties: list[Property] = field(default_factory=list)


@dataclass(frozen=True)
class Records:
    """Where an element's records lie, and their properties by name."""

    rows: Ragged
    scalars: dict[str, NDArray[Any]]
    lists: dict[str, Ragged]


def ply(file: File) -> Source:
    binary = re.search(rb"\nformat\s+binary_(little|big)_endian", file.content[:4096])
    content = file.content if binary else file.text.encode()
    end = re.search(rb"(?<=[\r\n])[ \t]*end_header[ \t\r]*(\n|\Z)", content)
    if not end:
        raise file.error("has no `end_header` line. Export it again, or use --format.")
    header = content[: end.start()].decode(errors="replace").split("\n")
    elements = _elements(file, header, ">" if binary and binary[1] == b"big" else "<")
    body = content[end.end() :]
    if binary:
        found = _binary(file, elements, body)
    else:
        found = _text(file, elements, Ragged.parse(file, body.decode(), line=len(header) + 1))
    if "vertex" not in found or "tristrips" in found:
        raise file.error("has no vertices, or has triangle strips. Export it with plain faces.")
    rows, scalars = found["vertex"].rows, found["vertex"].scalars
    points = Table(file, list(scalars.values()), list(scalars), rows.place, leading=3)
    return mesh(points, *(("polygon", cells) for cells in _polygons(file, found)))


def _elements(file: File, header: list[str], order: str) -> list[Element]:
    elements: list[Element] = []
    types = {name: np.dtype(order + code) for name, code in TYPES.items()}
    for number, line in enumerate(header, 1):
        match line.split():
            case ["element", name, count] if re.fullmatch("[0-9]{1,12}", count):
                elements.append(Element(name, int(count)))
            case ["property", kind, name] if elements and kind in types:
                elements[-1].properties.append(Property(name, types[kind]))
            case ["property", "list", n, kind, name] if elements and {n, kind} <= set(types):
                elements[-1].properties.append(Property(name, types[kind], types[n]))
            case ["element" | "property", *_]:
                raise file.error(
                    f"{shown(line)} is not a PLY declaration. Correct it, or export it again.",
                    f"line {number}",
                )
    return [element for element in elements if element.count and element.properties]


def _text(file: File, elements: list[Element], rows: Ragged) -> dict[str, Records]:
    rows.expect(file, sum(element.count for element in elements))
    found = {}
    for element in elements:
        found[element.name] = _records(file, element, rows[: element.count], None)
        rows = rows[element.count :]
    return found


def _binary(file: File, elements: list[Element], body: bytes) -> dict[str, Records]:
    found, start = {}, 0
    for element in elements:
        bounds = _bounds(file, element, body, start)
        numbers = np.arange(element.count)
        rows = Ragged(np.empty(0), bounds[:-1], np.diff(bounds), numbers, element.name)
        found[element.name] = _records(file, element, rows, body)
        start = int(bounds[-1])
    return found


def _at_every_byte(body: bytes, dtype: np.dtype[Any]) -> NDArray[Any]:
    """A view whose entry `i` is the number that starts at byte `i`."""
    return np.ndarray(max(len(body) - dtype.itemsize + 1, 0), dtype, body, strides=(1,))


def _bounds(file: File, element: Element, body: bytes, start: int) -> Ints:
    """The byte at which each record starts, then the end of the last."""
    cut_short = file.error(
        f"ends before its {element.count} {element.name} records do. Copy or export it again."
    )
    steps = [
        (p.type.itemsize, None if p.length_type is None else _at_every_byte(body, p.length_type))
        for p in element.properties
    ]
    bounds, at = [start], start
    for record in range(element.count):
        seen = []
        for size, lengths in steps:
            if lengths is None:
                at += size
            elif at < len(lengths) and 0 <= lengths[at] <= len(body):
                seen.append(lengths[at:])
                at += lengths.itemsize + size * int(lengths[at])
            else:
                raise cut_short
        if at > len(body) or element.count > len(body):
            raise cut_short
        # Nearly always every record is like the first, and the loop ends here.
        stride = at - start
        fits = record == 0 and start + element.count * stride <= len(body)
        if fits and all((rest[::stride][: element.count] == rest[0]).all() for rest in seen):
            return start + stride * np.arange(element.count + 1)
        bounds.append(at)
    return np.array(bounds)


def _records(file: File, element: Element, rows: Ragged, body: bytes | None) -> Records:
    """Walk all records at once, a property at a time: by bytes of `body`, or else by words."""
    cursor, stops = rows.starts.copy(), rows.starts + rows.sizes

    def refuse(misfits: NDArray[np.bool_]) -> None:
        for row in np.flatnonzero(misfits):
            raise file.error(
                f"its {rows.sizes[row]} values do not make a {element.name} as the header "
                "declares it. Correct them, or export the file again.",
                rows.place(row),
            )

    def take(dtype: np.dtype[Any], lengths: NDArray[Any]) -> Ragged:
        step = 1 if body is None else dtype.itemsize
        refuse(
            (lengths < 0) | (lengths > (stops - cursor) // step) | (lengths != np.floor(lengths))
        )
        sizes = lengths.astype(np.int64)
        starts = np.cumsum(sizes) - sizes
        where = np.repeat(cursor - step * starts, sizes) + step * np.arange(sizes.sum())
        cursor[:] += step * sizes
        values = rows.values if body is None else _at_every_byte(body, dtype)
        return Ragged(values[where], starts, sizes, rows.numbers, rows.noun)

    records, one = Records(rows, {}, {}), np.ones(len(rows), np.int64)
    for p in element.properties:
        if p.length_type is None:
            records.scalars[p.name] = take(p.type, one).values
        else:
            records.lists[p.name] = take(p.type, take(p.length_type, one).values)
    # MeshLab has written faces with more values than it declares. Their corners come first.
    if element.name != "face":
        refuse(cursor != stops)
    return records


def _polygons(file: File, found: dict[str, Records]) -> list[Ragged]:
    polygons = []
    if faces := found.get("face"):
        polygons += [rows for name, rows in faces.lists.items() if name.startswith("vertex_ind")]
        if not polygons:
            raise file.error("its faces have no `vertex_indices` list. Export it again.")
    if (edges := found.get("edge")) and {"vertex1", "vertex2"} <= set(edges.scalars):
        ends = np.column_stack([edges.scalars["vertex1"], edges.scalars["vertex2"]]).ravel()
        starts = np.arange(0, len(ends), 2)
        sizes = np.full(len(starts), 2)
        polygons.append(Ragged(ends, starts, sizes, edges.rows.numbers, edges.rows.noun))
    return polygons
