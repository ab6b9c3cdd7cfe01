"""Facet lists: one simplex a line."""

import numpy as np

from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.source import CellBlock, Source
from stratspine.pipeline.read.raw.cells import shown
from stratspine.pipeline.read.raw.decoding import without_comments
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.text.ragged import Ragged


def facet_lines(file: File, text: str) -> Source:
    text = without_comments(text).translate(dict.fromkeys(b',;"[]{}()', " "))
    return complex_of(file, Ragged.parse(file, text, np.int64))


def complex_of(file: File, facets: Ragged) -> Source:
    if not len(facets):
        raise file.error("holds no simplices. Give one a line, such as `0 1 2`.")
    blocks = []
    for rows, block in facets.blocks():
        ordered = np.sort(block, axis=1)
        bad = (ordered[:, 0] < 0) | (ordered[:, 1:] == ordered[:, :-1]).any(axis=1)
        for i in np.flatnonzero(bad):
            raise file.error(
                f"{shown(' '.join(map(str, block[i])))} is not a simplex. "
                "List each vertex once, as a whole number from 0 up.",
                facets.place(rows[i]),
            )
        blocks.append(CellBlock.uncut(rows, block))
    simplices = tuple(block.simplices for block in blocks)
    return file.source(_distinct(facets.values), facets=simplices, cells=tuple(blocks))


def _distinct(ids: Ints) -> Ints:
    """Counting is several times faster than `np.unique`, where the ids are dense enough for it."""
    return np.flatnonzero(np.bincount(ids)) if ids.max() < 4 * len(ids) else np.unique(ids)
