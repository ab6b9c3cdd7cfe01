"""The input's vertices: which are singular, and which vertex of the complex stands for each."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from stratspine.pipeline.arrays import Floats, Ints, Mask
from stratspine.pipeline.errors import InputError
from stratspine.pipeline.options import MAX_CODIM, Options
from stratspine.pipeline.source import Source
from stratspine.pipeline.tables import list_column

MERGES = ("duplicate", "cone", "landmark")


@dataclass(frozen=True)
class Points:
    """The rows of the `points` relation. Every array has an entry per row."""

    vertices: Ints
    coords: Floats | None
    codims: Ints
    """0 for a regular point."""
    estimate_codim: bool
    """Whether the nonzero `codims` are placeholders, until the spine gives an estimate."""
    stand_ins: Ints
    """The row whose vertex stands for this one in the complex: itself, unless it was merged."""
    merged_by: Ints
    """An index into `MERGES`, or -1."""
    carriers: pa.ChunkedArray | None = None
    """After subdivision, the simplex of which the point is the barycentre."""
    singular_scores: Floats | None = None
    detected_as: pa.Array | None = None

    @classmethod
    def unmerged(
        cls, vertices: Ints, coords: Floats | None, codims: Ints, estimate_codim: bool = False
    ) -> "Points":
        rows = np.arange(len(vertices))
        return cls(vertices, coords, codims, estimate_codim, rows, np.full(len(rows), -1, np.int8))

    @property
    def kept(self) -> Mask:
        """The rows that stand for themselves."""
        return self.merged_by < 0

    def rows_of(self, vertices: Ints) -> Ints:
        return np.searchsorted(self.vertices, vertices)

    def merge(self, rows: Ints, into: Ints, by: str) -> "Points":
        """Let the rows `into` stand for `rows`, and for all that those stood for."""
        target = np.arange(len(self.vertices))
        target[rows] = into
        merged_by = self.merged_by.copy()
        merged_by[rows[rows != into]] = MERGES.index(by)
        return replace(self, stand_ins=target[self.stand_ins], merged_by=merged_by)

    def without_duplicates(self) -> "Points":
        """Merge equal points into the first, which is singular if any copy is."""
        assert self.coords is not None
        if len(np.unique(self.coords[:, 0])) == len(self.coords):
            return self
        _, first, copy_of = np.unique(self.coords, axis=0, return_index=True, return_inverse=True)
        codims = np.zeros(len(first), self.codims.dtype)
        np.maximum.at(codims, copy_of, self.codims)
        merged = self.merge(np.arange(len(copy_of)), first[copy_of], by="duplicate")
        return replace(merged, codims=codims[copy_of])

    def table(self) -> pa.Table:
        merged_by = pa.array(self.merged_by, mask=self.kept)
        columns = {
            "vertex": self.vertices,
            "coords": None if self.coords is None else list_column([self.coords]),
            "singular": self.codims > 0,
            "codim": self.codims,
            "complex_vertex": self.vertices[self.stand_ins],
            "merged_by": pa.DictionaryArray.from_arrays(merged_by, MERGES),
            "carrier": self.carriers,
            "singular_score": self.singular_scores,
            "detected_as": self.detected_as,
        }
        return pa.table({name: values for name, values in columns.items() if values is not None})


def divide(source: Source, options: Options) -> Points:
    """Mark the singular vertices, from the options or else the source's singular column."""
    listed = options.singular_vertices()
    listed |= {vertex: None for simplex in options.singular_complex or () for vertex in simplex}
    codims = np.zeros(len(source.vertices), np.int32)
    unknown = np.zeros(len(source.vertices), dtype=bool)
    if listed:
        rows = _rows(source, list(listed))
        codims[rows] = [codim or 1 for codim in listed.values()]
        unknown[rows] = [codim is None for codim in listed.values()]
    elif source.marks is not None and options.singular is None:
        if source.marks.max() > MAX_CODIM:
            raise InputError(
                f"{source.origin}: the singular column holds {source.marks.max()}, which is no "
                "codimension. Use 0 for a regular point, and 1 or a codimension for a singular one."
            )
        codims[:] = source.marks
        unknown = (codims == 1) & (codims.max() == 1)  # A column of 0 and 1 only flags points.

    known = (codims > 0) & ~unknown
    if (
        options.codim
        and known.any()
        and not unknown.any()
        and (codims[known] != options.codim).any()
    ):
        raise InputError(
            f"--codim {options.codim} contradicts the codimensions that the singular vertices "
            "already have. Drop --codim."
        )
    if options.codim:
        codims[unknown] = options.codim
    elif known.any() and unknown.any():
        raise InputError(
            f"--singular gives no codimension for vertex {source.vertices[unknown][0]}, but does "
            "for others. Give it one, or set --codim for all that have none."
        )
    estimate = bool(unknown.any()) and not options.codim
    return Points.unmerged(source.vertices, source.coords, codims, estimate)


def _rows(source: Source, vertices: list[int]) -> Ints:
    if missing := np.setdiff1d(vertices, source.vertices).tolist():
        raise InputError(
            f"{source.origin} has no vertex {missing[0]} to make singular. Its "
            f"{len(source.vertices):,} vertices have ids from {source.vertices[0]} to "
            f"{source.vertices[-1]}; a point's id is its data row, counted from 0."
        )
    return np.searchsorted(source.vertices, vertices)
