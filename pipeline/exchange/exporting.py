"""`export`: choose a format, and hand the run to its writer."""

import json
import os
from collections.abc import Callable
from pathlib import Path

from stratspine.pipeline.exchange.by_piece import PIECE_FORMATS, write_pieces
from stratspine.pipeline.exchange.folder import write_folder
from stratspine.pipeline.exchange.matrices import write_npz
from stratspine.pipeline.exchange.relations import OF_VERSION, relation_rows, write_rows
from stratspine.pipeline.exchange.snapshot import Snapshot
from stratspine.pipeline.exchange.version_files import write_facets, write_off, write_ply, write_vtk
from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.progress import Progress, silent
from stratspine.pipeline.model.wording import counted
from stratspine.pipeline.record.found import Found
from stratspine.pipeline.runtime.attending import attended
from stratspine.pipeline.runtime.output import output_file
from stratspine.warehouse import Warehouse
from stratspine.warehouse.store import RunRef, WarehouseLike

TABLES = ("parquet", "csv")
COMPLEXES: dict[str, Callable[[Snapshot, Path], list[str]]] = {
    "facets": write_facets,
    "off": write_off,
    "ply": write_ply,
    "vtk": write_vtk,
    "npz": write_npz,
}
"""Each writer returns warnings about what its format cannot hold."""
FORMATS = ("folder", *TABLES, *COMPLEXES)


@attended
def export(
    warehouse: WarehouseLike,
    run: RunRef,
    path: str | os.PathLike[str],
    *,
    version: int | None = None,
    format: str | None = None,
    relation: str | None = None,
    pieces: bool = False,
    overwrite: bool = False,
    progress: Progress = silent,
) -> list[str]:
    """Write a version (the last by default), a relation or the whole run. Returns warnings.

    The `format` is one of `FORMATS`. By default the suffix names it, and none means a folder.
    With `pieces`, write the input's own points or cells instead, each with its piece.
    `progress` hears which version was written.
    """
    warehouse, path = Warehouse.of(warehouse), Path(path)
    format = (format or path.suffix[1:] or "folder").lower()
    if format not in FORMATS:
        raise InputError(
            f"Cannot export as {format!r}. Give a suffix or a --format of {', '.join(FORMATS)}."
        )
    if relation is not None and format not in TABLES:
        raise InputError("A relation goes out as Parquet or CSV. Name a .parquet or .csv file.")
    if pieces and (format not in PIECE_FORMATS or relation is not None or version is not None):
        raise InputError(
            f"--pieces writes the input itself, as {', '.join(PIECE_FORMATS)}. "
            "Name such a file, and give no --version or --relation."
        )

    if format == "folder":
        if version is not None:
            raise InputError("A folder holds every version. Drop --version, or give a --format.")
        write_folder(warehouse, run, path, overwrite)
        return []
    with output_file(path, overwrite) as draft:
        if pieces:
            return write_pieces(Found.load(warehouse, run), draft, format)
        if format in TABLES:
            relation = relation or "complex_at"
            write_rows(relation_rows(warehouse, run, relation, version), draft, format)
            warnings = []
        else:
            warnings = COMPLEXES[format](Snapshot.load(warehouse, run, version), draft)
    if format in TABLES and relation not in OF_VERSION:
        return warnings
    return warnings + _tell_version(warehouse, run, version, progress)


def _tell_version(
    warehouse: Warehouse, run: RunRef, version: int | None, progress: Progress
) -> list[str]:
    """Whoever gave a complex and named no version is warned that this is not all of it."""
    record = warehouse.load(run, ["versions"])
    sizes, last = record.tables["versions"]["simplices"], len(record.tables["versions"]) - 1
    written = last if version is None else version
    size, whole = sizes[written].as_py(), sizes[0].as_py()
    words = f"version {written} of {last}"
    if written:
        words += ", the spine" * (written == last and record.run["is_spine"])
        words += f", with {counted(size, 'simplex', 'simplices')} where version 0 has {whole:,}"
    progress(f"wrote: {words}")
    given = json.loads(record.run["construction"])["complex"] == "given"
    if not (given and version is None and size < whole):
        return []
    return [
        f"This is {words}. --version 0 writes the whole complex, and --pieces the input itself."
    ]
