"""The exact Delaunay triangulation: the order in which points go in, and on which thread."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from itertools import chain, combinations, permutations
from math import factorial, prod

import numpy as np

from stratspine.pipeline.construct.delaunay.cavities import UNUSED, Mesh, Share, insert
from stratspine.pipeline.construct.delaunay.integers import Binary
from stratspine.pipeline.construct.delaunay.predicates import Geometry
from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.limits import Limits, check_positions
from stratspine.pipeline.model.threads import aside, thread_count
from stratspine.pipeline.runtime.compiled import for_size
from stratspine.warehouse.interrupts import stop_if_interrupted

WORTH_SHARING = 2000
"""Points in a round, from which it is shared between two threads."""
FEWER_CELLS = "Use fewer points, or --complex rips"

Kernel = Callable[[Geometry, Mesh, Share, Ints, int, int, int], int]
"""`insert`, plain or compiled."""


def delaunay_cells(points: Floats, limits: Limits = Limits()) -> Ints:
    """The top simplices on distinct points that span their space, with coordinates below 2."""
    kernel = aside(for_size, len(points) * 50 * factorial(points.shape[1] + 1), insert)
    order = _z_order(points)
    growing = _Growing(points.take(order, axis=0), limits)
    # Random rounds that double in size keep cavities small, and Z-order in each keeps walks short.
    rounds = np.frexp(np.random.default_rng(0).permutation(len(points)))[1]
    rounds[growing.mesh.cells[0]] = -1
    for round_ in range(rounds.max() + 1):
        growing.add(np.flatnonzero(rounds == round_).astype(np.int32), kernel.result())
    return order.take(growing.cells())


def _z_order(points: Floats) -> Ints:
    """By quantiles, which no outlier distorts."""
    sample, dim = np.sort(points[:: len(points) // 4096 + 1], axis=0), points.shape[1]
    bits = max(min(10, 62 // dim), 1)
    spread = sum((np.arange(2**bits) >> bit & 1) << dim * bit for bit in range(bits))
    cuts = sample[np.arange(1, 2**bits) * len(sample) >> bits]
    keys = np.zeros(len(points), np.int64)
    for axis in range(dim):
        keys |= np.take(spread, np.searchsorted(cuts[:, axis], points[:, axis])) << axis
    return np.argsort(keys).astype(np.int32)


class _Growing:
    """A triangulation of the points that have been added, which begins with one simplex."""

    def __init__(self, points: Floats, limits: Limits) -> None:
        self.points, self.limits = points, limits
        self.mesh = _one_simplex(_spanning(points), len(points))
        self.vertices, self.marks = len(self.mesh.cells[0]), 0
        binary = Binary.of(points)
        self.geometries = [Geometry.of(points, binary) for _ in range(2)]

    def add(self, queue: Ints, kernel: Kernel) -> None:
        if len(queue) >= WORTH_SHARING and thread_count() > 1:
            queue = self._add_some(kernel, queue, self._halves, len(queue))
        room = len(queue)
        while len(queue):
            queue = self._add_some(kernel, queue, [np.ones(len(self.points), dtype=bool)], room)
            room *= 2

    @cached_property
    def _halves(self) -> list[Mask]:
        """The points on each side of the median plane that cuts the fewest cells so far."""
        cells, points = self.cells(), self.points
        sides = [axis > np.median(axis[:: len(axis) // 1000 + 1]) for axis in points.T]
        side = min(sides, key=lambda side: np.ptp(side[cells].view(np.int8), axis=1).sum())
        return [side, ~side]

    def cells(self) -> Ints:
        finite = self.mesh.cells[:, 0] != UNUSED
        for corner in self.mesh.cells.T:
            finite &= corner != len(self.points)
        return self.mesh.cells.compress(finite, axis=0)

    def _add_some(self, kernel: Kernel, queue: Ints, owned: list[Mask], room: int) -> Ints:
        """Use a thread for each mask. Return the points that lacked room or lay near another's."""
        stop_if_interrupted()
        spares = np.array_split(self._room_for(room), len(owned))
        starts = [self._cell_within(own) for own in owned]

        def add(thread: int) -> Ints:
            own, spare, mesh = owned[thread], spares[thread], self.mesh
            part = queue[own[queue]]
            if starts[thread] < 0:
                return part
            # The stacks could hold the whole mesh, but only the pages that are used take memory.
            stacks = (np.empty(mesh.cells.size, np.int32) for _ in range(3))
            share = Share(np.append(~own, True).view(np.int8), *stacks)
            share.spare[: len(spare)] = spare[::-1]
            state = starts[thread], len(spare), self.marks
            return part[: kernel(self.geometries[thread], mesh, share, part, *state)]

        others = [aside(add, thread) for thread in range(1, len(owned))]
        left = np.concatenate([add(0), *(other.result() for other in others)])
        self.marks += len(queue)
        self.vertices += len(queue) - len(left)
        return left

    def _cell_within(self, own: Mask) -> int:
        own = np.append(own, False)  # For the vertex at infinity, and for `UNUSED`.
        for first in range(0, len(self.mesh.cells), 4096):
            if (within := own[self.mesh.cells[first : first + 4096]].all(axis=1)).any():
                return first + int(within.argmax())
        return -1

    def _room_for(self, points: int) -> Ints:
        """Unused rows, enough for so many more points if they need as many as those before."""
        cells, links, marks, shift, _ = self.mesh
        unused = np.flatnonzero(cells[:, 0] == UNUSED)
        used = len(cells) - len(unused)
        # Points on two skew curves have quadratically many cells.
        self.limits.check_simplices(2 * used, FEWER_CELLS)
        wanted = min(int(1.3 * points * used / self.vertices), 2 * used + points) + 200
        if wanted <= len(unused):
            return unused
        rows = used + wanted
        check_positions(rows << shift)
        before = len(cells)
        for array in (cells, links, marks):  # In place, which spares the copy. No view is alive.
            array.resize((rows, *array.shape[1:]), refcheck=False)
        cells[before:, 0] = UNUSED
        return np.append(unused, np.arange(before, rows))


def _spanning(points: Floats) -> list[int]:
    """A positively oriented simplex, by exact elimination on the likeliest points first."""
    offsets, likely = points - points[0], []
    for _ in points.T:
        likely.append(int(np.abs(offsets).max(axis=1).argmax()))
        axis = np.abs(pivot := offsets[likely[-1]]).argmax()
        offsets = offsets - np.outer(offsets[:, axis], pivot / (pivot[axis] or 1))
    simplex, rows = [], dict[int, list[Fraction]]()
    for vertex in chain(likely, range(len(points))):
        row = [Fraction(x) - Fraction(o) for x, o in zip(points[vertex], points[0], strict=True)]
        for axis, earlier in rows.items():
            row = [x - y * row[axis] / earlier[axis] for x, y in zip(row, earlier, strict=True)]
        if any(row):
            rows[next(axis for axis, x in enumerate(row) if x)] = row
            simplex.append(vertex)
        if len(rows) == len(row):
            swaps = sum(one > other for one, other in combinations(rows, 2))
            if (-1) ** swaps * prod(row[axis] for axis, row in rows.items()) < 0:
                simplex[:2] = simplex[1::-1]
            return [*simplex, 0]
    raise InputError("These points lie in a flat that rounding hides. Use --complex rips.")


def _one_simplex(corners: list[int], infinity: int) -> Mesh:
    """The simplex, and a cell from each of its facets to infinity."""
    size = len(corners)
    cells = np.array([corners] * (size + 1), np.int32)
    cells[np.arange(size) + 1, np.arange(size)] = infinity
    cells[1:, :2] = cells[1:, 1::-1]
    shift, links = (size - 1).bit_length(), np.empty_like(cells)
    for cell, other in permutations(range(size + 1), 2):
        far = np.isin(cells[other], cells[cell]).argmin()
        links[cell, np.isin(cells[cell], cells[other]).argmin()] = other << shift | far
    return Mesh(cells, links, np.zeros(size + 1, np.int32), shift, tuple(range(size)))
