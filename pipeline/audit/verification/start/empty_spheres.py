"""Delaunay-Rips, alpha and Delaunay-Čech complexes, rebuilt from the points."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pyarrow as pa

from stratspine.pipeline.audit.verification.faults import Fault
from stratspine.pipeline.audit.verification.simplices import tokens
from stratspine.pipeline.audit.verification.start.bowyer_watson import quick_cells
from stratspine.pipeline.audit.verification.start.claim import Block, Claim, half_lengths
from stratspine.pipeline.audit.verification.start.ties import (
    Cells,
    check_regardless_of_ties,
    flattened,
    triangulation,
)
from stratspine.pipeline.audit.verification.subject import Subject
from stratspine.pipeline.model.arrays import Floats, Ints, Mask

EXACT = 1e-11, 1e-6
"""How far rounding may move a point, as a share of the cloud, and a radius, as one of itself."""
JOGGLED = 2e-5, 1e-2
"""The same for a degenerate cloud, whose points a run may have moved to break ties."""
CHUNK = 1 << 14


def check_delaunay_complex(subject: Subject, claim: Claim) -> None:
    rows, kind = subject.built_on, subject.construction["complex"]
    if (placed := subject.landmarks).coords is None:
        raise ValueError(f"a {kind} complex needs coordinates")
    coords, flat = placed.coords[rows], flattened(placed.coords[rows])
    size = np.abs(flat).max(initial=0)

    def complex_on(cells: Ints) -> list[Block]:
        if kind == "delaunay-rips":
            blocks = _by_longest_edge(coords, cells, claim.limit * placed.units.max())
        else:
            blocks = _by_spheres(flat, cells, is_alpha=kind == "alpha")
        return [Block(rows[corners], radii).in_units(placed.units) for corners, radii in blocks]

    if (quick := quick_cells(flat)) is not None and _agree(claim, complex_on(quick), size):
        doubtful = np.zeros(len(rows), dtype=bool)
    elif cells := triangulation(flat):
        doubtful = _compare(claim, complex_on(cells.corners), cells, rows, size)
    else:
        doubtful = np.ones(len(rows), dtype=bool)
    subject.checked.append("version 0 against the points")
    if doubtful.any():
        widest = replace(claim, limit=claim.limit * placed.units.max())
        check_regardless_of_ties(widest, rows, flat, size)
        subject.unchecked.append(
            f"how ties were broken among {doubtful.sum():,} points that share spheres or planes"
        )


def _agree(claim: Claim, blocks: list[Block], size: float) -> bool:
    return not any(claim.differences(blocks, EXACT[1], EXACT[0] * size))


def _compare(claim: Claim, blocks: list[Block], cells: Cells, rows: Ints, size: float) -> Mask:
    """Returns the points among which the two complexes may rightly differ, if they do differ."""
    if _agree(claim, blocks, size):
        return np.zeros(len(rows), dtype=bool)

    def allowing(shift: float, share: float) -> Mask:
        doubtful = cells.doubtful(shift, share) | cells.on_flat_hull(shift)
        excused = np.zeros(len(claim.image), dtype=bool)
        excused[claim.image[rows[doubtful]]] = True
        claim.refuse(claim.differences(blocks, share, 4 * shift * size), excused)
        return doubtful

    try:
        return allowing(*EXACT)
    except Fault:
        if not cells.doubtful(EXACT[0], 1).any():
            raise
    return allowing(*JOGGLED)


def _by_longest_edge(coords: Floats, cells: Ints, limit: float) -> list[Block]:
    """The faces of the cells that may have entered by the `limit`, some of them several times."""
    corners, limit = np.ascontiguousarray(cells.T), limit * 1.1
    places = range(len(corners))
    radii = {pair: half_lengths(coords, *corners[list(pair)]) for pair in combinations(places, 2)}
    blocks = [Block(np.arange(len(coords))[:, None], np.zeros(len(coords)))]
    for size in range(2, len(corners) + 1):
        parts = []
        for face in combinations(places, size):
            longest = np.maximum.reduce([radii[pair] for pair in combinations(face, 2)])
            short = np.flatnonzero(longest <= limit)
            parts.append((cells[short][:, face], longest[short]))
        blocks.append(Block(*map(np.concatenate, zip(*parts, strict=True))))
    return blocks


def _by_spheres(coords: Floats, cells: Ints, is_alpha: bool) -> list[Block]:
    """A facet is *attached* to a simplex whose other vertex lies inside its least circumsphere.

    Then that sphere is not empty, and the facet's alpha radius is its cofaces' least. And the
    least ball around the simplex is that of a facet.
    """
    simplices, facets = _faces(cells, len(coords))
    spheres = [_circumspheres(coords, corners) for corners in simplices]
    radii, attached = [np.sqrt(squares) for _, squares in spheres], [np.empty((0, 0), dtype=bool)]
    for dim in range(1, len(simplices)):
        centres, squares = spheres[dim - 1]
        inside = [
            ((coords[vertex] - centres[facet]) ** 2).sum(axis=1) < squares[facet]
            for vertex, facet in zip(simplices[dim].T, facets[dim].T, strict=True)
        ]
        attached.append(np.column_stack(inside))
    if is_alpha:
        for dim in range(len(simplices) - 1, 1, -1):
            radii[dim - 1][facets[dim][attached[dim]]] = np.inf
            np.minimum.at(radii[dim - 1], facets[dim].ravel(), np.repeat(radii[dim], dim + 1))
    else:
        for dim in range(2, len(simplices)):
            largest = radii[dim - 1][facets[dim]].max(axis=1)
            radii[dim] = np.where(attached[dim].any(axis=1), largest, radii[dim])
    return [Block(*each) for each in zip(simplices, radii, strict=True)]


def _faces(cells: Ints, n: int) -> tuple[list[Ints], list[Ints]]:
    """By dimension: the simplices, and the row of the facet opposite each of their vertices."""
    words, simplices, facets = tokens(n), [cells], list[Ints]()
    while (size := simplices[0].shape[1]) > 1:
        above = words[simplices[0]]
        coded = pa.array((above.sum(axis=1, keepdims=True) - above).ravel()).dictionary_encode()
        numbers, example = coded.indices.to_numpy(), np.empty(len(coded.dictionary), np.int64)
        example[numbers] = np.arange(len(numbers))
        others = np.array([np.delete(np.arange(size), j) for j in range(size)])
        simplices.insert(0, simplices[0][example[:, None] // size, others[example % size]])
        facets.insert(0, numbers.reshape(-1, size))
    return simplices, [cells[:0], *facets]


def _circumspheres(coords: Floats, simplices: Ints) -> tuple[Floats, Floats]:
    """Centres and squared radii. Each vertex moves the centre off the span of those before it."""
    centres, squares = coords[simplices[:, 0]], np.zeros(len(simplices))
    for start in range(0, len(simplices), CHUNK):
        part = slice(start, start + CHUNK)
        first, normals = centres[part].T, list[Floats]()
        offset = np.zeros(first.shape)
        for vertex in simplices[part].T[1:]:
            edge = normal = np.ascontiguousarray(coords[vertex].T - first)
            for earlier in normals:
                normal = normal - earlier * (earlier * normal).sum(axis=0)
            height = np.sqrt((normal**2).sum(axis=0)).clip(min=1e-50)
            normals.append(normal / height)
            offset += normals[-1] * (edge * (edge / 2 - offset)).sum(axis=0) / height
        centres[part] += offset.T
        squares[part] = (offset**2).sum(axis=0)
    return centres, squares
