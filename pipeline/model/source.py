"""What a reader hands to the rest of the pipeline."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.geometry import Geometry


@dataclass(frozen=True)
class Cells:
    """A column that is no coordinate, with an entry for each vertex."""

    numbers: Floats
    """NaN where a cell is no number."""
    texts: list[str | None] | None = None
    """For a column that its numbers do not describe in full."""


@dataclass(frozen=True)
class CellBlock:
    """Faces, solids, lines or facets of one size as the input lists them, before any welding."""

    numbers: Ints
    """Each one's place among the input's cells, counted from 0."""
    vertices: Ints
    """A row of vertex ids for each, in the input's winding."""
    simplices: Ints
    """The rows into which they are cut, wound as their cells are. One may repeat a vertex."""
    owners: Ints
    """For each simplex, the row of its cell in this block."""

    @classmethod
    def uncut(cls, numbers: Ints, simplices: Ints) -> "CellBlock":
        return cls(numbers, simplices, simplices, np.arange(len(numbers)))


@dataclass(frozen=True)
class Source:
    """A point cloud (`coords`), a metric (`distances`), a complex (`facets`) or a mesh (both
    `coords` and `facets`). Arrays with a row per vertex are in the order of `vertices`.
    """

    name: str
    """The default name of a run: the file's name without its suffixes."""
    origin: str
    """The path as the user gave it, or `<stdin>`, `<array>`, `<table>`."""
    sha256: str
    """Of the file's bytes, or of the values of an array or table."""
    vertices: Ints
    """Ascending ids: 0-based data rows, or a facet list's own integers."""
    coords: Floats | None = None
    distances: Floats | None = None
    """A full symmetric matrix. A pair that is never to be joined is at infinity."""
    facets: tuple[Ints, ...] | None = None
    """Simplices as rows of distinct vertex ids, one array for each size."""
    marks: Ints | None = None
    """The singular column: 0 for a regular vertex, else 1 or a codimension."""
    columns: tuple[str, ...] = ()
    """The columns that became coordinates."""
    warnings: tuple[str, ...] = ()
    rows: Ints | None = None
    """Each vertex's data row in the input, counted from 0, if it has one."""
    values: Mapping[str, Cells] = field(default_factory=dict)
    """The other columns, by name."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """What the input says of this cloud as a whole, if it holds several."""
    cells: tuple[CellBlock, ...] = ()
    """What the `facets` were made from."""
    given: Floats | None = None
    """The user's coordinates, once a run has changed `coords` as the `geometry` says."""
    geometry: Geometry = field(default_factory=Geometry)
