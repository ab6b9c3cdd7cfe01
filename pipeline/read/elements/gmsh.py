"""Gmsh's files of versions 2 to 4.1. Elements and data name their nodes by tags."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.source import Source
from stratspine.pipeline.read.elements.kinds import Arrays, Kind, elements, joined
from stratspine.pipeline.read.elements.stream import Stream
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.text.ragged import Ragged

FAMILIES = {
    Kind(None): "15:1",
    Kind("line", range(2)): "1:2 8:3 26:4 27:5 28:6 62:7 63:8 64:9 65:10 66:11",
    Kind("polygon", range(3)): "2:3 9:6 20:9 21:10 22:12 23:15 24:15 25:21 42:28 43:36 44:45 "
    "45:55 46:66 52:18 53:21 54:24 55:27 56:30",
    Kind("polygon", range(4)): "3:4 10:9 16:8 36:16 37:25 38:36 39:12 40:16 41:20 47:49 48:64 "
    "49:81 50:100 51:121 57:24 58:28 59:32 60:36 61:40",
    Kind("solid", range(4)): "4:4 11:10 29:20 30:35 31:56 32:22 33:28 71:84 72:120 73:165 74:220 "
    "75:286 79:34 80:40 81:46 82:52 83:58 137:16",
    Kind("solid", range(5)): "7:5 14:14 19:13 118:30 119:55 120:91 121:140 122:204 123:285 "
    "124:385 125:21 126:29 127:37 128:45 129:53 130:61 131:69",
    Kind("solid", range(6)): "6:6 13:18 18:15 90:40 91:75 106:126 107:196 108:288 109:405 110:550 "
    "111:24 112:33 113:42 114:51 115:60 116:69 117:78",
    Kind("solid", range(8)): "5:8 12:27 17:20 92:64 93:125 94:216 95:343 96:512 97:729 98:1000 "
    "99:32 100:44 101:56 102:68 103:80 104:92 105:104",
}
"""Each type of element, with its number of nodes."""
TYPES = [(kind, pair.split(":")) for kind, pairs in FAMILIES.items() for pair in pairs.split()]
KINDS = {int(code): kind for kind, (code, _) in TYPES}
NODES = {int(code): int(nodes) for _, (code, nodes) in TYPES}
HEADER = re.compile(rb"\$MeshFormat\s++([24][.\d]*+)\s++([01])\s++(\d++)[ \t\r]*+\n")
SECTION = re.compile(rb"\s*+\$(\w++)[ \t\r]*+\n")

Nodes = tuple[NDArray[Any], NDArray[Any]]
"""Tags, and a row of numbers for each."""


def gmsh(file: File) -> Source:
    with file.parsing("Gmsh"), np.errstate(all="ignore"):
        reader = Reader(file)
        nodes: list[Nodes] = []
        parts: list[tuple[Ragged, Ints]] = []
        data, sections = [], set()
        for section in reader.sections():
            sections.add(section)
            if section == "Nodes":
                nodes += reader.nodes()
            elif section == "Elements":
                parts += reader.elements()
            elif section == "NodeData":
                data.append(reader.node_data())
        if "ParametricNodes" in sections:
            raise file.error("has parametric nodes of version 2. Save it as version 4.")
        if not nodes:
            raise ValueError("it has no $Nodes")
        tags, coords = map(np.concatenate, zip(*nodes, strict=True))
        arrays: Arrays = {}
        for name, (named, values) in data:  # Of several time steps, the last stays.
            array = arrays.setdefault(name, np.full((len(tags), values.shape[1]), np.nan))
            array[_rows(tags, named)] = values
        cells = joined([cells for cells, _ in parts])
        cells = replace(cells, values=_rows(tags, cells.values))
        types = np.concatenate([np.empty(0, np.int64), *(types for _, types in parts)])
        source = elements(file, coords, arrays, cells, types, KINDS)
    if "Periodic" not in sections or file.options.period:
        return source
    note = (
        "The file declares periodic boundaries, which stay apart. To join the opposite sides of "
        f"its box, give --period {','.join(f'{side:.15g}' for side in np.ptp(coords, axis=0))}, "
        "with 0 along an axis that does not repeat."
    )
    return replace(source, warnings=(note, *source.warnings))


def _rows(tags: NDArray[Any], named: NDArray[Any]) -> Ints:
    order = np.argsort(tags)
    rows = order[np.searchsorted(tags[order], named).clip(max=len(tags) - 1)]
    for tag in named[tags[rows] != named][:1]:
        raise ValueError(f"it names the node {tag:.15g}, which $Nodes does not list")
    return np.asarray(rows)


class Reader:
    def __init__(self, file: File) -> None:
        binary = (header := HEADER.search(file.content)) and header[2] == b"1"
        content = file.content if binary else file.text.encode() + b"\n"
        if not (header := HEADER.search(content)):
            raise ValueError("it has no $MeshFormat of version 2 or 4")
        order = "<" if content.startswith(b"\1", header.end()) else ">"
        self.file, self.stream = file, Stream(content, order if binary else None, header.start())
        self.version, self.size = float(header[1][:3]), f"u{int(header[3])}"
        self.tag = self.size if self.version > 4 else "i4"

    def sections(self) -> Iterator[str]:
        """The name of each, while the stream is at its start."""
        while section := self.stream.take(SECTION):
            yield (name := section[1].decode())
            if (end := self.stream.content.find(b"$End" + section[1], self.stream.at)) < 0:
                raise ValueError(f"its ${name} has no end")
            self.stream.at = end
            self.stream.line()
            stray = self.stream.content.find(b"$", self.stream.at)
            self.stream.at = max(stray, self.stream.at)

    def nodes(self) -> Iterator[Nodes]:
        stream = self.stream
        if self.version < 4:
            yield self._records(self._count(), 3)
            return
        for first, second, parametric, count in self._blocks():
            width = 3 + parametric * (first if self.version > 4 else second)
            if self.version > 4:
                tags, values = stream.numbers(count, self.tag), stream.numbers(count * width, "f8")
            else:
                tags, values = self._records(count, width)
            yield tags, values.reshape(count, width)[:, :3]

    def elements(self) -> Iterator[tuple[Ragged, Ints]]:
        """Runs of elements, and their types."""
        if self.version >= 4:
            yield from (self._alike(code, count, 0) for _, _, code, count in self._blocks())
        elif self.stream.order:
            due = self._count()
            while due > 0:
                code, count, tags = self.stream.counts(3, "i4")
                yield self._alike(code, count, tags)
                due -= count
        else:
            yield self._lines(self._count())

    def node_data(self) -> tuple[str, Nodes]:
        strings, _, integers = ([self.stream.line() for _ in range(self._count())] for _ in "sri")
        name = b"".join(strings[:1]).decode(errors="replace").strip().strip('"')
        return name or "data", self._records(int(integers[2]), int(integers[1]))

    def _count(self) -> int:
        """A line of text, also in a binary file."""
        count = int(self.stream.word())
        self.stream.line()
        if not 0 <= count <= len(self.stream.content):
            raise ValueError(f"it announces {count} entries, which it cannot hold")
        return count

    def _blocks(self) -> Iterator[list[int]]:
        """In version 4, the four numbers that head each block."""
        for _ in range(self.stream.counts(4 if self.version > 4 else 2, self.size)[0]):
            yield self.stream.counts(3, "i4") + self.stream.counts(1, self.size)

    def _records(self, count: int, width: int) -> Nodes:
        if self.stream.order:
            records = self.stream.numbers(count, [("tag", "i4"), ("values", "f8", (width,))])
            return records["tag"], records["values"]
        rows = self.stream.numbers(count * (1 + width), "f8").reshape(count, 1 + width)
        return rows[:, 0], rows[:, 1:]

    def _alike(self, code: int, count: int, tags: int) -> tuple[Ragged, Ints]:
        """Elements of one type, each a number, so many `tags`, and its nodes."""
        if code not in NODES:
            raise self.file.error(f"has elements of type {code}. Cut them into tetrahedra first.")
        width = 1 + tags + NODES[code]
        rows = self.stream.numbers(count * width, self.tag).reshape(count, width)
        return Ragged.of(rows[:, 1 + tags :], "cell"), np.full(count, code)

    def _lines(self, count: int) -> tuple[Ragged, Ints]:
        """Before version 4, a line is a number, a type, a count of tags, those, and the nodes."""
        content, start = self.stream.content, self.stream.at
        text = content[start : content.find(b"$", start)].decode()
        rows = Ragged.parse(self.file, text, np.int64, content.count(b"\n", 0, start) + 1)
        rows.expect(self.file, count)
        skipped = (3 + rows.values[rows.starts + 2]).clip(0, rows.sizes)
        sizes = rows.sizes - skipped
        within = np.arange(len(rows.values)) - np.repeat(rows.starts + skipped, rows.sizes)
        cells = Ragged(rows.values[within >= 0], np.cumsum(sizes) - sizes, sizes, rows.numbers)
        return cells, rows.values[rows.starts + 1]
