"""A version as lines of text: a facet list, or OFF."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
from pyarrow import csv

from stratspine.pipeline.exchange.snapshot import Snapshot
from stratspine.pipeline.reporting.palette import LAYER_RGB


def write_facets(snapshot: Snapshot, path: Path) -> list[str]:
    """The principal simplices by their vertex ids. A comment gives the singular vertices."""
    complex_, codims = snapshot.layered.complex, snapshot.layered.codims
    singular = map("{}:{}".format, complex_.vertices[codims > 0], codims[codims > 0])
    principal = complex_.split(complex_.principal())
    with path.open("wb") as file:
        file.write(f"# --singular {','.join(singular) or 'none'}\n".encode())
        for rows, listed in zip(complex_.labelled(), principal, strict=True):
            _write_lines(file, rows[listed].T)
    return []


def write_off(snapshot: Snapshot, path: Path) -> list[str]:
    """Triangles and principal edges. OFF has no attributes: a face's colour gives its layer,
    and a comment after it the version that removes it.
    """
    complex_, points = snapshot.layered.complex, snapshot.points()
    dims = complex_.dims()
    listed = (dims == 2) | ((dims == 1) & complex_.principal())
    per_simplex = map(complex_.split, (listed, snapshot.layered.layers, snapshot.removed_in()))
    with path.open("wb") as file:
        file.write(f"OFF\n{len(points)} {listed.sum()} 0\n".encode())
        _write_lines(file, points.T)
        for rows, keep, layers, removed_in in zip(complex_.simplices, *per_simplex, strict=True):
            size, comment = np.full(keep.sum(), rows.shape[1]), pa.repeat("#", keep.sum())
            colours = LAYER_RGB[layers[keep]]
            _write_lines(file, [size, *rows[keep].T, *colours.T, comment, removed_in[keep]])
    return snapshot.losses("OFF", max_dim=2)


def _write_lines(file: BinaryIO, columns: Iterable[Any]) -> None:
    """Arrow writes each float in the fewest digits that read back to it."""
    table = pa.table({str(number): column for number, column in enumerate(columns)})
    options = csv.WriteOptions(include_header=False, delimiter=" ", quoting_style="none")
    csv.write_csv(table, file, options)
