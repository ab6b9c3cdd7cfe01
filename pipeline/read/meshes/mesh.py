"""Points with cells, as a complex of simplices."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.source import CellBlock, Source
from stratspine.pipeline.read.columns.cloud import cloud
from stratspine.pipeline.read.meshes.polygons import corners, fans, triangulate
from stratspine.pipeline.read.meshes.solids import disagree, tetrahedra
from stratspine.pipeline.read.places.curvature import geometry_for
from stratspine.pipeline.read.places.placing import copies
from stratspine.pipeline.read.raw.file import File
from stratspine.pipeline.read.raw.table import Table
from stratspine.pipeline.read.text.ragged import Ragged

Shape = Literal["line", "strip", "polygon", "solid"]


@dataclass(frozen=True)
class Block:
    """Cells of one shape and size, as rows of points."""

    shape: Shape
    numbers: Ints
    rows: Ints


def mesh(points: Table, *parts: tuple[Shape, Ragged], first_id: int = 0) -> Source:
    """The cells name rows of `points`, counting from `first_id`. Without any, this is a cloud."""
    ids, blocks, start = range(first_id, first_id + len(points)), [], 0
    for shape, cells in parts:
        blocks += [Block(shape, start + n, rows) for n, rows in checked(points.file, cells, ids)]
        start += len(cells)
    return cut_up(points, blocks)


def checked(file: File, cells: Ragged, ids: range) -> Iterator[tuple[Ints, Ints]]:
    """For each size, which cells have it, and those cells as rows of points."""
    for rows, block in cells.blocks():
        known = (block >= ids.start) & (block < ids.stop) & (block == np.floor(block))
        for row, corner in np.argwhere(~known):
            raise file.error(
                f"a face names vertex {block[row, corner]:.15g}, but the vertices are "
                f"{ids[0]} to {ids[-1]}. Correct the face, or export the mesh again.",
                cells.place(rows[row]),
            )
        if block.size:
            yield rows, block.astype(np.int64) - ids.start


def cut_up(
    points: Table, blocks: Sequence[Block], unused: Mask | None = None, *, lowest: bool = False
) -> Source:
    """The complex of these cells, without the `unused` points.

    Polygons are cut from their first corner or, as the sides of solids are, from their `lowest`.
    """
    source = cloud(points, unused=unused)
    if not blocks:
        return source
    alone = np.isin(np.arange(len(points)), source.vertices)
    whole = [alone[block.rows].all(axis=1) for block in blocks]
    blocks = [Block(b.shape, b.numbers[w], b.rows[w]) for b, w in zip(blocks, whole, strict=True)]
    blocks = [block for block in blocks if len(block.rows)]
    cells, warnings = _cut(source, blocks, points, lowest)
    for block in blocks:
        alone[block.rows] = False
    if alone.any():
        warnings.append(f"Vertices in no face, kept as points of their own: {alone.sum()}.")
    facets = [part for block in cells for part in _without_repeats(block.simplices)]
    sizes = sorted({part.shape[1] for part in facets if len(part)})
    by_size = [np.concatenate([part for part in facets if part.shape[1] == n]) for n in sizes]
    return replace(
        source, facets=tuple(by_size), cells=tuple(cells), warnings=(*source.warnings, *warnings)
    )


def _cut(
    source: Source, blocks: Sequence[Block], points: Table, lowest: bool
) -> tuple[list[CellBlock], list[str]]:
    """A plain cut shows which vertices will be welded, and that shows which cuts need mending."""
    cells = [_plain_cut(block, np.arange(len(points)), lowest) for block in blocks]
    flat = [i for i, b in enumerate(blocks) if b.shape == "polygon" and b.rows.shape[1] > 2]
    polygons = [blocks[i].rows for i in flat]
    solids = [block.rows for block in blocks if block.shape == "solid"]
    if all(rows.shape[1] == 3 for rows in polygons) and all(rows.shape[1] == 4 for rows in solids):
        return cells, []
    coords, first = _welded(source, cells, points)
    if solids:  # A polygon may be the side of one, so it is cut as those are.
        if disagree(polygons, solids, first):
            cells = [_plain_cut(block, first, lowest) for block in blocks]
        return cells, []
    plain = [fans(_starts(rows, lowest), rows.shape[1]) for rows in polygons]
    segments = [block.simplices for block in cells if block.simplices.shape[1] == 2]
    edges = first[np.concatenate([np.empty((0, 2), np.int64), *segments])]
    cuts, warnings = triangulate([first[rows] for rows in polygons], plain, coords, edges)
    for i, rows, cut in zip(flat, polygons, cuts, strict=True):
        cells[i] = replace(cells[i], simplices=corners(rows, cut).reshape(-1, 3))
    return cells, warnings


def _welded(source: Source, cells: Sequence[CellBlock], points: Table) -> tuple[Floats, Ints]:
    """For every row of `points`, its coordinates and the row to which a run will weld it."""
    assert source.coords is not None
    coords, first = np.zeros((len(points), source.coords.shape[1])), np.arange(len(points))
    coords[source.vertices], options = source.coords, points.file.options
    facets = [np.searchsorted(source.vertices, block.simplices) for block in cells]
    _, rows, _ = copies(source.coords, geometry_for(source, options), facets, options)
    if rows is not None:
        first[source.vertices] = source.vertices[rows]
    return coords, first


def _plain_cut(block: Block, ranks: Ints, lowest: bool) -> CellBlock:
    rows, size = block.rows, block.rows.shape[1]
    if size <= {"line": 2, "solid": 4}.get(block.shape, 3):
        return CellBlock.uncut(block.numbers, rows)
    if block.shape == "solid":
        cuts, owners = tetrahedra(ranks[rows])
        return CellBlock(block.numbers, rows, rows[owners[:, None], cuts], owners)
    if block.shape == "polygon":
        simplices = corners(rows, fans(_starts(ranks[rows], lowest), size))
    elif block.shape == "line":
        simplices = rows[:, [(i, i + 1) for i in range(size - 1)]]
    else:  # Every other triangle of a strip is turned over.
        simplices = rows[:, [(i + i % 2, i + 1 - i % 2, i + 2) for i in range(size - 2)]]
    owners = np.repeat(np.arange(len(rows)), simplices.shape[1])
    return CellBlock(block.numbers, rows, simplices.reshape(len(owners), -1), owners)


def _starts(ranks: Ints, lowest: bool) -> Ints:
    return ranks.argmin(axis=1) if lowest else np.zeros(len(ranks), np.int64)


def _without_repeats(simplices: Ints) -> Iterator[Ints]:
    """A degenerate simplex, which names a vertex twice, is the face that is left."""
    ordered = np.sort(simplices, axis=1)
    new = np.diff(ordered, axis=1, prepend=-1) > 0
    if new.all():
        yield ordered
        return
    sizes = new.sum(axis=1)
    for size in range(1, simplices.shape[1] + 1):
        yield ordered[sizes == size][new[sizes == size]].reshape(-1, size)
