"""Bowyer-Watson insertion: the cells whose spheres hold a new point give way to a fan around it.

Ties are broken as if each point lay a little outside every sphere, and far more so than any point
before it in lexicographic order (Devillers and Teillaud). That makes the triangulation unique.
"""

from typing import NamedTuple

from stratspine.pipeline.construct.delaunay.predicates import Geometry, sign
from stratspine.pipeline.construct.scalars import unsigned, wide
from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.runtime.compiled import inlined, subroutine

UNUSED = -1
"""The first vertex of a row that holds no cell."""


class Mesh(NamedTuple):
    cells: Ints
    """Positively oriented rows of vertices. The last vertex of all lies at infinity, so that the
    hull's facets have cells too."""
    links: Ints
    """Across from each vertex: the next cell, shifted left, and the place of its far vertex."""
    marks: Ints
    """The number of the insertion that destroys the cell, or minus one that does not."""
    shift: int
    places: tuple[int, ...]
    """Those of a cell. A tuple's length is part of its type, so numba unrolls the loops."""


class Share(NamedTuple):
    """One thread's part of the mesh. Cells that also have others' vertices keep threads apart:
    each may read them, and none changes them."""

    strangers: Ints
    """1 for each vertex that is not its own, the one at infinity included."""
    spare: Ints
    """A stack of unused rows."""
    cavity: Ints
    walls: Ints


def insert(
    geometry: Geometry, mesh: Mesh, share: Share, queue: Ints, start: int, spares: int, mark: int
) -> int:
    """Insert the points of the queue that the share allows. Move the others to its front, and
    return how many they are. Marks count on from `mark`; the first walk begins at `start`."""
    put_off, has_room = 0, True
    for turn in range(len(queue)):
        new, mark = wide(queue[turn]), mark + 1
        found = _locate(geometry, mesh, share, start, new) if has_room else -1
        cells, walls = _dig(geometry, mesh, share, found, new, mark)
        has_room &= walls <= spares
        if not (has_room and walls):
            queue[put_off] = new
            put_off += 1
            continue
        spares -= walls
        start = share.spare[spares]
        _fill(mesh, share, walls, spares, new, mark)
        for i in range(cells):
            mesh.cells[share.cavity[i], 0], share.spare[spares + i] = UNUSED, share.cavity[i]
        spares += cells
    return put_off


@inlined
def _place_of(mesh: Mesh, cell: int, vertex: int) -> int:
    found = -1
    for place in range(len(mesh.places)):
        found = place if mesh.cells[unsigned(cell), place] == vertex else found
    return found


@inlined
def _strangers(mesh: Mesh, share: Share, cell: int) -> int:
    count = 0
    for place in range(len(mesh.places)):
        count += share.strangers[unsigned(mesh.cells[unsigned(cell), place])]
    return count


@inlined
def _test(geometry: Geometry, mesh: Mesh, cell: int, place: int, new: int) -> int:
    """The cell's orientation with the new point in this place. After its last place, whether the
    point lies inside its sphere."""
    size = len(mesh.places)
    for corner in range(size):
        geometry.corners[corner] = mesh.cells[unsigned(cell), corner]
    geometry.corners[place] = new
    return sign(geometry, max(place, size - 1))


@inlined
def _locate(geometry: Geometry, mesh: Mesh, share: Share, cell: int, new: int) -> int:
    """Walk to the cell that holds the point, or out through the hull. -1 if a share is between."""
    size, infinity = len(mesh.places), len(geometry.points)
    outer = _place_of(mesh, cell, infinity)
    if outer >= 0:
        cell = mesh.links[cell, outer] >> mesh.shift
    place, entered = 0, -1
    while place < size:
        if place == entered or _test(geometry, mesh, cell, place, new) >= 0:
            place += 1
            continue
        link = mesh.links[cell, place]
        cell, entered, place = link >> mesh.shift, link & (1 << mesh.shift) - 1, 0
        if _strangers(mesh, share, cell) == size:
            return -1
        if mesh.cells[cell, entered] == infinity:
            break
    return cell


@inlined
def _dig(
    geometry: Geometry, mesh: Mesh, share: Share, first: int, new: int, mark: int
) -> tuple[int, int]:
    """List the cells that the point destroys, and their outer facets. Return how many there are
    of each: none if they touch a cell that is not the share's alone."""
    infinity = len(geometry.points)
    if first < 0 or _strangers(mesh, share, first) > (_place_of(mesh, first, infinity) >= 0):
        return 0, 0
    mesh.marks[first], share.cavity[0] = mark, first
    visited, cells, walls = 0, 1, 0
    while visited < cells:
        cell = share.cavity[visited]
        visited += 1
        for place in range(len(mesh.places)):
            other = mesh.links[unsigned(cell), place] >> mesh.shift
            if abs(mesh.marks[unsigned(other)]) != mark:
                outer = _place_of(mesh, other, infinity)
                if _strangers(mesh, share, other) > (outer >= 0):
                    return 0, 0
                destroyed = _destroys(geometry, mesh, other, outer, new)
                mesh.marks[unsigned(other)] = mark if destroyed else -mark
                share.cavity[unsigned(cells)] = other
                cells += destroyed
            share.walls[unsigned(walls)] = cell << mesh.shift | place
            walls += mesh.marks[unsigned(other)] < 0
    return cells, walls


@inlined
def _destroys(geometry: Geometry, mesh: Mesh, cell: int, outer: int, new: int) -> bool:
    """`outer` is the place of the vertex at infinity, or -1."""
    size, points = len(mesh.places), geometry.points
    place = outer if outer >= 0 else size
    while True:
        side = _test(geometry, mesh, cell, place, new)
        if side:
            return side > 0
        if outer >= 0:  # In the plane of a facet of the hull, the cell behind it decides.
            cell, outer, place = mesh.links[cell, outer] >> mesh.shift, -1, size
            continue
        # On the sphere, the last point in lexicographic order that has any say decides.
        asked, latest = mesh.cells[cell, place] if place < size else -1, new
        for corner in range(size):
            vertex = wide(mesh.cells[cell, corner])
            if _precedes(points, latest, vertex) and (
                asked < 0 or _precedes(points, vertex, asked)
            ):
                latest, place = vertex, corner
        if latest == new:
            return False


@subroutine
def _precedes(points: Floats, one: int, other: int) -> bool:
    axis = 0
    while axis < points.shape[1] - 1 and points[one, axis] == points[other, axis]:
        axis += 1
    return points[one, axis] < points[other, axis]  # type: ignore[no-any-return]


@inlined
def _fill(mesh: Mesh, share: Share, walls: int, spares: int, new: int, mark: int) -> None:
    """Join each wall to the new point, in the rows from `spare[spares]` on."""
    cells, links, shift, size = mesh.cells, mesh.links, mesh.shift, len(mesh.places)
    mask = (1 << shift) - 1
    for i in range(walls):
        old, place = unsigned(share.walls[i] >> shift), share.walls[i] & mask
        cell, outside = share.spare[spares + i], links[old, place]
        for corner in range(size):
            cells[unsigned(cell), corner], links[unsigned(cell), corner] = cells[old, corner], -1
        cells[cell, place], links[cell, place] = new, outside
        links[old, place] = links[outside >> shift, outside & mask] = cell << shift | place
    for i in range(walls):
        cell = share.spare[spares + i]
        for corner in range(size):
            if links[unsigned(cell), corner] >= 0:
                continue
            # Turn about the ridge that this facet shares with the wall, to the next wall.
            old, behind, ahead = share.walls[i] >> shift, share.walls[i] & mask, corner
            link = links[unsigned(old), unsigned(ahead)]
            while mesh.marks[unsigned(link >> shift)] == mark:
                pivot = wide(cells[unsigned(old), unsigned(behind)])
                old, behind = link >> shift, link & mask
                link = links[unsigned(old), unsigned(_place_of(mesh, old, pivot))]
            links[unsigned(cell), corner] = link & ~mask | behind
            links[unsigned(link >> shift), unsigned(behind)] = cell << shift | corner
