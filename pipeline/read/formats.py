"""Which format a file is in: by the option, else by its content, else by its suffix."""

import re
import struct

from stratspine.pipeline.model.reading import SUFFIXES_OF_FORMAT
from stratspine.pipeline.read.foreign import refuse_foreign
from stratspine.pipeline.read.raw.file import File

MAGIC = {
    b"PAR1": "parquet",
    b"ARROW1": "arrow",
    b"\xff\xff\xff\xff": "arrow",
    b"FEA1": "arrow",
    b"\x89HDF\r\n": "hdf5",
    b"\x93NUMPY": "npy",
    b"MATLAB 5.0 MAT": "mat",
    b"MATLAB 7.3 MAT": "hdf5",
    b"LASF": "las",
    b"# vtk DataFile": "vtk",
}
OPENINGS = {
    "ply": r"ply\s+(format|comment)\s",
    "off": r"(ST)?C?N?4?n?OFF(\s*+#.*+)*+\s*+\d",
    "pcd": r"(VERSION\s.*\s+)?FIELDS\s",
    "obj": r"((mtllib|usemtl|[ogs]|v[nt]|#).*+\s++)*+v([ \t]++[-+.\deE]++){3}",
    "stl": r"(?i)solid\b.*\s+facet\s",
    "vtu": r"(?s)<.*?type\s*=\s*.(UnstructuredGrid|PolyData)",
    "gmsh": r"\$(MeshFormat|Comments)\s",
    "xyz": r"(?i)\d++[ \t]*+\n+.*\b(lattice|properties)\s*=",
    "json": r'(\{\s*+"|/\*|(?s:.*?[=:])?\s*+\[(\s*+#.*+)*+\s*+\[)',
}
FORMAT_OF_SUFFIX = {s: name for name, suffixes in SUFFIXES_OF_FORMAT.items() for s in suffixes}
MEANINGS = ("distances", "sparse")
"""These say what a table means, so a binary file of them keeps its own format."""


def format_of(file: File) -> str:
    asked, by_magic = file.options.format, _by_magic(file.content)
    if asked not in (None, *MEANINGS):
        return "hdf5" if (asked, by_magic) == ("mat", "hdf5") else str(asked)
    if by_magic:
        return by_magic
    by_opening = _by_opening(file.content)
    if by_opening in (None, "json") and not asked:
        refuse_foreign(file)
    found = by_opening or FORMAT_OF_SUFFIX.get(file.path.suffix.lower(), "csv")
    return "csv" if asked and found in ("xyz", "sparse") else found


def binary_stl_size(content: bytes) -> int:
    """0 for any other file. It has no signature, but a count, then 50 bytes for each triangle."""
    count = struct.unpack_from("<I", content, 80)[0] if len(content) > 84 else 0
    size = 84 + 50 * count
    return size if count and 0 <= len(content) - size <= 2 else 0  # A line break may follow.


def _by_magic(content: bytes) -> str | None:
    if content.startswith(b"PK\3\4"):
        # A zip file lists its members at its end.
        for member, name in ((b"xl/workbook", "xlsx"), (b".npy", "npy")):
            if member in content[-65536:]:
                return name
    signed = (name for magic, name in MAGIC.items() if content.startswith(magic))
    return next(signed, "stl" if binary_stl_size(content) else None)


def _by_opening(content: bytes) -> str | None:
    # Keywords are ASCII, so this does for any encoding, and for a header above binary data.
    head = content[:16384].replace(b"\0", b"").decode("ascii", "ignore").replace("\r", "\n")
    head = re.sub(r"\A(\s*+(#|%|//).*+)*+\s*+", "", head)
    return next((name for name, opening in OPENINGS.items() if re.match(opening, head)), None)
