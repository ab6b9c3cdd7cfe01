"""The two signs on which a Delaunay triangulation rests, always right.

Both are determinants of the vectors from a last corner to the others. With d + 1 corners in d
dimensions it is their orientation. With one more, and a column of squared lengths, it is positive
where the last lies inside the sphere of the others, if those are positively oriented.

Floating point decides where the value exceeds a bound on its error, and integers elsewhere.
"""

from typing import NamedTuple

import numpy as np

from stratspine.pipeline.construct.delaunay.integers import Binary, exact_sign
from stratspine.pipeline.construct.scalars import unsigned
from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.runtime.compiled import inlined, subroutine

ROUNDING = 2.0**-53
UNDERFLOW = 1e-280
"""More than underflow can lose, given that coordinates are of order 1 or less."""

Vector = tuple[float, float, float]


class Geometry(NamedTuple):
    """The points, and one thread's room to work on them."""

    points: Floats
    axes: tuple[int, ...]
    """A tuple, so that the dimension is a constant to numba."""
    binary: Binary
    grain: tuple[float, float]
    """Each of the two determinants is a multiple of this, as on a grid of integers."""
    corners: Ints
    room: tuple[Floats, Floats] | None
    """For a matrix and its minors. Up to three dimensions none is needed."""
    numbers: Ints

    @classmethod
    def of(cls, points: Floats, binary: Binary) -> "Geometry":
        dim, unit = points.shape[1], 2.0 ** int(binary.exponents.min())
        grain, corners = (unit**dim, unit ** (dim + 2)), np.empty(dim + 2, np.int64)
        room = (np.empty((dim + 1, dim + 1)), np.empty((2, 2 << dim))) if dim > 3 else None
        return cls(points, tuple(range(dim)), binary, grain, corners, room, binary.room())


@inlined
def sign(geometry: Geometry, size: int) -> int:
    """Of the determinant on the first `size + 1` of the geometry's corners."""
    corners, dim = geometry.corners, len(geometry.axes)
    value, permanent = _estimate(geometry.points, dim, corners, size, geometry.room)
    # No term of the determinant is rounded as often as this, in any of the ways taken below.
    error = (size + 2) * (size + 2) * ROUNDING * permanent + UNDERFLOW
    if abs(value) > error:
        return 1 if value > 0 else -1
    if 2 * error < geometry.grain[size - dim]:
        return 0
    return exact_sign(geometry.binary, corners, size, geometry.numbers)


@subroutine
def _determinant(matrix: Floats, size: int, minors: Floats) -> tuple[float, float]:
    """With the permanent of the absolute values, by the expansion that `exact_sign` uses."""
    minors[0, 0] = minors[1, 0] = 1.0
    for minor in range(1, 1 << size):
        column, sign = -1, 1.0
        for row in range(size):
            column += minor >> row & 1
        minors[0, minor] = minors[1, minor] = 0.0
        for row in range(size - 1, -1, -1):
            if minor >> row & 1:
                minors[0, minor] += sign * matrix[row, column] * minors[0, minor ^ 1 << row]
                minors[1, minor] += abs(matrix[row, column]) * minors[1, minor ^ 1 << row]
                sign = -sign
    return minors[0, (1 << size) - 1], minors[1, (1 << size) - 1]


@inlined
def _estimate(
    points: Floats, dim: int, corners: Ints, size: int, room: tuple[Floats, Floats] | None
) -> tuple[float, float]:
    """The determinant and its permanent. numba compiles only the branch that `room` calls for."""
    if room is None:
        return _in_space(points, corners, size) if dim == 3 else _in_plane(points, corners, size)
    matrix, minors = room
    for row in range(size):
        matrix[row, dim] = 0.0
        for axis in range(dim):
            matrix[row, axis] = points[corners[row], axis] - points[corners[size], axis]
            matrix[row, dim] += matrix[row, axis] * matrix[row, axis]
    return _determinant(matrix, size, minors)


@inlined
def _in_plane(points: Floats, corners: Ints, size: int) -> tuple[float, float]:
    a, b = _lifted(points, corners[0], corners[size]), _lifted(points, corners[1], corners[size])
    if size == 2:
        return _area(a, b)
    return _volume(a, b, _lifted(points, corners[2], corners[size]))


@inlined
def _in_space(points: Floats, corners: Ints, size: int) -> tuple[float, float]:
    origin = corners[size]
    a, b = _offset(points, corners[0], origin), _offset(points, corners[1], origin)
    c = _offset(points, corners[2], origin)
    if size == 3:
        return _volume(a, b, c)
    d = _offset(points, corners[3], origin)
    bcd, acd, abd, abc = _volume(b, c, d), _volume(a, c, d), _volume(a, b, d), _volume(a, b, c)
    aa, bb, cc, dd = _square(a), _square(b), _square(c), _square(d)
    return (
        (bb * acd[0] - aa * bcd[0]) + (dd * abc[0] - cc * abd[0]),
        (bb * acd[1] + aa * bcd[1]) + (dd * abc[1] + cc * abd[1]),
    )


@inlined
def _lifted(points: Floats, corner: int, origin: int) -> Vector:
    a, o = unsigned(corner), unsigned(origin)
    x, y = points[a, 0] - points[o, 0], points[a, 1] - points[o, 1]
    return x, y, x * x + y * y


@inlined
def _offset(points: Floats, corner: int, origin: int) -> Vector:
    a, o = unsigned(corner), unsigned(origin)
    return points[a, 0] - points[o, 0], points[a, 1] - points[o, 1], points[a, 2] - points[o, 2]


@inlined
def _square(a: Vector) -> float:
    return a[0] * a[0] + a[1] * a[1] + a[2] * a[2]


@inlined
def _area(a: Vector, b: Vector) -> tuple[float, float]:
    return a[0] * b[1] - b[0] * a[1], abs(a[0] * b[1]) + abs(b[0] * a[1])


@inlined
def _volume(a: Vector, b: Vector, c: Vector) -> tuple[float, float]:
    bc, ac, ab = _area(b, c), _area(a, c), _area(a, b)
    return (
        a[2] * bc[0] - b[2] * ac[0] + c[2] * ab[0],
        abs(a[2]) * bc[1] + abs(b[2]) * ac[1] + abs(c[2]) * ab[1],
    )
