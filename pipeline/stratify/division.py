"""Divide the vertices into singular and regular ones, as the user marked them."""

import numpy as np

from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.marking import MAX_CODIM, MarkedRows, Marking
from stratspine.pipeline.model.points import Points
from stratspine.pipeline.model.source import Source


def divide(source: Source, marking: Marking) -> Points:
    """Mark the singular vertices, as listed or else by the source's singular column."""
    listed = _listed(source, marking)
    listed |= {vertex: None for simplex in marking.singular_complex or () for vertex in simplex}
    codims = np.zeros(len(source.vertices), np.int32)
    unknown = np.zeros(len(source.vertices), dtype=bool)
    if listed:
        rows = _rows(source, list(listed))
        codims[rows] = [codim or 1 for codim in listed.values()]
        unknown[rows] = [codim is None for codim in listed.values()]
    elif source.marks is not None and marking.singular is None:
        if source.marks.max() > MAX_CODIM:
            raise InputError(
                f"{source.origin}: the singular column holds {source.marks.max()}, which is no "
                "codimension. Use 0 for a regular point, and 1 or a codimension for a singular one."
            )
        codims[:] = source.marks
        unknown = (codims == 1) & (codims.max() == 1)  # A column of 0 and 1 only flags points.

    known = (codims > 0) & ~unknown
    if (
        marking.codim
        and known.any()
        and not unknown.any()
        and (codims[known] != marking.codim).any()
    ):
        raise InputError(
            f"--codim {marking.codim} contradicts the codimensions that the singular vertices "
            "already have. Drop --codim."
        )
    if marking.codim:
        codims[unknown] = marking.codim
    elif known.any() and unknown.any():
        raise InputError(
            f"--singular gives no codimension for vertex {source.vertices[unknown][0]}, but does "
            "for others. Give it one, or set --codim for all that have none."
        )
    estimate = bool(unknown.any()) and not marking.codim
    return Points.unmerged(source.vertices, source.coords, codims, estimate)


def _listed(source: Source, marking: Marking) -> dict[int, int | None]:
    """The vertices that `singular` names. A mask must fit the rows; those that were dropped go."""
    listed, given, ids = marking.vertices(), marking.singular, source.vertices
    if not isinstance(given, MarkedRows):
        if 0 < len(listed) < len(ids) == str(given).count(",") + 1 and len(ids) > 2:
            raise InputError(
                f"--singular has an entry for each of the {len(ids):,} rows, but is read as a list "
                "of vertices. List only the singular ones, with codimensions as in 7:3,9:4."
            )
        return listed
    if marking.drop_missing and given.rows > ids[-1]:
        return dict.fromkeys(np.intersect1d(list(listed), ids).astype(int).tolist())
    if (ids[0], ids[-1] + 1, len(ids)) != (0, given.rows, given.rows):
        raise InputError(
            f"--singular is a mask of {given.rows:,} rows, but {source.origin} has {len(ids):,} "
            f"vertices, from {ids[0]} to {ids[-1]}. Give an entry for each row, or list vertices."
        )
    return listed


def _rows(source: Source, vertices: list[int]) -> Ints:
    if missing := np.setdiff1d(vertices, source.vertices).tolist():
        raise InputError(
            f"{source.origin} has no vertex {missing[0]} to make singular. Its "
            f"{len(source.vertices):,} vertices have ids from {source.vertices[0]} to "
            f"{source.vertices[-1]}; a point's id is its data row, counted from 0."
        )
    return np.searchsorted(source.vertices, vertices)
